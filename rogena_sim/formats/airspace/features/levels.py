"""A feature's lower and upper limit, under whatever convention its publisher follows.

A property's name is split into known words, in any order: `UPPER_VAL`, `maxFL`, `upperLimit.referenceDatum`. They give
a side (lower or upper), a role (the value, its unit, or what it counts from) and perhaps a unit. Whatever is not
understood leaves the area as wide as it could be, and is reported.
"""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from rogena_sim.formats.airspace.features.feature import Properties, packed
from rogena_sim.formats.airspace.reading import Note, refusal
from rogena_sim.formats.airspace.values import (
    ABOVE_GROUND,
    UNLIMITED_FL,
    VerticalLimit,
    limit_at,
    number,
    parse_limit,
    without_thousands_mark,
)
from rogena_sim.model.text import shown
from rogena_sim.model.units import FT_PER_FL, M_PER_FT

# Of two words for a side, the earlier here counts: `lowerCeiling` is a lower limit.
_SIDES = {
    **dict.fromkeys(("lower", "lwr", "inferieure", "inferior", "unter"), "lower"),
    **dict.fromkeys(("upper", "upr", "superieure", "superior", "ober"), "upper"),
    **dict.fromkeys(("floor", "base", "bottom", "plancher"), "lower"),
    **dict.fromkeys(("ceiling", "ceil", "top", "plafond"), "upper"),
}
# These name a side only beside a word for a level: `max_alt` does, and `max` does not.
_WEAK_SIDES = {
    **dict.fromkeys(("minimum", "min", "lowest", "low", "lo", "from", "inf"), "lower"),
    **dict.fromkeys(("maximum", "max", "highest", "high", "hi", "up", "to", "sup"), "upper"),
}
_UNITS_IN_NAMES = {
    **dict.fromkeys(("flightlevel", "flight", "fl"), "FL"),  # A shapefile cuts a name short: MIN_FLIGHT.
    **dict.fromkeys(("feet", "ft"), "FT"),
    **dict.fromkeys(("metres", "meters", "m"), "M"),
}
_DATUMS = {"agl": "AGL", "amsl": "MSL", "msl": "MSL"}
_ROLES = {
    **dict.fromkeys(("units", "unit", "uom"), "unit"),
    **dict.fromkeys(("reference", "ref", "datum", "code", "type"), "datum"),
    **dict.fromkeys(("description", "desc", "text", "label"), "words"),
}
_LEVEL_WORDS = ("altitude", "alt", "level", "lvl", "height", "limite", "limit", "lim", "vertical", "distver", "grenze")
_FILLERS = ("value", "val", "bound", "airspace", "sector", "area", "layer", "metric", "imperial")
_WORDS = [*_SIDES, *_WEAK_SIDES, *_UNITS_IN_NAMES, *_DATUMS, *_ROLES, *_LEVEL_WORDS, *_FILLERS]
_SHAPEFILE_NAME_LENGTH = 10
_LIKE_A_LEVEL = re.compile(
    r"altitud|altura|level|height|ceil|floor|upper|lower|vertical|elev|h(ö|oe)he|niveau|nivel|grenze"
    r"|(?<![a-z])(alt|fl|ft|lvl|limits?|top|bottom|z?min|z?max|low|high)(?![a-z])|(min|max)(alt|fl|z)|(alt|fl)(min|max)"
)
_NO_LEVELS = ("altitudemode", "levelcode")  # how KML is drawn, and which FAA chart shows the area
OWN_KEYS = {"lower": "lower_fl", "upper": "upper_fl"}
_OPEN_END = {"lower": -math.inf, "upper": math.inf}
# The numbers are openAIP's.
_UNITS = {
    **dict.fromkeys(("FL", "FLIGHTLEVEL", "STD", "6"), "FL"),
    **dict.fromkeys(("FT", "F", "FEET", "FOOT", "1"), "FT"),
    **dict.fromkeys(("M", "METRE", "METRES", "METER", "METERS", "0"), "M"),
}
_FROM_THE_GROUND = ("AGL", "GND", "SFC", "ASFC", "HEI", "0")
_FROM_THE_SEA = ("MSL", "AMSL", "QNH")
# Some files put the unit where others put the datum, or both in one.
_UNIT_AND_DATUM = re.compile(r"(?P<unit>FL|FT|M)(?P<datum>AGL|GND|A?MSL|QNH|STD)?")
_FAA_UNLIMITED = -9998
_NINES_FOR_UNLIMITED = (999, 9999, 99999, 999999)
_LEVEL_IN_TEXT = re.compile(r"\bFL ?\d{2,3}\b|\d ?(ft|feet|AGL|A?MSL)\b|\b(GND|SFC|UNL|UNLTD)\b", re.IGNORECASE)
_BETWEEN_LIMITS = re.compile(r"[-–/]|\bto\b", re.IGNORECASE)
_GRID_CELL = {"left", "right", "top", "bottom"}  # the coordinates that QGIS gives each cell of a grid


