"""Which areas a run avoids, and when."""

import logging
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from rogena_sim.formats.airspace.kinds import kind_code
from rogena_sim.formats.airspace.names import named
from rogena_sim.formats.airspace.reading import OptionalArea, refusal, some_of
from rogena_sim.formats.airspace.values import parse_hours
from rogena_sim.formats.airspace.writing import iso_time
from rogena_sim.model import limits
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.settings import AreaRule, AreaSettings
from rogena_sim.model.spans import Span, merged, on_each_day

_log = logging.getLogger(__name__)


def select_areas(areas: Sequence[Area], settings: AreaSettings, start_s: float, end_s: float) -> list[Area]:
    """The areas that the settings pick, each with absolute times; a daily one recurs from `start_s` to `end_s`.

    A rule's hours take the place of an area's own times. Of several rules that pick an area, the last counts.
    """
    picked = _picked(areas, settings)
    spans: dict[Hashable, tuple[Area, list[Span]]] = {}
    count = 0
    for area in filter(picked.__contains__, areas):
        hours = picked[area] or ([(area.start_s, area.end_s)] if area.daily else [])
        own = merged([span for each in hours for span in on_each_day(each, start_s, end_s)])
        known = spans.setdefault(volume_of(area), (area, []))[1]
        count -= len(known)
        known[:] = merged(known + (own or [(area.start_s, area.end_s)]))
        count += len(known)
        if count > limits.AREAS:
            problem = f"the areas are activated over {limits.AREAS:,} times in all"
            raise refusal(problem, "Pick fewer areas with areas.names, or split the schedule")
    if areas:
        _report_choice(areas, picked)
        _warn_if_idle(spans.values(), start_s, end_s)
    return [replace(area, start_s=s, end_s=e, daily=False) for area, times in spans.values() for s, e in times]


def volume_of(area: Area) -> Hashable:
    """What the spans of one area have in common."""
    return area.name, area.code, area.kind, area.lower_fl, area.upper_fl, tuple(map(id, area.polygons))


def _picked(areas: Sequence[Area], settings: AreaSettings) -> dict[Area, list[Span]]:
    """Each area that a rule picks, with that rule's hours."""
    stated = settings.names or settings.kinds or settings.hours
    rules = (settings, *settings.rules) if stated or not settings.rules else settings.rules
    if not areas and (stated or settings.rules):
        _log.warning("The settings under 'areas' have no effect: no areas were given.")
    picked: dict[Area, list[Span]] = {}
    faults: list[Fault] = []
    for rule in rules:
        try:
            hours = [parse_hours(text) for text in rule.hours]
            picked |= dict.fromkeys(_matching(areas, rule) if areas else (), hours)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return picked


def _matching(areas: Sequence[Area], rule: AreaRule) -> list[Area]:
    if not rule.names and not rule.kinds:
        return [area for area in areas if not isinstance(area, OptionalArea)]
    known_kinds = sorted({kind_code(area.kind) for area in areas} - {""})
    kinds = {kind_code(kind) for kind in rule.kinds}
    of_kind = [area for area in areas if not kinds or kind_code(area.kind) in kinds]
    if absent := sorted(kinds.difference(known_kinds)):
        problem = f"no area is of the kind {some_of(absent)}"
        cure = f"The kinds are: {', '.join(known_kinds) or 'none'}"
        if not of_kind:
            raise refusal(problem, cure)
        _log.warning("Among those given, %s. %s.", problem, cure)
    return named(of_kind, rule.names, "area of those kinds" if kinds else "area")


def _by_kind(areas: Iterable[Area]) -> str:
    kinds = Counter({volume_of(area): area.kind for area in areas}.values())
    listed = ", ".join(f"{count} {kind or 'of no kind'}" for kind, count in kinds.most_common())
    return f"{kinds.total()} ({listed})" if any(kinds) else str(kinds.total())


def _report_choice(areas: Sequence[Area], picked: dict[Area, list[Span]]) -> None:
    left = [area for area in areas if area not in picked]
    _log.info("Areas to avoid: %s. Left out: %s.", _by_kind(picked), _by_kind(left))
    if not picked:
        _log.warning("No area is of a kind that is avoided by default. Pick some with areas.kinds or areas.names.")
    retimed = [
        area.name for area, hours in picked.items() if hours and (area.start_s, area.end_s) != (-math.inf, math.inf)
    ]
    if retimed:
        _log.info("The hours in the settings replace the times in the file for %s.", some_of(retimed))


def _warn_if_idle(spans: Iterable[tuple[Area, list[Span]]], start_s: float, end_s: float) -> None:
    idle = [area.name for area, times in spans if not any(s < e and s <= end_s and e > start_s for s, e in times)]
    if idle:
        undated = " (a schedule without dates lies on 1970-01-01)" if iso_time(start_s).startswith("1970") else ""
        span = f"{iso_time(round(start_s))} to {iso_time(round(end_s))}{undated}"
        _log.warning("Never active from %s: %s. The setting areas.hours gives other times.", span, some_of(idle))
