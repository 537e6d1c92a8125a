"""What the planner knows: the aircraft, their routes, the areas and the rules."""

import math

from rogena_sim.flying.fleet import Fleet
from rogena_sim.model.results import Intrusion, Loss
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.model.units import Floats
from rogena_sim.planning.assignment import QUICKEST_RESPONSE_S, Assignment
from rogena_sim.planning.caution import FOR_ALERTS, FOR_PLANS, margin_ahead, margin_fields
from rogena_sim.separation.airspace import Airspace
from rogena_sim.separation.minima import Minima, minima_record
from rogena_sim.separation.traffic import Traffic

# A search would otherwise graze the minimum so finely that another tool's arithmetic could see a loss.
_SEARCH_MARGIN_NM = 0.002
_WINDOW_MARGIN_NM = 0.02  # a flight that is cut out of a longer one is not quite the same


class Situation:
    """`points` are those of all nominal routes, in the plane. `assignments` holds the flights that have not yet left.

    Where predictions can be wrong, the assignments and the traffic are predictions. The truth is not in here.
    """

    def __init__(self, settings: Settings, fleet: Fleet, airspace: Airspace, points: Floats) -> None:
        self.settings = settings
        self.fleet = fleet
        self.airspace = airspace
        self.corners: tuple[Floats, Floats] = points.min(axis=0), points.max(axis=0)
        self.assignments: dict[str, Assignment] = {}
        errors = settings.uncertainty
        self.monitored = errors.in_use and settings.planner.replan
        size = errors.scale * errors.believed
        self.response_s = max(size * errors.response_s, QUICKEST_RESPONSE_S)
        self.speed_response_s = max(size * errors.speed_response_s, QUICKEST_RESPONSE_S)

        margins = margin_fields(settings, FOR_PLANS)
        buffered = minima_record(settings.separation, fleet.plane, settings.planner.buffer_nm)
        self.minima = minima_record(settings.separation, fleet.plane)
        least_nm = buffered.horizontal_nm + _SEARCH_MARGIN_NM
        self.entry_minima = Minima.copied(buffered, horizontal_nm=least_nm + margins.get("at_once_nm", 0.0))
        self.search_minima = Minima.copied(buffered, horizontal_nm=least_nm, graded=False, **margins)
        self.window_minima = Minima.copied(self.search_minima, horizontal_nm=least_nm + _WINDOW_MARGIN_NM)
        self.planned_minima = Minima.copied(buffered, **margins)
        self._alert_minima = Minima.copied(self.minima, **margin_fields(settings, FOR_ALERTS))
        self._with_margins = (
            (self.search_minima, self.window_minima, self.planned_minima, self._alert_minima) if margins else ()
        )
        self._now_s = math.nan
        self.traffic = Traffic(margin_ahead(settings, math.inf)[2], margins.get("late_s", 0.0))

    def look_from(self, now_s: float) -> None:
        """Let the margins grow from this moment on."""
        if now_s != self._now_s:
            self._now_s = now_s
            for minima in self._with_margins:
                minima.now_s = now_s

    def alerts(self, flight_id: str, trajectory: Trajectory, now_s: float) -> tuple[list[Loss], list[Intrusion]]:
        """The conflicts ahead of a flight, by the narrower margins that raise an alert."""
        self.look_from(now_s)
        losses = self.traffic.losses(flight_id, trajectory, self._alert_minima)
        # A plan keeps inside the region. That a late turn takes it a little outside is worth no clearance.
        first_wall = self.airspace.first_wall
        visits = self.airspace.intrusions(trajectory, self._alert_minima) if first_wall else []
        intrusions = [each for each in visits if each.volume < first_wall]
        losses = [loss for loss in losses if loss.end_s > now_s]
        return losses, [each for each in intrusions if each.start_s + each.duration_s > now_s]

    def assign(self, assignment: Assignment) -> None:
        flight_id = assignment.aircraft.flight.flight_id
        self.assignments[flight_id] = assignment
        self.traffic.put(flight_id, assignment.trajectory)

    def release(self, flight_id: str) -> None:
        del self.assignments[flight_id]
        self.traffic.remove(flight_id)
