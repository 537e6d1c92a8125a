"""Flow regulation and the opening scheme of a run, set up before it is flown."""

from collections.abc import Callable
from dataclasses import replace

from rogena_sim.api.scenario import Scenario
from rogena_sim.flying.fleet import Fleet
from rogena_sim.model.flight import Schedule
from rogena_sim.model.spans import Span
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR
from rogena_sim.sectors.flow import FlowControl, allot
from rogena_sim.sectors.sectorisation import Sectorisation, SectorPlan
from rogena_sim.separation.airspace import Airspace


def regulated(scenario: Scenario, traffic: Schedule, fleet: Fleet) -> tuple[Sectorisation, FlowControl | None]:
    """The scenario's sectorisation, with an opening scheme for its positions; and the regulation, if it asks for one.

    `traffic` is the scenario's schedule after growth.
    """
    settings = scenario.settings
    sectorisation = scenario.sectorisation
    if not settings.flow.regulate and not sectorisation.positions:
        return sectorisation, None
    # Shapely is imported only by a run that needs it.
    from rogena_sim.sectors.entries import SectorEntries
    from rogena_sim.sectors.opening import find_scheme
    from rogena_sim.sectors.rerouting import reroute

    if sectorisation.positions:
        sectorisation = replace(sectorisation, opening=())
    plan = SectorPlan(scenario.sectors, scenario.declared, sectorisation, _days(scenario, traffic))
    sectors = [name for name in plan.sectors if sectorisation.positions or plan.limits(name)]
    entries = SectorEntries(traffic, fleet, settings.planner.name == "filed", plan, sectors)
    if sectorisation.positions:
        configurations, positions = sectorisation.configurations, sectorisation.positions
        scheme = find_scheme(plan, entries.visits, configurations, positions, settings.flow.min_open_s)
        sectorisation = replace(sectorisation, opening=scheme.periods)
        plan = SectorPlan(scenario.sectors, scenario.declared, sectorisation, plan.days)
    if not settings.flow.regulate:
        return sectorisation, None
    limits = [limit for name in sectors for limit in plan.limits(name)]
    allotment = allot(entries.planned(), limits, settings.flow.method == "slots")
    if settings.flow.reroute:
        reroute(allotment, entries, _keeps_out(scenario, traffic, fleet))
    return sectorisation, FlowControl(allotment, entries)


def _keeps_out(scenario: Scenario, traffic: Schedule, fleet: Fleet) -> Callable[[Trajectory, Trajectory], bool]:
    """Whether a detour keeps out of the areas, and inside the region, at least as well as the flight's own path."""
    from rogena_sim.separation.outlines import walls

    ends = fleet.ends_of(traffic.flights).reshape(-1, 2)
    outside = walls(scenario.region, fleet.plane, ends, ends) if scenario.settings.rules.stay_inside else ()
    airspace = Airspace(scenario.areas, fleet.plane, fleet.origin_s, ends, outside)

    def entered(path: Trajectory) -> set[int]:
        return {each.volume for each in airspace.intrusions(path)}

    return lambda detour, own: entered(detour) <= entered(own)


def _days(scenario: Scenario, traffic: Schedule) -> Span:
    """The times at which flights can be under way, even if all of them queue for the smallest capacity."""
    capacities_per_h = [*scenario.declared.values(), *(row.capacity_per_h for row in scenario.sectorisation.timed)]
    queue_s = len(traffic.flights) / min(capacities_per_h) * S_PER_HOUR
    return traffic.flights[0].entry_time_s - S_PER_DAY, traffic.flights[-1].entry_time_s + queue_s + 2 * S_PER_DAY
