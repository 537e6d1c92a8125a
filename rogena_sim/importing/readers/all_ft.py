"""EUROCONTROL's ALL_FT+: a flight a line, with its filed (FTFM) and its actual (CTFM) profile."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.files.text import find_encoding, open_text
from rogena_sim.formats.tables.cells import parse_numbers
from rogena_sim.formats.tables.time_columns import TimeReader
from rogena_sim.importing.readers.checks import FileReading
from rogena_sim.importing.readers.collector import Collector
from rogena_sim.importing.readers.layouts import ACTUAL, FILED, TrackOptions
from rogena_sim.importing.recording import Points
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL

# Places in a line, counted from 0. Those of the profiles are version 2's, then those of 3 to 6, and then that of 8.
_ORIGIN, _DESTINATION, _CALLSIGN, _, _AIRCRAFT_TYPE, _, _PLAN_ID = range(7)
_STATE = 19
_PROFILES = {FILED: (83, 85), ACTUAL: (107, 113, 117)}
_FEWEST_FIELDS = 120
# Places in a point of a profile.
_TIME, _LEVEL, _POSITION = 0, 3, 6

_BEGINNING = re.compile(r"\W*(\d\d?\W+)?\w{4};\w{4};[^;\n]*;[^;\n]*;[^;\n]*;\d{12,14};([^;\n]*;){60}")
# The profiles of airspaces and circles have no level in this place.
_POINT_PROFILE = re.compile(r"\d{14}:[^: ]*:[^: ]*:-?\d*:[^: ]*:[A-Z]?:")
_DEGREES = re.compile(r"(\d\d)(\d\d)(\d\d)?([NS])(\d{3})(\d\d)(\d\d)?([EW])")
_LONGEST_LINE = 2**22
_FLIGHTS_PER_CHUNK = 100


def begins(file: PlainFile) -> bool:
    return bool(_BEGINNING.match(file.head(4096).replace(b"\0", b"").decode("ascii", "ignore")))


def read_profiles(file: PlainFile, options: TrackOptions, collector: Collector) -> Iterator[float]:
    """The actual profile of each flight, unless the filed one is asked for. Yields the share read."""
    profile = options.profile or ACTUAL
    reading = FileReading(f"ALL_FT+, the {profile} profiles (--profile)")
    if profile == FILED:
        collector.plans.add(file.name)
    with open_text(file, find_encoding(file, options.encoding)) as stream:
        lines = enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), 1)
        while batch := list(islice(lines, _FLIGHTS_PER_CHUNK)):
            flights = list(_flights(batch, profile, file.name, collector))
            collector.add(_points(flights), reading, file.name)
            yield stream.buffer.tell() / file.path.stat().st_size  # type: ignore[attr-defined]


_Flight = tuple[int, list[str], list[str]]
"""A flight's line, its fields, and the points of its profile."""


def _flights(lines: Sequence[tuple[int, str]], profile: str, file: str, collector: Collector) -> Iterator[_Flight]:
    for number, line in lines:
        fields = line.split(";")
        if len(line.strip(" ;\n\ufeff\x1a")) <= 2:  # the version, also that of a file which was joined on
            continue
        if len(fields) < _FEWEST_FIELDS:
            problem = f"this line has {len(fields)} fields, where a flight of ALL_FT+ has over {_FEWEST_FIELDS}"
            raise InputError(Fault(problem, "Fetch the file again, as it may be cut short", file, number))
        collector.account.rows += 1
        texts = [fields[place] for place in _PROFILES[profile] if _POINT_PROFILE.match(fields[place])]
        if fields[_STATE] == "CA":
            collector.account.drop_tracks(1, "cancelled")
        elif not texts:
            collector.account.drop_tracks(1, f"without the {profile} profile")
        else:
            yield number, fields, texts[0].split()


def _points(flights: Sequence[_Flight]) -> Points:
    points = [[*text.split(":"), *[""] * _POSITION] for _, _, texts in flights for text in texts]
    longitude, latitude = np.array([_position(point[_POSITION]) for point in points]).reshape(-1, 2).T

    def of_flight(place: int) -> list[str]:
        return [fields[place] for _, fields, texts in flights for _ in texts]

    return Points(
        key=[
            f"{callsign}-{plan}".strip("-")
            for callsign, plan in zip(of_flight(_CALLSIGN), of_flight(_PLAN_ID), strict=True)
        ],
        is_flight=True,
        time_s=TimeReader().read([f"{point[_TIME][:8]}T{point[_TIME][8:]}" for point in points])[0],
        longitude=longitude,
        latitude=latitude,
        altitude_ft=parse_numbers([point[_LEVEL] for point in points]) * FT_PER_FL,
        callsign=of_flight(_CALLSIGN),
        aircraft_type=of_flight(_AIRCRAFT_TYPE),
        origin=of_flight(_ORIGIN),
        destination=of_flight(_DESTINATION),
        lines=[line for line, _, texts in flights for _ in texts],
    )


def _position(text: str) -> tuple[float, float]:
    """The longitude and the latitude of a text such as 483019N0073419E."""
    found = _DEGREES.fullmatch(text)
    if not found:
        return np.nan, np.nan

    def angle(degrees: str, minutes: str, seconds: str | None, side: str) -> float:
        return (int(degrees) + int(minutes) / 60 + int(seconds or 0) / 3600) * (-1 if side in "SW" else 1)

    return angle(*found.groups()[4:]), angle(*found.groups()[:4])
