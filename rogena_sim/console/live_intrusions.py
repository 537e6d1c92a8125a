"""The active areas that a route of a live session enters, and why."""

from collections.abc import Sequence

from rogena_sim.analysis.intrusions import Causes, not_planned
from rogena_sim.console.scene import Json, intrusion_mark
from rogena_sim.flying.fleet import Fleet
from rogena_sim.model.area import Area
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.model.units import Floats
from rogena_sim.planning.assignment import Assignment
from rogena_sim.separation.airspace import Airspace


class LiveIntrusions:
    """`points` are all entries and exits in the plane."""

    def __init__(self, areas: Sequence[Area], planner: str, fleet: Fleet, points: Floats) -> None:
        self._airspace = Airspace(areas, fleet.plane, fleet.origin_s, points)
        self._causes = Causes(areas, fleet.plane)
        self._planner = planner
        self._origin_s = fleet.origin_s

    def marks(self, assignment: Assignment) -> list[Json]:
        """Each time that the flight enters an active area."""
        flight = assignment.aircraft.flight
        marks = []
        for each in self._airspace.intrusions(assignment.trajectory):
            why = not_planned(self._planner, flight.fixed_route) or self._cause(each.area, assignment.trajectory)
            why = why or "the route that it was given does not keep it clear"
            marks.append(intrusion_mark(flight.flight_id, each.area, each.start_s, each.duration_s, why))
        return marks

    def unavoidable(self, flight_id: str, path: Trajectory) -> list[Json]:
        """The marks of those areas that no route between the ends of this path keeps out of."""
        return [
            intrusion_mark(flight_id, each.area, each.start_s, each.duration_s, why)
            for each in self._airspace.intrusions(path)
            if (why := self._cause(each.area, path))
        ]

    def _cause(self, area: str, path: Trajectory) -> str:
        entry, exit_point = path[[0, -1], :4] + [self._origin_s, 0, 0, 0]
        return self._causes.unavoidable(area, entry, exit_point)
