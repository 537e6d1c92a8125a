"""A feature's name, code and kind."""

import difflib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rogena_sim.formats.airspace.features.feature import Properties, packed, text_of
from rogena_sim.formats.airspace.kinds import CLASSES, CONTROL_REGIONS, OPENAIP_TYPES, USABLE, kind_code, kind_of
from rogena_sim.formats.airspace.reading import Note
from rogena_sim.formats.airspace.values import number
from rogena_sim.formats.tables.cells import NO
from rogena_sim.model.text import shown

# Each in the order of preference, and without punctuation. AV_ is the Network Manager's prefix.
_NAME_KEYS = ("name", "avname", "txtname", "airspacename", "sectorname", "areaname", "firname", "nom", "nombre")
_CODE_KEYS = (
    *("code", "designator", "ident", "identifier", "avairspaceid", "avairspac", "airspaceid", "sectorid", "codeid"),
    *("icaocode", "sectorcode", "airspacecode", "id"),
)
_LAST_RESORT_KEYS = ("sector", "airspace", "fir", "title", "label")
_TYPE_KEYS = ("typecode", "type", "airspacetype", "astype", "codetype", "category", "localtype")
_CLASS_KEYS = ("class", "icaoclass", "airspaceclass", "classification")
_FAA_TYPES = {"A": "ALERT", "W": "WARNING", "M": "MOA"}
_LONGEST_CODE = 20  # Anything longer is a database's key, which nobody picks by.
OWN_PROPERTIES = ("name", "kind", "lower_fl", "upper_fl", "start", "end")


class AreaKind(NamedTuple):
    code: str
    avoided: bool


def is_label(key: str) -> bool:
    """Whether a property can give the name, the code or the kind."""
    return packed(key) in (*_NAME_KEYS, *_CODE_KEYS, *_LAST_RESORT_KEYS, *_TYPE_KEYS, *_CLASS_KEYS, "kind", "avoided")


def name_and_code(properties: Properties) -> tuple[str, str]:
    """The name, and a designator that differs from it. Either may be empty."""
    # The Network Manager writes _ for a name that is missing.
    texts = {packed(key): text for key, value in properties.items() if (text := text_of(value)).strip("_-")}
    # A number here is a row's, or the same throughout, and would join sectors that are apart.
    codes = [texts[key] for key in _CODE_KEYS if key in texts and number(texts[key]) is None]
    names = [texts[key] for key in _NAME_KEYS if key in texts]
    names += codes
    names += [texts[key] for key in _LAST_RESORT_KEYS if key in texts]
    name = names[0] if names else ""
    return name, next((code for code in codes if code != name and len(code) <= _LONGEST_CODE), "")


def kinds_of(all_properties: Sequence[Properties]) -> list[AreaKind]:
    """The kind of each feature of a file.

    A feature is avoided unless its type or class is that of airspace which flights may use. One with our own `kind` or
    levels is avoided unless its `avoided` is false. So are those of a file that holds nothing but FIRs or sectors: it
    is given to close them.
    """
    stated = [_type_and_class(properties) for properties in all_properties]
    types = {kind_code(airspace_type) for airspace_type, _ in stated}
    types_are_classes = "Q" in types or not types.isdisjoint(CLASSES - {"D", "A"})
    kinds = []
    for properties, (airspace_type, airspace_class) in zip(all_properties, stated, strict=True):
        if "kind" in properties or "avoided" in properties:
            avoided = text_of(properties.get("avoided", True)).lower() not in NO
            kinds.append(AreaKind(text_of(properties.get("kind", "")), avoided))
            continue
        is_class = types_are_classes or airspace_type.upper().startswith("CLASS")
        if is_class and not airspace_class and kind_code(airspace_type) in CLASSES:
            code, restricted = kind_of("", airspace_type)
        else:
            code, restricted = kind_of(airspace_type, airspace_class)
        is_our_own = not properties.keys().isdisjoint(("lower_fl", "upper_fl"))
        kinds.append(AreaKind(code, restricted or is_our_own or code not in USABLE | CONTROL_REGIONS))
    is_stated = any("avoided" in properties for properties in all_properties)
    if not is_stated and all(kind.code in ("", *CONTROL_REGIONS) for kind in kinds):
        return [AreaKind(kind.code, True) for kind in kinds]
    return kinds


def _type_and_class(properties: Properties) -> tuple[str, str]:
    values = {packed(key): value for key, value in properties.items()}
    airspace_type = _first(values, _TYPE_KEYS)
    airspace_class = _first(values, _CLASS_KEYS)
    if "typecode" in values:
        return _FAA_TYPES.get(airspace_type, airspace_type), airspace_class
    is_openaip = "icaoclass" in values or any(key.startswith("upperlimit.") for key in properties)
    if is_openaip and number(airspace_type) is not None:
        letter = _numbered(sorted(CLASSES), airspace_class)
        named = _numbered(OPENAIP_TYPES, airspace_type) or airspace_type
        return ("" if named == "OTHER" and letter else named), letter
    return airspace_type, airspace_class


def _first(values: Properties, keys: Iterable[str]) -> str:
    return next((text_of(values[key]) for key in keys if key in values), "")


def _numbered(words: Sequence[str], text: str) -> str:
    index = number(text)
    return words[int(index)] if index is not None and 0 <= index < len(words) else ""


def report_misspelt(properties: Properties, understood: Iterable[str], note: Note) -> None:
    """Name each property that is nearly one of our own, unless it is among those understood."""
    for key in properties.keys() - set(understood):
        if (meant := _probably_meant(key)) and meant not in properties:
            note(f"the property {shown(key)} is not used; rename it if it means {meant!r}")


@lru_cache(maxsize=256)
def _probably_meant(key: str) -> str:
    if packed(key) in (*_NAME_KEYS, "state"):
        return ""
    return "".join(difflib.get_close_matches(key, OWN_PROPERTIES, 1, 0.75))
