"""Flow regulation, set up for a scenario."""

from rogena_sim.api.scenario import Scenario
from rogena_sim.flying.fleet import Fleet
from rogena_sim.model.flight import Schedule
from rogena_sim.sectors.flow import FlowControl
from rogena_sim.sectors.sectorisation import matched


def flow_control_for(scenario: Scenario, traffic: Schedule, fleet: Fleet) -> FlowControl | None:
    """The regulation that `flow.regulate` asks for, if it does. `traffic` is the scenario's schedule after growth."""
    settings = scenario.settings
    if not settings.flow.regulate:
        return None
    capacities_per_h, _ = matched(scenario.declared, (area.name for area in scenario.sectors))
    regulated = [area for area in scenario.sectors if area.name in capacities_per_h]
    # Shapely is imported only by a run that is regulated.
    from rogena_sim.sectors.entries import SectorEntries

    entries = SectorEntries(traffic, fleet, settings.planner.name == "filed", regulated)
    return FlowControl(entries.planned(), capacities_per_h, entries.along)
