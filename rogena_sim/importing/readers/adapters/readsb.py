"""The traces of readsb, ADS-B Exchange and adsb.lol: an aircraft a file, as JSON."""

import logging
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.importing.readers.adapters.documents import json_objects, numbers_of, text_of, times_of, value_at
from rogena_sim.importing.recording import Points
from rogena_sim.model.errors import Fault, InputError

WORDS = "readsb traces"

_AFTER_S, _LATITUDE, _LONGITUDE, _ALTITUDE_FT = range(4)
_FLAGS = 6
_DETAILS = 8
_NEW_LEG = 2
_GEOMETRIC_ALTITUDE = 8
_log = logging.getLogger(__name__)


def begins(head: str) -> bool:
    return head.startswith(("{", "[")) and re.search(r'"trace"\s*:\s*\[\s*[\[\]]', head) is not None


def read(file: PlainFile, encoding: str) -> Iterator[Points]:
    for document in json_objects(file, encoding):
        yield _points(document, file.name)


def _points(document: dict[str, Any], file: str) -> Points:
    rows = document.get("trace")
    start_s = times_of([document.get("timestamp")])[0]
    if not isinstance(rows, list) or np.isnan(start_s):
        raise InputError(Fault("a trace lacks its timestamp or its points", "Fetch it again", file))

    def column(*path: str | int) -> list[Any]:
        return [value_at(row, *path) for row in rows]

    flags = np.nan_to_num(numbers_of(column(_FLAGS))).clip(0, 2**16).astype(int)
    starts_leg = flags & _NEW_LEG > 0
    altitude_ft = numbers_of(column(_ALTITUDE_FT))
    geometric = (flags & _GEOMETRIC_ALTITUDE > 0) & ~np.isnan(altitude_ft)
    if 2 * geometric.sum() > np.count_nonzero(~np.isnan(altitude_ft)):
        _log.warning("%s has mostly satellite heights, which can be 2,000 ft off the flight levels.", file)
    else:
        altitude_ft[geometric] = np.nan  # The import fills them in from the pressure altitudes around them.
    return Points(
        key=text_of(document.get("icao")) or text_of(document.get("r")) or file,
        is_flight=False,
        time_s=start_s + numbers_of(column(_AFTER_S)),
        longitude=numbers_of(column(_LONGITUDE)),
        latitude=numbers_of(column(_LATITUDE)),
        altitude_ft=altitude_ft,
        on_ground=np.array([value == "ground" for value in column(_ALTITUDE_FT)], bool),
        starts_leg=starts_leg,
        callsign=_carried_on([text_of(value) for value in column(_DETAILS, "flight")], starts_leg.tolist()),
        aircraft_type=text_of(document.get("t")),
    )


def _carried_on(callsigns: Sequence[str], starts_leg: Sequence[bool]) -> list[str]:
    """Only some points state the callsign. It holds until the next one does, or the leg ends."""
    carried: list[str] = []
    for callsign, starts in zip(callsigns, starts_leg, strict=True):
        carried.append(callsign or ("" if starts or not carried else carried[-1]))
    return carried
