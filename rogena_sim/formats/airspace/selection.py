"""Which areas a run avoids, and when."""

import logging
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from rogena_sim.formats.airspace.kinds import kind_code
from rogena_sim.formats.airspace.names import named
from rogena_sim.formats.airspace.reading import OptionalArea, refusal, some_of
from rogena_sim.formats.airspace.values import iso_time, limit_at, parse_hours
from rogena_sim.model import limits
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.settings import AreaRule, AreaSettings
from rogena_sim.model.spans import Span, merged, on_each_day
from rogena_sim.model.text import shown

_log = logging.getLogger(__name__)


def select_areas(
    areas: Sequence[Area], settings: AreaSettings, start_s: float, end_s: float, planar: bool = False
) -> list[Area]:
    """The areas that the settings pick, each with absolute times; a daily one recurs from `start_s` to `end_s`.

    A rule's hours and levels take the place of an area's own. Of several rules that pick an area, the last counts.
    """
    picked = _picked(areas, settings)
    spans: dict[Hashable, tuple[Area, list[Span]]] = {}
    count = 0
    for area in filter(picked.__contains__, areas):
        rule = picked[area]
        hours = [*map(parse_hours, rule.hours)] or ([(area.start_s, area.end_s)] if area.daily else [])
        own = merged([span for each in hours for span in on_each_day(each, start_s, end_s)])
        if volume_of(area) not in spans:
            spans[volume_of(area)] = (_reshaped(area, rule, planar), [])
        _, known = spans[volume_of(area)]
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


def _rules(settings: AreaSettings) -> list[AreaRule]:
    """Where only `areas.rules` pick, the levels and the buffer beside them serve the rules that state none."""
    if settings.names or settings.kinds or settings.hours or not settings.rules:
        return [settings, *settings.rules]
    return [
        replace(
            rule,
            lower_fl=settings.lower_fl if rule.lower_fl is None else rule.lower_fl,
            upper_fl=settings.upper_fl if rule.upper_fl is None else rule.upper_fl,
            buffer_nm=rule.buffer_nm or settings.buffer_nm,
        )
        for rule in settings.rules
    ]


def _picked(areas: Sequence[Area], settings: AreaSettings) -> dict[Area, AreaRule]:
    """Each area that a rule picks, with that rule."""
    picked: dict[Area, AreaRule] = {}
    faults: list[Fault] = []
    for rule in _rules(settings):
        try:
            for text in rule.hours:
                parse_hours(text)
            picked |= dict.fromkeys(_matching(areas, rule) if areas else (), rule)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return picked


def _reshaped(area: Area, rule: AreaRule, planar: bool) -> Area:
    """The area with the levels and the buffer of its rule."""
    lower_fl = area.lower_fl if rule.lower_fl is None else rule.lower_fl
    upper_fl = area.upper_fl if rule.upper_fl is None else limit_at(rule.upper_fl).fl
    if lower_fl >= upper_fl:
        problem = f"the settings give {shown(area.name)} a lower limit of FL{lower_fl:g} and an upper of FL{upper_fl:g}"
        raise refusal(problem, "Set areas.lower_fl below areas.upper_fl, or pick other areas")
    polygons = area.polygons
    if rule.buffer_nm:
        from rogena_sim.formats.airspace.polygons import buffered

        polygons = buffered(area, rule.buffer_nm, planar)
    return replace(area, polygons=polygons, lower_fl=lower_fl, upper_fl=upper_fl)


def _matching(areas: Sequence[Area], rule: AreaRule) -> list[Area]:
    if not rule.names and not rule.kinds:
        return [area for area in areas if not isinstance(area, OptionalArea)]
    return picked_by(areas, rule.names, rule.kinds)


def picked_by(areas: Sequence[Area], names: Sequence[str], kinds: Sequence[str]) -> list[Area]:
    """The areas that match one of the names and one of the kinds. An empty list narrows nothing down."""
    known_codes = sorted({kind_code(area.kind) for area in areas} - {""})
    codes = {kind_code(kind) for kind in kinds}
    of_kind = [area for area in areas if not codes or kind_code(area.kind) in codes]
    if absent := sorted(codes.difference(known_codes)):
        problem = f"no area is of the kind {some_of(absent)}"
        cure = f"The kinds are: {', '.join(known_codes) or 'none'}"
        if not of_kind:
            raise refusal(problem, cure)
        _log.warning("Among those given, %s. %s.", problem, cure)
    return named(of_kind, names, "area of those kinds" if codes else "area")


def _by_kind(areas: Iterable[Area]) -> str:
    kinds = Counter({(area.name, area.code, area.kind): area.kind for area in areas}.values())
    listed = ", ".join(f"{count} {kind or 'of no kind'}" for kind, count in kinds.most_common())
    return f"{kinds.total()} ({listed})" if any(kinds) else str(kinds.total())


def _report_choice(areas: Sequence[Area], picked: dict[Area, AreaRule]) -> None:
    left = [area for area in areas if area not in picked]
    _log.info("Areas to avoid: %s. Left out: %s.", _by_kind(picked), _by_kind(left))
    if not picked:
        _log.warning("No area is of a kind that is avoided by default. Pick some with areas.kinds or areas.names.")
    retimed = [
        area.name for area, rule in picked.items() if rule.hours and (area.start_s, area.end_s) != (-math.inf, math.inf)
    ]
    if retimed:
        _log.info("The hours in the settings replace the times in the file for %s.", some_of(retimed))


def _warn_if_idle(spans: Iterable[tuple[Area, list[Span]]], start_s: float, end_s: float) -> None:
    idle = [area.name for area, times in spans if not any(s < e and s <= end_s and e > start_s for s, e in times)]
    if idle:
        undated = " (a schedule without dates lies on 1970-01-01)" if iso_time(start_s).startswith("1970") else ""
        span = f"{iso_time(round(start_s))} to {iso_time(round(end_s))}{undated}"
        _log.warning("Never active from %s: %s. The setting areas.hours gives other times.", span, some_of(idle))
