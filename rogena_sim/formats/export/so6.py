"""EUROCONTROL's SO6: a segment a line."""

import logging
import re
import time
from collections.abc import Iterator
from typing import TextIO

import numpy as np
import pyproj

from rogena_sim.formats.export.paths import FlownPath, flown_paths, log_renamed, one_word, wrapped
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import FT_PER_FL, M_PER_NM

_WGS84 = pyproj.Geod(ellps="WGS84")
_CLIMB, _DESCENT, _CRUISE = range(3)
_UNKNOWN = "ZZZZ"


def write_so6(run: Run, file: TextIO) -> None:
    """The flight number is the id if every id is a number, and otherwise the row of flights.parquet, from 1."""
    numbered = all(re.fullmatch(r"[1-9][0-9]{0,8}", flight_id) for flight_id in run.flights["flight_id"])
    if not numbered:
        logging.getLogger(__name__).info("SO6 flight numbers count the rows of flights.parquet, from 1.")
    renamed: dict[str, str] = {}
    for row, path in enumerate(flown_paths(run), 1):
        texts = [path.text(column) or _UNKNOWN for column in ("origin", "destination", "aircraft_type")]
        texts.append(path.text("callsign") or path.text("flight_id"))
        renamed |= {text: one_word(text) for text in texts if one_word(text) != text}
        file.writelines(_segments(path, path.text("flight_id") if numbered else str(row), *map(one_word, texts)))
    log_renamed(renamed, "SO6")


def _on_whole_seconds(path: FlownPath) -> FlownPath:
    """Points are moved along the path to whole seconds, so that each segment still implies its true speed."""
    first_s = np.ceil(path.time_s[0])
    last_s = max(np.floor(path.time_s[-1]), first_s + 1)
    return path.at(np.unique(np.r_[first_s, np.clip(path.time_s.round(), first_s, last_s), last_s]))


def _segments(path: FlownPath, number: str, origin: str, destination: str, kind: str, callsign: str) -> Iterator[str]:
    path = _on_whole_seconds(path)
    longitude = wrapped(path.longitude)
    latitude = path.latitude
    lengths_nm = np.array(_WGS84.line_lengths(longitude, latitude)) / M_PER_NM
    moments = [time.gmtime(time_s) for time_s in path.time_s]
    clock = [time.strftime("%H%M%S", moment) for moment in moments]
    day = [time.strftime("%y%m%d", moment) for moment in moments]
    fl = [round(altitude_ft / FT_PER_FL) for altitude_ft in path.altitude_ft.tolist()]
    minutes = [f"{north * 60:.4f} {east * 60:.4f}" for north, east in zip(latitude, longitude, strict=True)]
    for end, length_nm in enumerate(lengths_nm, 1):
        begin = end - 1
        status = _CRUISE if fl[end] == fl[begin] else _CLIMB if fl[end] > fl[begin] else _DESCENT
        yield (
            f"P{begin}_P{end} {origin} {destination} {kind} {clock[begin]} {clock[end]} {fl[begin]} {fl[end]} {status} "
            f"{callsign} {day[begin]} {day[end]} {minutes[begin]} {minutes[end]} {number} {end} {length_nm:.4f} 0\n"
        )
