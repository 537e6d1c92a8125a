"""The Swedish civil air traffic control dataset (SCAT): a flight a file, as JSON, with its plan and radar plots."""

import re
from collections.abc import Iterator
from typing import Any

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.importing.readers.adapters.documents import json_objects, numbers_of, text_of, times_of, value_at
from rogena_sim.importing.recording import NoTracksError, Points
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL

WORDS = "SCAT flights"

_FLIGHT = re.compile(r'"(fpl_base|I062/105)"\s*:')
# An archive's weather has times, positions and levels, and so would pass for a table of points.
_WEATHER = re.compile(r'\[\s*\{(\s*"(alt|lat|lon|temp|time|wind_dir|wind_spd)"\s*:[^,{}]*,?){7}\}')


def begins(head: str) -> bool:
    return head.startswith(("{", "[")) and bool(_FLIGHT.search(head) or _WEATHER.match(head))


def read(file: PlainFile, encoding: str) -> Iterator[Points]:
    if _WEATHER.match(file.head(4096).decode("ascii", "ignore").lstrip()):
        raise NoTracksError(Fault("this is SCAT's weather, not a flight", "Name the files of the flights", file.name))
    for document in json_objects(file, encoding):
        yield _points(document, file.name)


def _points(document: dict[str, Any], file: str) -> Points:
    plots = document.get("plots")
    if not isinstance(plots, list):
        raise InputError(Fault("this flight has no plots", "Fetch it again, or leave it out", file))
    callsign = _planned(document, "callsign")
    # The number alone need not be unique beyond one week's archive.
    key = "-".join(part for part in (callsign, text_of(document.get("id"))) if part)
    return Points(
        key=key or file,
        is_flight=True,
        time_s=times_of(value_at(plot, "time_of_track") for plot in plots),
        longitude=numbers_of(value_at(plot, "I062/105", "lon") for plot in plots),
        latitude=numbers_of(value_at(plot, "I062/105", "lat") for plot in plots),
        altitude_ft=numbers_of(value_at(plot, "I062/136", "measured_flight_level") for plot in plots) * FT_PER_FL,
        callsign=callsign,
        aircraft_type=_planned(document, "aircraft_type"),
        origin=_planned(document, "adep"),
        destination=_planned(document, "ades"),
    )


def _planned(document: dict[str, Any], name: str) -> str:
    """From the last version of the flight plan that has it."""
    versions = value_at(document, "fpl", "fpl_base")
    texts = [text_of(value_at(version, name)) for version in versions] if isinstance(versions, list) else []
    return next(filter(None, reversed(texts)), "")
