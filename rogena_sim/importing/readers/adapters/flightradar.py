"""Flightradar24's playback of a flight, as JSON."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.importing.readers.adapters.documents import json_objects, numbers_of, text_of, times_of, value_at
from rogena_sim.importing.recording import NoTracksError, Points
from rogena_sim.model.errors import Fault

WORDS = "Flightradar24's playback"


def begins(head: str) -> bool:
    return head.startswith(("{", "[")) and bool(
        re.search(r'"identification"\s*:', head) and re.search(r'"track"\s*:', head)
    )


def read(file: PlainFile, encoding: str) -> Iterator[Points]:
    for document in json_objects(file, encoding):
        flight = value_at(document, "result", "response", "data", "flight") or document
        if not isinstance(value_at(flight, "track"), list) or not flight["track"]:
            raise NoTracksError(Fault("this playback has no track", "Fetch it again", file.name))
        yield _points(flight, PurePath(file.name).name.partition(".")[0])


def _points(flight: dict[str, Any], name_of_file: str) -> Points:
    def column(*path: str) -> list[Any]:
        return [value_at(point, *path) for point in flight["track"]]

    callsign = text_of(value_at(flight, "identification", "callsign"))
    key = "-".join(filter(None, (callsign, text_of(value_at(flight, "identification", "id")))))
    altitude_ft = numbers_of(column("altitude", "feet"))
    on_ground = altitude_ft == 0  # at an airport of any height
    return Points(
        key=key or name_of_file,
        is_flight=True,
        time_s=times_of(column("timestamp")),
        longitude=numbers_of(column("longitude")),
        latitude=numbers_of(column("latitude")),
        altitude_ft=np.where(on_ground, np.nan, altitude_ft),
        on_ground=on_ground,
        callsign=callsign,
        aircraft_type=text_of(value_at(flight, "aircraft", "model", "code")),
        origin=text_of(value_at(flight, "airport", "origin", "code", "icao")),
        destination=text_of(value_at(flight, "airport", "destination", "code", "icao")),
    )
