"""Which airport each code of a flight list means. Over 400 of the FAA's codes are another airport's at IATA."""

import logging
from collections.abc import Sequence

import numpy as np

from rogena_sim.flying.sources.designators import KNOWN, designator_of
from rogena_sim.formats.tables.cells import parse_numbers, without_thousands_marks
from rogena_sim.formats.tables.columns import Columns
from rogena_sim.importing.account import Account
from rogena_sim.importing.recording import Label
from rogena_sim.model.airports import FAA, IATA, Aerodrome, airports_of, apart_nm
from rogena_sim.model.flight import Position
from rogena_sim.model.text import some

_SAME_AIRPORT_NM = 20.0
_TELLING_AIRPORTS = 5
# Our own assumptions of what no type of a class can fly without a stop. Other classes reach any airport.
_RANGES_NM = {"medium_jet": 4800, "regional_jet": 2600, "turboprop": 3000, "piston": 2000, "helicopter": 900}
_DISTANCE_FACTOR = 2.0  # A listed distance may be in NM, miles or kilometres.


def airports_of_rows(
    rows: Columns, labels: Sequence[Label], account: Account
) -> tuple[list[Aerodrome | None], list[Aerodrome | None]]:
    """The origin and the destination of each row; None where it is unknown.

    A code is held against the row's own position, then against its distance and its type, and then against the
    other codes of the list.
    """
    codes = {code for label in labels for code in (label.origin, label.destination)}
    system = _system_of(codes)
    meanings = {code: _meanings(code, system) for code in codes}
    starts = _placed(rows, "origin", [meanings[label.origin] for label in labels], account)
    ends = _placed(rows, "destination", [meanings[label.destination] for label in labels], account)
    distances = parse_numbers(without_thousands_marks(rows.cells("distance")))
    guessed: dict[str, str] = {}
    for row, label in enumerate(labels):
        if len(starts[row]) * len(ends[row]) < 2:
            continue
        pairs = [(start, end) for start in starts[row] for end in ends[row]]
        pairs = [pair for pair in pairs if _can_be_flown(*pair, label.aircraft_type, distances[row])] or pairs
        starts[row], ends[row] = [pairs[0][0]], [pairs[0][1]]
        for at, code in enumerate((label.origin, label.destination)):
            other_code = (label.destination, label.origin)[at]
            if len({pair[at] for pair in pairs}) > 1 and FAA in airports_of(other_code):
                guessed[code] = f"{code} ({pairs[0][at].timezone})"
    if guessed:
        logging.getLogger(__name__).warning(
            "%s: IATA and the FAA give these codes to different airports, and they are read as %s: %s. "
            "If that is wrong, give ICAO codes.",
            rows.file,
            "the FAA's" if system == FAA else "IATA's",
            some(guessed.values()),
        )
    return [each[0] if each else None for each in starts], [each[0] if each else None for each in ends]


def _system_of(codes: set[str]) -> str:
    """The FAA's if more codes are its alone than IATA's alone, or if a list of some length keeps to its airports."""
    systems = [set(airports_of(code)) & {FAA, IATA} for code in codes]
    only_iata = systems.count({IATA})
    domestic = not only_iata and systems.count({FAA, IATA}) > _TELLING_AIRPORTS
    return FAA if domestic or systems.count({FAA}) > only_iata else IATA


def _meanings(code: str, system: str) -> list[Aerodrome]:
    """The different airports of a code, the likeliest first. One of four letters is ICAO's if ICAO has it."""
    airports = airports_of(code)
    if len(code) != 3:
        return list(airports.values())[:1]
    return list(dict.fromkeys(airports[each] for each in (system, IATA, FAA) if each in airports))


def _placed(rows: Columns, role: str, meanings: list[list[Aerodrome]], account: Account) -> list[list[Aerodrome]]:
    """Where a row has a position, only the airport that lies there; or else the position itself."""
    latitudes = parse_numbers(rows.cells(f"{role}_latitude"))
    longitudes = parse_numbers(rows.cells(f"{role}_longitude"))
    stated = (abs(latitudes) <= 90) & (abs(longitudes) <= 180) & ((latitudes != 0) | (longitudes != 0))
    elsewhere = np.zeros(len(meanings), bool)
    for row in np.flatnonzero(stated).tolist():
        position = Position(float(longitudes[row]), float(latitudes[row]))
        there = [each for each in meanings[row] if apart_nm(each.position, position) <= _SAME_AIRPORT_NM]
        elsewhere[row] = bool(meanings[row]) and not there
        meanings[row] = there[:1] or [Aerodrome(position, 0.0)]
    account.mend(elsewhere, "airports put at the position in their row, and not where their code lies")
    return meanings


def _can_be_flown(start: Aerodrome, end: Aerodrome, aircraft_type: str, listed_distance: float) -> bool:
    length_nm = apart_nm(start.position, end.position)
    if listed_distance > 0:
        return listed_distance / _DISTANCE_FACTOR <= length_nm <= listed_distance * _DISTANCE_FACTOR
    category = KNOWN.get(designator_of(aircraft_type))
    kind = category.kind if category else ""
    return all(
        length_nm <= range_nm for start_of_kind, range_nm in _RANGES_NM.items() if kind.startswith(start_of_kind)
    )
