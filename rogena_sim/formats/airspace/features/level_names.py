"""What the name of a property says about levels.

A name is split into known words, in any order: `UPPER_VAL`, `maxFL`, `uomDistVerLower`, `upperLimit.referenceDatum`.
It gives a side (lower or upper), a role (the value, its unit, or what it counts from) and perhaps a unit.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from rogena_sim.formats.airspace.features.feature import packed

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
_UNITS = {
    **dict.fromkeys(("flightlevel", "flight", "fl"), "FL"),  # A shapefile cuts names to ten letters: MIN_FLIGHT.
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
_WORDS = [*_SIDES, *_WEAK_SIDES, *_UNITS, *_DATUMS, *_ROLES, *_LEVEL_WORDS, *_FILLERS]
_SHAPEFILE_NAME_LENGTH = 10
_LIKE_A_LEVEL = re.compile(
    r"altitud|altura|level|height|ceil|floor|upper|lower|vertical|elev|h(ö|oe)he|niveau|nivel|grenze"
    r"|(?<![a-z])(alt|fl|ft|lvl|limits?|top|bottom|z?min|z?max|low|high)(?![a-z])|(min|max)(alt|fl|z)|(alt|fl)(min|max)"
)
_NO_LEVELS = ("altitudemode", "levelcode")  # how KML is drawn, and which FAA chart shows the area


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
    names_a_level = any(word in _LEVEL_WORDS or word in _UNITS or word in _DATUMS for word in words)
    side = _meaning(words, _SIDES) or (_meaning(words, _WEAK_SIDES) if names_a_level else "")
    if not side:
        return None
    return LevelName(side, _meaning(words, _ROLES) or "value", _meaning(words, _UNITS), _meaning(words, _DATUMS))


def looks_like_a_level(key: str) -> bool:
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
