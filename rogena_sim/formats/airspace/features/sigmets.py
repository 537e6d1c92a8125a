"""SIGMETs as aviationweather.gov serves them."""

import math
from dataclasses import replace

from rogena_sim.formats.airspace.features.feature import Properties, text_of
from rogena_sim.formats.airspace.features.times import during
from rogena_sim.formats.airspace.reading import Note
from rogena_sim.formats.airspace.values import number
from rogena_sim.model.area import Area
from rogena_sim.model.units import FT_PER_FL

# Those for the United States have their own names, and two of each where a limit slopes.
_BASES = ("base", "altitudelow1", "altitudelow2")
_TOPS = ("top", "altitudehi1", "altitudehi2")


def is_sigmet(properties: Properties) -> bool:
    return "validtimefrom" in properties or "validtimeto" in properties


def sigmet_name(properties: Properties) -> str:
    parts = ("name",) if "name" in properties else ("firid", "seriesid", "hazard")
    return " ".join(text_of(properties[part]) for part in parts if part in properties)


def as_sigmet(area: Area, properties: Properties, note: Note) -> Area:
    """The area from the lowest base to the highest top, while the SIGMET is valid. Its kind is the hazard."""
    bases_ft = [number(properties[key]) for key in _BASES if key in properties]
    tops_ft = [number(properties[key]) for key in _TOPS if key in properties]
    base_ft = min((feet or -math.inf for feet in bases_ft), default=-math.inf)
    top_ft = max(filter(None, tops_ft), default=math.inf)  # A top of 0 was not decoded.
    if top_ft <= base_ft or None in bases_ft:
        note("SIGMETs without a usable base were taken to start at the ground")
    if top_ft <= base_ft:
        base_ft = -math.inf
        top_ft = math.inf
    if top_ft == math.inf:
        note("SIGMETs without a usable top were taken to have no upper limit")
    kind = text_of(properties.get("hazard", ""))
    area = replace(area, kind=kind, lower_fl=base_ft / FT_PER_FL, upper_fl=top_ft / FT_PER_FL)
    return during(area, properties, "validtimefrom", "validtimeto")