class LevelName(NamedTuple):
    """`role` is value, unit, datum or words. `unit` and `datum` are empty unless the name holds them."""

    side: str
    role: str
    unit: str
    datum: str


@lru_cache(maxsize=1024)
def level_name(key: str) -> LevelName | None:
    """What a property holds, if its name is that of a lower or upper limit."""
    name = re.sub(r"\d", "", packed(key))
    words = _split(name, may_be_cut=len(key) == _SHAPEFILE_NAME_LENGTH) if len(name) < 60 else None
    if not words:
        return None
    names_a_level = any(word in _LEVEL_WORDS or word in _UNITS_IN_NAMES or word in _DATUMS for word in words)
    side = _meaning(words, _SIDES) or (_meaning(words, _WEAK_SIDES) if names_a_level else "")
    if not side:
        return None
    return LevelName(
        side, _meaning(words, _ROLES) or "value", _meaning(words, _UNITS_IN_NAMES), _meaning(words, _DATUMS)
    )


def is_about_levels(key: str) -> bool:
    """Whether `levels_of` uses a property, or else reports it."""
    return bool(level_name(key)) or _is_unit_of_both(key) or _looks_like_a_level(key)


def _looks_like_a_level(key: str) -> bool:
    """Whether a reader of the file would expect a level under this name."""
    return bool(_LIKE_A_LEVEL.search(key)) and packed(key) not in _NO_LEVELS


def _split(name: str, may_be_cut: bool) -> list[str] | None:
    """The known words that spell the name, or None. The last may have lost its end."""
    if not name:
        return []
    for word in _WORDS:
        if name.startswith(word) and (rest := _split(name.removeprefix(word), may_be_cut)) is not None:
            return [word, *rest]
    cut = [word for word in (*_LEVEL_WORDS, *_ROLES, *_FILLERS, "ceiling") if word.startswith(name)]
    return cut[:1] if may_be_cut and cut else None


def _meaning(words: list[str], meanings: dict[str, str]) -> str:
    return next((meaning for word, meaning in meanings.items() if word in words), "")


class _Stated(NamedTuple):
    """One property that holds a limit, with the unit and datum from its name or from the properties beside it."""

    key: str
    side: str
    value: Any
    unit: str
    datum: str

    @property
    def as_number(self) -> float | None:
        is_height_in_text = isinstance(self.value, str) and _UNITS.get(self.unit) != "FL"
        return number(without_thousands_mark(self.value) if is_height_in_text else self.value)

    @property
    def bare_number(self) -> float | None:
        return None if self.unit else self.as_number


def bare_unit(all_properties: Iterable[Properties]) -> str:
    """The unit of a file's limits that state none: feet if one is too large for a flight level."""
    for properties in all_properties:
        for stated in _stated(properties):
            value = stated.bare_number or 0
            if value > UNLIMITED_FL and value not in _NINES_FOR_UNLIMITED:
                return "FT"
    return "FL"


