"""What differs in the inputs and settings of two runs. Inputs are compared by content, whatever their files' names."""

import dataclasses
import json
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rogena_sim.analysis.demand import staffing_of
from rogena_sim.analysis.located import seconds
from rogena_sim.api.digest import digest
from rogena_sim.formats.airspace.listing import hours_text, levels_text
from rogena_sim.formats.run.folder import Run
from rogena_sim.formats.settings import flattened
from rogena_sim.model.area import Area
from rogena_sim.model.text import counted, some
from rogena_sim.model.units import S_PER_DAY

_SECTOR_TABLES = {"declared.hours": "timed", "declared.parts": "parts", "opening": "opening"}


class Difference(NamedTuple):
    """`what` is the name of an input, or the key of a setting. `a` and `b` are words for people."""

    what: str
    a: str
    b: str


def input_differences(a: Run, b: Run) -> pd.DataFrame:
    """A row for each input and each setting that differs."""
    rows = [*_schedules(a, b), *_airspace(a, b), *_others(a, b), *_settings(a, b)]
    return pd.DataFrame(rows, columns=Difference._fields).set_index("what")


def schedule_changes(a: Run, b: Run) -> pd.DataFrame:
    """For each flight that both schedules have, and each column: whether the two differ."""
    if a.schedule is None or b.schedule is None:
        return pd.DataFrame()
    in_a = a.schedule.set_index("flight_id")
    in_b = b.schedule.set_index("flight_id")
    ids = in_a.index.intersection(in_b.index)
    columns = in_a.columns.union(in_b.columns, sort=False)
    return _filled(in_a.reindex(ids, columns=columns)) != _filled(in_b.reindex(ids, columns=columns))


def _filled(schedule: pd.DataFrame) -> pd.DataFrame:
    """A schedule leaves out a column that no flight uses, so all ways of saying nothing become one."""
    says_nothing = schedule.isna()
    for name in schedule.select_dtypes(bool):
        says_nothing[name] = ~schedule[name]
    return schedule.astype(object).mask(says_nothing, "")


def _schedules(a: Run, b: Run) -> Iterator[Difference]:
    if a.schedule is None or b.schedule is None:
        return
    changes = schedule_changes(a, b)
    changed = int(changes.any(axis="columns").sum())
    if changed or not len(a.schedule) == len(b.schedule) == len(changes):
        in_a = _with_file(counted(len(a.schedule), "flight"), a, "schedule")
        in_b = _with_file(counted(len(b.schedule), "flight"), b, "schedule")
        how = f"; {changed:,} with another {some(changes.columns[changes.any()])}" if changed else ""
        yield Difference("schedule", in_a, in_b + how)


def _with_file(words: str, run: Run, name: str) -> str:
    marks = run.manifest.get("inputs", {}).get(name) or []
    files = [mark["name"] for mark in (marks if isinstance(marks, list) else [marks]) if "name" in mark]
    return f"{words} ({some(files)})" if files else words


def only_in(areas: Sequence[Area], others: Sequence[Area]) -> list[Area]:
    """The areas that have no equal among the others."""
    known = set(map(_identity, others))
    return [area for area in areas if _identity(area) not in known]


def _identity(area: Area) -> Hashable:
    # Vertices are sorted, since the release wrote rings in either winding.
    outline = [np.unique(ring, axis=0).tobytes() for polygon in area.polygons for ring in polygon]
    return area.name, area.lower_fl, area.upper_fl, area.start_s, area.end_s, frozenset(outline)


def areas_that_differ(a: Run, b: Run) -> tuple[list[Area], list[Area]]:
    """The areas that only A has, and those that only B has, as far as they are active while either has traffic."""
    first_s = min(seconds(run.flights["entry_time"]).min() for run in (a, b))
    last_s = max(seconds(run.flights["exit_time"]).max() for run in (a, b))
    in_a, in_b = ([area for area in run.areas if area.start_s <= last_s and area.end_s > first_s] for run in (a, b))
    return only_in(in_a, in_b), only_in(in_b, in_a)


