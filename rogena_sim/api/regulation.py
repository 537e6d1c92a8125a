"""The slots of a regulated run, from the sector entries that its flights plan."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rogena_sim.flying.filed import fly_filed
from rogena_sim.flying.fleet import Fleet
from rogena_sim.formats.declared import matched
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.results import Slot
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.planning.flow import Entry, allot_slots

if TYPE_CHECKING:
    from rogena_sim.api.scenario import Scenario


def check_regulation(settings: Settings, sectors: Sequence[Area], declared: Mapping[str, float]) -> None:
    """Refuse `flow.regulate` where there is no capacity to hold traffic to."""
    if not settings.flow.regulate:
        return
    if not sectors or not declared:
        raise InputError(Fault("flow.regulate needs sectors and their capacities", "Add --sectors and --declared"))
    if not matched(declared, (area.name for area in sectors))[0]:
        problem = (
            f"flow.regulate has nothing to regulate: no declared name, such as {next(iter(declared))!r}, is a sector's"
        )
        raise InputError(Fault(problem, f"Use the names of the sector file, such as {sectors[0].name!r}"))


def slots_for(scenario: "Scenario", traffic: Schedule, fleet: Fleet) -> dict[str, Slot]:
    """The slot of each flight that `flow.regulate` holds back. Without that setting there are none.

    `traffic` is the scenario's schedule after growth.
    """
    settings = scenario.settings
    if not settings.flow.regulate:
        return {}
    check_regulation(settings, scenario.sectors, scenario.declared)
    capacities_per_h, _ = matched(scenario.declared, (area.name for area in scenario.sectors))
    regulated = [area for area in scenario.sectors if area.name in capacities_per_h]
    return allot_slots(planned_entries(traffic, fleet, settings, regulated), capacities_per_h)


def planned_entries(traffic: Schedule, fleet: Fleet, settings: Settings, sectors: Sequence[Area]) -> list[Entry]:
    """The entries into these sectors if every flight is on time and none gives way."""
    return _entries(_unhindered_paths(traffic, fleet, settings.planner.name == "filed"), fleet, sectors)


def _unhindered_paths(traffic: Schedule, fleet: Fleet, filed: bool) -> dict[str, Trajectory]:
    """What each flight would fly on time in an empty sky."""
    ends = np.array([(*flight.entry, *flight.exit) for flight in traffic.flights]).reshape(-1, 2)
    placed = np.column_stack(fleet.plane.place(*ends.T)).reshape(-1, 2, 2).tolist()
    paths = {}
    for flight, (entry, exit_point) in zip(traffic.flights, placed, strict=True):
        aircraft = fleet.aircraft(flight, entry, exit_point)
        paths[flight.flight_id] = fly_filed(fleet, aircraft)[1] if filed or flight.fixed_route else aircraft.direct
    return paths


def _entries(paths: Mapping[str, Trajectory], fleet: Fleet, sectors: Sequence[Area]) -> list[Entry]:
    """The sector entries along these paths, at times of the run."""
    # Shapely is imported only by a run that is regulated.
    from rogena_sim.api.sector_volumes import sector_volumes
    from rogena_sim.separation.sector_visits import Paths

    ids = list(paths)
    flight = np.repeat(np.arange(len(ids)), [len(path) for path in paths.values()])
    points = np.concatenate([path[:, [X_NM, Y_NM, ALTITUDE_FT, TIME_S]] for path in paths.values()])
    points[:, 3] += fleet.origin_s
    west, south, _, first_s = points.min(axis=0).tolist()
    east, north, _, last_s = points.max(axis=0).tolist()
    box = (west - 1, south - 1, east + 1, north + 1)
    index = Paths(flight, points)
    entries = []
    for name, volumes in sector_volumes(sectors, fleet.plane, box, first_s, last_s).items():
        visits = index.visits(volumes)
        times_s = (visits.start_s - fleet.origin_s).round(5).tolist()
        entries += [Entry(time_s, ids[each], name) for time_s, each in zip(times_s, visits.flight, strict=True)]
    return entries
