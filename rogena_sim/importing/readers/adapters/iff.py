"""NASA's Integrated Flight Format (IFF): US radar data as CSV, with a record's type in its first field."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.files.text import find_encoding, open_text
from rogena_sim.formats.tables.cells import parse_numbers
from rogena_sim.formats.tables.chunks import CHUNK_ROWS
from rogena_sim.importing.readers.adapters.documents import times_of
from rogena_sim.importing.recording import Label, NoTracksError, Points
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL

WORDS = "NASA's IFF"

_FLIGHT, _POINT = "2", "3"
# Places in a record, counted from 0. The first four are in both types.
_RECORD_TYPE, _TIME, _KEY = range(3)
_CALLSIGN = 7
_AIRCRAFT_TYPE, _ORIGIN, _DESTINATION = 9, 10, 11
_ESTIMATED_ORIGIN, _ESTIMATED_DESTINATION = 13, 14
_LATITUDE, _LONGITUDE, _HUNDREDS_OF_FEET = 9, 10, 11
_FIELDS = 15

_VERSION_RECORD = re.compile(r'^\W*1(?:\.0)?"?\s*([,;\t|])\W*IFF\b', re.M | re.I)
# For an excerpt without that record. Only a file's first line counts, as a table's rows can look like this too.
_FIRST_RECORD = re.compile(r"[234]([,;\t|])\d{9,10}(?:\.\d+)?\1\d+\1(?:[^,;\t|\n]*\1){5}\d\1")


def begins(head: str) -> bool:
    return bool(_delimiter(head))


def _delimiter(head: str) -> str:
    found = _VERSION_RECORD.search(head) or _FIRST_RECORD.match(head.lstrip())
    return found[1] if found else ""


def read(file: PlainFile, encoding: str) -> Iterator[Points]:
    size_bytes = file.path.stat().st_size
    flights: dict[str, Label] = {}
    any_points = False
    with open_text(file, find_encoding(file, encoding)) as stream:
        delimiter = _delimiter(stream.read(2**16)) or ","
        stream.seek(0)
        points = _point_records(iter(stream.readline, ""), delimiter, flights, file.name)
        while batch := list(islice(points, CHUNK_ROWS)):
            any_points = True
            yield _points(batch, flights, stream.buffer.tell() / size_bytes)  # type: ignore[attr-defined]
    if not any_points:
        raise NoTracksError(Fault("this IFF file has no points (records of type 3)", "Fetch it again", file.name))


def _point_records(
    lines: Iterator[str], delimiter: str, flights: dict[str, Label], file: str
) -> Iterator[tuple[int, list[str]]]:
    """Each with its line. The flights that they belong to go into `flights`."""
    for number, line in enumerate(lines, 1):
        cells = line.split(delimiter, _FIELDS)
        if '"' in line:
            # Each line stands alone, so that a stray quotation mark in a scratch pad swallows no others.
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                problem = f"this record cannot be split into fields ({error})"
                raise InputError(Fault(problem, "Remove it", file, number)) from None
        record_type = _whole_number(cells[_RECORD_TYPE])
        if record_type not in (_FLIGHT, _POINT):
            continue
        cells += [""] * (_FIELDS - len(cells))
        key = cells[_KEY] = _whole_number(cells[_KEY])
        if record_type == _FLIGHT:
            # A flight keeps the callsign that it had first, since that is part of its id.
            callsign = flights[key].callsign if key in flights else _known(cells, _CALLSIGN)
            origin = _known(cells, _ORIGIN, _ESTIMATED_ORIGIN)
            destination = _known(cells, _DESTINATION, _ESTIMATED_DESTINATION)
            flights[key] = Label(callsign, _known(cells, _AIRCRAFT_TYPE), origin, destination)
            continue
        if key not in flights:
            flights[key] = Label(_known(cells, _CALLSIGN))
        yield number, cells


def _whole_number(text: str) -> str:
    """Programs that save a table again may write 3 as 3.0."""
    return text.strip().removesuffix(".0")


def _known(cells: Sequence[str], *places: int) -> str:
    """The first of these fields that is not missing."""
    return next(filter(None, (cells[place].strip().strip("?") for place in places)), "")


def _points(records: Sequence[tuple[int, list[str]]], flights: dict[str, Label], done: float) -> Points:
    def column(place: int) -> list[str]:
        return [cells[place] for _, cells in records]

    keys = column(_KEY)
    labels = [flights[key] for key in keys]
    # A key is unique only within its file.
    ids = {key: f"{flights[key].callsign}-{key}".lstrip("-") if key.strip("?") else "" for key in set(keys)}
    return Points(
        key=[ids[key] for key in keys],
        is_flight=True,
        time_s=times_of(column(_TIME)),
        longitude=parse_numbers(column(_LONGITUDE)),
        latitude=parse_numbers(column(_LATITUDE)),
        altitude_ft=parse_numbers(column(_HUNDREDS_OF_FEET)) * FT_PER_FL,
        callsign=[label.callsign for label in labels],
        aircraft_type=[label.aircraft_type for label in labels],
        origin=[label.origin for label in labels],
        destination=[label.destination for label in labels],
        lines=[line for line, _ in records],
        done=done,
    )