def levels_of(properties: Properties, default_unit: str, note: Note) -> tuple[float, float]:
    """The lower and upper flight level. `lower_fl` and `upper_fl` come before any other property."""
    stated = _stated(properties)
    span_key, span = _span(properties) if not stated else ("", [])
    stated += span
    lower_fl = _level("lower", stated, default_unit, note)
    upper_fl = _level("upper", stated, default_unit, note)
    _report_unused(properties, span_key, {limit.side for limit in stated}, note)
    if lower_fl >= upper_fl and properties.keys().isdisjoint(OWN_KEYS.values()):
        note("limits whose lower is not below the upper were taken as no limits")
        return -math.inf, math.inf
    return lower_fl, upper_fl


def _stated(properties: Properties) -> list[_Stated]:
    ignored = _GRID_CELL if properties.keys() >= _GRID_CELL else set()
    names = {key: name for key in properties if key not in ignored and (name := level_name(key))}
    found = []
    for side in OWN_KEYS:
        by_role: dict[str, dict[str, LevelName]] = {"value": {}, "unit": {}, "datum": {}, "words": {}}
        for key, name in names.items():
            if name.side == side:
                by_role[name.role][key] = name
        common_units = [key for key in properties if _is_unit_of_both(key)]
        for key, name in (by_role["value"] or by_role["words"] or by_role["datum"] or by_role["unit"]).items():
            unit = name.unit or _beside(key, [*by_role["unit"], *common_units], properties)
            datum = name.datum or _beside(key, list(by_role["datum"]), properties)
            if both := _UNIT_AND_DATUM.fullmatch(datum):
                unit = unit or both["unit"]
                datum = both["datum"] or ""
            found.append(_Stated(key, side, properties[key], unit, datum))
    return found


def _beside(key: str, candidates: list[str], properties: Properties) -> str:
    """The word in the first of these properties. One in the same object as `key` comes before the others."""
    owner = key.rpartition(".")[0]
    nearest_first = sorted(candidates, key=lambda candidate: candidate.rpartition(".")[0] != owner)
    return _word(properties[nearest_first[0]]) if candidates else ""


def _is_unit_of_both(key: str) -> bool:
    return bool(re.fullmatch(r"((alt|altitude|level|height|limit|vertical|layer)[_.]?)?(units?|uom)", key))


def _word(value: object) -> str:
    code = number(value)
    return f"{code:g}" if code is not None else re.sub(r"[\W_]", "", str(value).upper())


def _span(properties: Properties) -> tuple[str, list[_Stated]]:
    """Both limits from one property such as `levels: FL245-FL660`, and that property's name."""
    for key, value in properties.items():
        if not (_looks_like_a_level(key) and isinstance(value, str) and _LEVEL_IN_TEXT.search(value)):
            continue
        parts = [part.strip() for part in _BETWEEN_LIMITS.split(value)]
        if len(parts) != 2:
            continue
        if parts[0].upper().startswith("FL") and parts[1].isdigit() and len(parts[1]) <= 3:
            parts[1] = f"FL{parts[1]}"
        levels = {part: limit.fl for part in parts if (limit := parse_limit(part)) and not part.isdigit()}
        if len(levels) == 2:
            lower, upper = sorted(levels, key=levels.__getitem__)
            return key, [_Stated(key, "lower", lower, "", ""), _Stated(key, "upper", upper, "", "")]
    return "", []


