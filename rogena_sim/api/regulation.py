"""Flow regulation, checked and set up for a scenario."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from rogena_sim.flying.fleet import Fleet
from rogena_sim.formats.declared import matched
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.settings import Settings
from rogena_sim.sectors.flow import FlowControl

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


def flow_control_for(scenario: "Scenario", traffic: Schedule, fleet: Fleet) -> FlowControl | None:
    """The regulation that `flow.regulate` asks for, if it does. `traffic` is the scenario's schedule after growth."""
    settings = scenario.settings
    if not settings.flow.regulate:
        return None
    check_regulation(settings, scenario.sectors, scenario.declared)
    capacities_per_h, _ = matched(scenario.declared, (area.name for area in scenario.sectors))
    regulated = [area for area in scenario.sectors if area.name in capacities_per_h]
    # Shapely is imported only by a run that is regulated.
    from rogena_sim.sectors.entries import SectorEntries

    entries = SectorEntries(traffic, fleet, settings.planner.name == "filed", regulated)
    return FlowControl(entries.planned(), capacities_per_h, entries.along)
