"""A run's sectors and the tables that go with them, read and checked against each other."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from rogena_sim.api.memo import Memo
from rogena_sim.api.sources import Sources, fingerprint, option_of
from rogena_sim.formats import sectorisation as tables
from rogena_sim.formats.airspace import read_sectors
from rogena_sim.formats.airspace.names import named
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.spans import Span, common
from rogena_sim.model.text import shown, some
from rogena_sim.sectors.sectorisation import Hours, Sectorisation, SectorPlan

_log = logging.getLogger(__name__)

_TABLES = ("declared", "configurations", "opening", "positions")


class Sectored(Protocol):
    """A scenario or a run."""

    @property
    def sectors(self) -> Sequence[Area]: ...

    @property
    def declared(self) -> Mapping[str, float]: ...

    @property
    def sectorisation(self) -> Sectorisation: ...


def plan_of(own: Sectored, days: Span = (0.0, 0.0)) -> SectorPlan:
    return SectorPlan(own.sectors, own.declared, own.sectorisation, days)


def has_capacities(own: Sectored) -> bool:
    return bool(own.declared or own.sectorisation.timed)


def sector_inputs(own: Sectored, sources: Sources, planar: bool, memo: Memo) -> tuple[dict[str, Any], dict[str, Any]]:
    """The three fields of `own`, with what `sources` names in place of its own; and the marks of those files."""
    sectors, declared, sectorisation = own.sectors, own.declared, own.sectorisation
    given = {name: getattr(sources, name) for name in ("sectors", *_TABLES) if name in sources.given()}
    marks = {name: memo.once(fingerprint, each) if isinstance(each, Path) else None for name, each in given.items()}
    if sources.sectors is not None:
        sectors = memo.once(read_sectors, sources.sectors, planar, sources.sector_names)
        if isinstance(sources.sectors, Path) and (collapsed := memo.once(tables.collapsed_beside, sources.sectors)):
            sectorisation = replace(sectorisation, glossary=collapsed)
    elif sources.sector_names and sectors:
        sectors = memo.once(named, sectors, sources.sector_names, "sector")
    elif sources.sector_names:
        raise InputError(Fault("--sector-names picks sectors, but there are none", "Name their file with --sectors"))
    if given and not sectors:
        problem = f"{option_of(next(iter(given)))} is about sectors, but there are no sectors"
        raise InputError(Fault(problem, "Name them with --sectors"))
    if sources.declared is not None:
        declared, timed, parts = memo.once(_declared, sources.declared)
        glossary = {**sectorisation.glossary, **sectorisation.parts}
        sectorisation = replace(sectorisation, timed=timed, parts=parts, glossary=glossary)
    if sources.configurations is not None:
        configurations = memo.once(tables.read_configurations, sources.configurations)
        sectorisation = replace(sectorisation, configurations=configurations)
    if sources.opening is not None and sources.positions is not None:
        raise InputError(Fault("--positions has an opening scheme found, and --opening gives one", "Leave one out"))
    if sources.opening is not None:
        opening = memo.once(tables.read_opening, sources.opening, sectorisation.configurations)
        sectorisation = replace(sectorisation, opening=opening, positions=())
        marks["positions"] = None
    if sources.positions is not None:
        positions = memo.once(tables.read_positions, sources.positions)
        sectorisation = replace(sectorisation, opening=(), positions=positions)
        marks["opening"] = None
    return {"sectors": sectors, "declared": declared, "sectorisation": sectorisation}, marks


def _declared(source: Any) -> tables.Declared:
    if isinstance(source, Mapping):
        import pandas as pd

        source = pd.DataFrame({"sector": list(source), "capacity_per_h": list(source.values())})
    return tables.read_declared(source)


def check_sectors(own: Sectored, days: Span, regulate: bool = False) -> None:
    """Refuse tables that fit no sector where the result would rest on them. `days` are those of the traffic."""
    sectorisation = own.sectorisation
    needs_capacities = "flow.regulate" if regulate else "--positions" if sectorisation.positions else ""
    if needs_capacities and not (own.sectors and has_capacities(own)):
        raise InputError(
            Fault(f"{needs_capacities} needs sectors and their capacities", "Add --sectors and --declared")
        )
    if not own.sectors:
        return
    plan = plan_of(own, days)
    cure = f"Use the names of the sector file, such as {shown(own.sectors[0].name)}"
    if needs_capacities and not any(map(plan.has_capacity, plan.sectors)):
        problem = f"no declared name, such as {shown(plan.unmatched[0])}, is a sector's"
        raise InputError(Fault(f"{needs_capacities} has nothing to regulate: {problem}", cure))
    if sectorisation.opening and not plan.opened:
        problem = f"no name in the opening scheme, such as {shown(plan.unopened[0])}, is a sector's"
        raise InputError(Fault(problem, f"{cure}, or give its parts with --declared"))
    for what, rows in (("opening scheme", sectorisation.opening), ("declared capacities", sectorisation.timed)):
        _say_if_other_days(what, [row.hours for row in rows], days)
    _say_if_other_days("positions", [row.hours for row in sectorisation.positions], days)
    if regulate and plan.names.parts and not (sectorisation.opening or sectorisation.positions):
        _log.warning("Without --opening or --positions, collapsed sectors are regulated beside their parts, all day.")
    if twice := plan.covered_twice():
        _log.warning("The opening scheme has two sectors open at once over %s. Both are counted.", some(twice))


def _say_if_other_days(what: str, hours: Sequence[Hours], days: Span) -> None:
    if hours and not any(each.daily or common(each.spans(days), [days]) for each in hours):
        _log.warning("The hours of the %s are on other dates than the traffic, so none of them applies.", what)
