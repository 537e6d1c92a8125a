"""SIGMETs as aviationweather.gov serves them. What their properties leave out is taken from their text."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rogena_sim.formats.airspace.features.feature import Properties, text_of
from rogena_sim.formats.airspace.polygons import swept
from rogena_sim.formats.airspace.reading import Note
from rogena_sim.formats.airspace.values import number
from rogena_sim.model.area import Area
from rogena_sim.model.units import FT_PER_FL, M_PER_NM, S_PER_DAY, S_PER_HOUR

# Those for the United States have their own names, and two of each where a limit slopes.
_BASES = ("base", "altitudelow1", "altitudelow2")
_TOPS = ("top", "altitudehi1", "altitudehi2")
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_TRACKS_DEG = {point: 22.5 * index for index, point in enumerate(_COMPASS.split())}
_ABOVE = re.compile(r"(?P<top>TOPS? )?ABV (?:FL ?(?P<fl>\d{3})|\d)")
_MOVING_TO = re.compile(r"MOV (?:TO )?(?P<point>[NESW]{1,3}) ?(?:AT )?(?:\d+-)?(?P<speed>\d{1,3}) ?(?P<unit>KT|KMH)")
_MOVING_FROM = re.compile(r"MOV FROM (?P<from_deg>\d{3})(?P<kt>\d{2,3}) ?KT")
_OTHER_MOVEMENT = re.compile(r"MOV (?!LTL|STNR)|\b(WI|OBS)\b.* FCST (VA CLD |AT )?[\d/]{4,7}Z")
_SEEN_AT = re.compile(r"(?:OBS|FCST|EST) AT (?P<hour>[012]\d):?(?P<minute>[0-5]\d)Z.* MOV ")
_STEP_NM = 5.0
_MOST_STEPS = 48


def is_sigmet(properties: Properties) -> bool:
    return "validtimefrom" in properties or "validtimeto" in properties


def sigmet_name(properties: Properties) -> str:
    parts = ("name",) if "name" in properties else ("firid", "seriesid", "hazard")
    return " ".join(text_of(properties[part]) for part in parts if part in properties)


def sigmet_areas(valid: Area, properties: Properties, note: Note) -> list[Area]:
    """The area with the SIGMET's levels, and its hazard as its kind. One that moves is an area for each step."""
    raw = properties.get("rawsigmet") or properties.get("rawairsigmet") or ""
    text, *_ = re.split("OUTLOOK|OUTLK", " ".join(str(raw).upper().split())[:2000])
    base_ft, top_ft = _limits_ft(properties, text, note)
    kind = text_of(properties.get("hazard", ""))
    area = replace(valid, kind=kind, lower_fl=base_ft / FT_PER_FL, upper_fl=top_ft / FT_PER_FL)
    track_deg, speed_kt = _movement(properties, text)
    if speed_kt and 0 < area.end_s - area.start_s <= S_PER_DAY:
        return _in_steps(area, _drawn_at_s(area, text), track_deg, speed_kt)
    if speed_kt or _OTHER_MOVEMENT.search(text):
        note("SIGMETs that move, but give no speed or no end, stay where they are drawn; areas.buffer_nm widens them")
    return [area]


def _limits_ft(properties: Properties, text: str, note: Note) -> tuple[float, float]:
    """The lowest base and the highest top."""
    bases_ft = [number(properties[key]) for key in _BASES if key in properties]
    tops_ft = [number(properties[key]) for key in _TOPS if key in properties]
    base_ft = min((feet or -math.inf for feet in bases_ft), default=-math.inf)
    top_ft = max(filter(None, tops_ft), default=math.inf)  # A top of 0 was not decoded.
    above = _ABOVE.search(text)
    if above and not above["top"] and above["fl"]:
        return int(above["fl"]) * FT_PER_FL, math.inf
    if top_ft <= base_ft or None in bases_ft:
        note("SIGMETs without a usable base were taken to start at the ground")
    if top_ft <= base_ft:
        base_ft = -math.inf
        top_ft = math.inf
    if above:
        note("SIGMETs whose top is only said to be above a level (ABV) have no upper limit")
        return base_ft, math.inf
    if top_ft == math.inf:
        note("SIGMETs without a usable top were taken to have no upper limit")
    return base_ft, top_ft


def _movement(properties: Properties, text: str) -> tuple[float, float]:
    """The true track and the speed in knots. The text comes first, since only it has the speed's unit."""
    if (moving := _MOVING_TO.search(text)) and moving["point"] in _TRACKS_DEG:
        kt_per_unit = 1000 / M_PER_NM if moving["unit"] == "KMH" else 1.0
        return _TRACKS_DEG[moving["point"]], int(moving["speed"]) * kt_per_unit
    if moving := _MOVING_FROM.search(text):
        return int(moving["from_deg"]) + 180.0, int(moving["kt"])
    point = str(properties.get("dir")).upper()
    speed_kt = number(properties.get("spd")) or 0.0
    return (_TRACKS_DEG[point], speed_kt) if point in _TRACKS_DEG and 0 < speed_kt < 1000 else (0.0, 0.0)


def _drawn_at_s(area: Area, text: str) -> float:
    """The moment at which the outline holds: when it was observed, or else when the SIGMET begins."""
    seen = _SEEN_AT.search(text)
    if not seen:
        return area.start_s
    time_of_day_s = int(seen["hour"]) * S_PER_HOUR + int(seen["minute"]) * 60
    return time_of_day_s + round((area.start_s - time_of_day_s) / S_PER_DAY) * S_PER_DAY


def _in_steps(area: Area, drawn_at_s: float, track_deg: float, speed_kt: float) -> list[Area]:
    """Each step holds all that the outline passes over in its time."""
    steps = min(math.ceil(speed_kt * (area.end_s - area.start_s) / S_PER_HOUR / _STEP_NM), _MOST_STEPS)
    times_s = np.linspace(area.start_s, area.end_s, steps + 1).round().tolist()
    areas = []
    for start_s, end_s in pairwise(times_s):
        from_nm, to_nm = (speed_kt * (time_s - drawn_at_s) / S_PER_HOUR for time_s in (start_s, end_s))
        polygons = swept(area.polygons, track_deg, from_nm, to_nm)
        areas.append(replace(area, polygons=polygons, start_s=start_s, end_s=end_s))
    return areas