def _level(side: str, stated: list[_Stated], default_unit: str, note: Note) -> float:
    """The widest of the limits that are stated for one side."""
    of_side = [limit for limit in stated if limit.side == side]
    for own in of_side:
        if own.key == OWN_KEYS[side]:
            for other in of_side:
                if other.value != own.value:
                    note(f"{shown(other.key)} is not used, as there is {own.key!r}")
            return _own_level(own, note)
    levels = []
    for each in _best_stated(of_side):
        limit = _limit(each, default_unit, note)
        if limit is None:
            written = f"{each.value} {each.unit}".strip()
            note(f"{shown(each.key)} is {shown(written)}, which is not understood, and was taken as no limit")
            return _OPEN_END[side]
        if limit.above_ground:
            note(ABOVE_GROUND)
        levels.append(limit.fl)
    widest = min if side == "lower" else max
    return widest(levels, default=_OPEN_END[side])


def _best_stated(limits: list[_Stated]) -> list[_Stated]:
    """Those with a unit come before bare numbers. Metres beside feet or a flight level are a rounded conversion."""
    with_unit = [limit for limit in limits if limit.bare_number is None]
    not_metric = [limit for limit in with_unit if _UNITS.get(limit.unit) != "M"]
    return not_metric or with_unit or limits


def _limit(stated: _Stated, default_unit: str, note: Note) -> VerticalLimit | None:
    if stated.datum in ("UNL", "UNLTD") and stated.side == "upper":
        return VerticalLimit(math.inf)
    value = stated.as_number
    if value is None:
        return _limit_in_words(stated.value, _UNITS.get(stated.unit, "")) if isinstance(stated.value, str) else None
    if stated.side == "upper" and (value == _FAA_UNLIMITED or (value in _NINES_FOR_UNLIMITED and not stated.unit)):
        return VerticalLimit(math.inf)
    unit = _UNITS.get(stated.unit) if stated.unit else _unstated_unit(stated, value, default_unit, note)
    if unit == "FL":
        is_feet = value > UNLIMITED_FL and value not in _NINES_FOR_UNLIMITED
        return None if is_feet or value < 0 else limit_at(value)
    if unit is None:
        return None
    feet = value / M_PER_FT if unit == "M" else value
    return limit_at(feet / FT_PER_FL, stated.datum in _FROM_THE_GROUND) if feet else VerticalLimit(-math.inf)


def _limit_in_words(text: str, unit: str) -> VerticalLimit | None:
    """A limit such as `1500 AGL`. The unit beside it counts, unless the text has its own."""
    return parse_limit(f"FL{text}" if unit == "FL" else text + unit) or parse_limit(text)


def _unstated_unit(stated: _Stated, value: float, default_unit: str, note: Note) -> str:
    """Flight levels count from the standard pressure, and never from the ground or the sea."""
    if stated.datum == "STD" and value <= UNLIMITED_FL:
        return "FL"
    unit = "FT" if stated.datum in (*_FROM_THE_GROUND, *_FROM_THE_SEA) else default_unit
    if value:
        note(f"{shown(stated.key)} states no unit, and was read as {'feet' if unit == 'FT' else 'a flight level'}")
    return unit


def _own_level(stated: _Stated, note: Note) -> float:
    fl = number(stated.value)
    if fl is not None:
        if abs(fl) > UNLIMITED_FL:
            problem = f"{stated.key} is {fl:g}, which looks like feet"
            raise refusal(problem, f"Give a flight level, such as {fl / FT_PER_FL:g}")
        return fl
    limit = parse_limit(str(stated.value))
    if limit is None:
        raise refusal(f"the limit {shown(stated.value)} cannot be read", "Write it as FL245, 2500ft MSL, GND or UNL")
    if limit.above_ground:
        note(ABOVE_GROUND)
    return limit.fl


def _report_unused(properties: Properties, span_key: str, sides: set[str], note: Note) -> None:
    for key, value in properties.items():
        if key == span_key or level_name(key) or _is_unit_of_both(key):
            continue
        in_text = len(sides) < 2 and isinstance(value, str) and _LEVEL_IN_TEXT.search(value)
        if _looks_like_a_level(key) or in_text:
            note(f"{shown(key)} may hold a level, and is not used; 'lower_fl' and 'upper_fl' would be")