def _airspace(a: Run, b: Run) -> Iterator[Difference]:
    only_a, only_b = areas_that_differ(a, b)
    if only_a or only_b:
        yield Difference("areas", _areas_in_words(only_a, a.areas), _areas_in_words(only_b, b.areas))
    for name in ("region", "free_route", "sectors"):
        in_a = getattr(a, name)
        in_b = getattr(b, name)
        if only_in(in_a, in_b) or only_in(in_b, in_a):
            words = [_with_file(some(area.name for area in getattr(run, name)) or "none", run, name) for run in (a, b)]
            yield Difference(name, *words)


def _areas_in_words(own: Sequence[Area], all_areas: Sequence[Area]) -> str:
    """Those of a run's areas that the other run lacks."""
    if not own:
        return "none further" if all_areas else "none"
    lower_fl = min(area.lower_fl for area in own)
    upper_fl = max(area.upper_fl for area in own)
    levels = levels_text(*(fl if math.isfinite(fl) else None for fl in (lower_fl, upper_fl)))
    hours = some(hours_text(area) for area in own)
    if any(area.start_s < S_PER_DAY for area in own):  # A schedule without dates lies on this day.
        hours = hours.replace("1970-01-01 ", "")
    return f"{some((area.name for area in own), 2)}; {levels}; {hours}"


def _sector_table_in_words(run: Run, field: str) -> str:
    sectorisation = run.sectorisation
    if not getattr(sectorisation, field):
        return "none"
    if field == "opening":
        return "{sector_hours:,.1f} sector hours, at most {peak_positions} at once".format_map(staffing_of(run))
    if field == "parts":
        return some(sectorisation.parts)
    return some((f"{row.sector} {row.capacity_per_h:g}" for row in sectorisation.timed), 3)


def _others(a: Run, b: Run) -> Iterator[Difference]:
    if dict(a.declared) != dict(b.declared):
        names = [name for name in {**a.declared, **b.declared} if a.declared.get(name) != b.declared.get(name)]
        words = [some(f"{name} {run.declared[name]:g}" for name in names if name in run.declared) for run in (a, b)]
        yield Difference("declared", words[0] or "none", words[1] or "none")
    for name, field in _SECTOR_TABLES.items():
        if getattr(a.sectorisation, field) != getattr(b.sectorisation, field):
            yield Difference(name, *(_sector_table_in_words(run, field) for run in (a, b)))
    if list(a.growth) != list(b.growth):
        words = [
            _with_file(counted(len(run.growth), "flow"), run, "growth") if run.growth else "none" for run in (a, b)
        ]
        yield Difference("growth", *words)
    if digest(a.wind) != digest(b.wind):
        yield Difference("wind", *((run.manifest.get("wind") or {}).get("words", "still air") for run in (a, b)))
    if list(a.decisions) != list(b.decisions):
        yield Difference("decisions", *(f"{len(run.decisions):,} by the controller" for run in (a, b)))
    if planner_of(a) != planner_of(b):
        yield Difference("planner", planner_of(a), planner_of(b))
    if release_of(a) != release_of(b):
        yield Difference("rogena-sim", release_of(a), release_of(b))
    in_a, in_b = (run.manifest.get("versions", {}) for run in (a, b))
    if names := [name for name in in_a if name != "rogena-sim" and in_b.get(name, in_a[name]) != in_a[name]]:
        yield Difference("libraries", *(some(f"{name} {each[name]}" for name in names) for each in (in_a, in_b)))


def planner_of(run: Run) -> str:
    """The planner's name, or the class of a planner of the user's own."""
    return str(run.manifest.get("planner", run.settings.planner.name))


def release_of(run: Run) -> str:
    version = run.manifest.get("versions", {}).get("rogena-sim", "unknown")
    return f"{version}, format {run.manifest.get('format_version', 'unknown')}"


def _settings(a: Run, b: Run) -> Iterator[Difference]:
    in_a = dict(flattened(dataclasses.asdict(a.settings)))
    in_b = dict(flattened(dataclasses.asdict(b.settings)))
    for key in in_a:
        if in_a[key] != in_b[key] and key != "planner.name":
            yield Difference(key, _as_written(in_a[key]), _as_written(in_b[key]))


def _as_written(value: Any) -> str:
    return "not set" if value in (None, ()) else json.dumps(value, ensure_ascii=False)
