"""What the readers hand to the rest of the import: recorded points, or the rows of flight lists."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rogena_sim.formats.tables.cells import is_blank
from rogena_sim.importing.account import Account, Mask
from rogena_sim.model.airports import Aerodrome
from rogena_sim.model.errors import InputError
from rogena_sim.model.units import Floats, Ints

Texts = str | Sequence[str]


_CONTROL = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")


@lru_cache(maxsize=2**15)
def tidy(text: str) -> str:
    """A name without padding or control characters; empty for a word that stands for a missing value."""
    return "" if is_blank(text) else _CONTROL.sub("", text).strip()


class NoTracksError(InputError):
    """A file holds something else."""


class Label(NamedTuple):
    """What a row says about its flight."""

    callsign: str = ""
    aircraft_type: str = ""
    origin: str = ""
    destination: str = ""


class TrackSource(NamedTuple):
    """Whose track it is. Unless `is_flight`, the key is an aircraft's or a callsign, and may cover many flights."""

    key: str
    is_flight: bool


@dataclass(frozen=True)
class Points:
    """Some points of a file, in any order and not yet cleaned. An unreadable number is NaN.

    `key` says whose each point is. If `is_flight`, a key stands for one flight; otherwise it is an aircraft's or a
    callsign, and the import finds its flights. Each text is given for every point, or once for all. `lines` says
    where the points stand in the file, and `done` how much of the file has been read.
    """

    key: Texts
    is_flight: bool
    time_s: Floats
    longitude: Floats
    latitude: Floats
    altitude_ft: Floats
    on_ground: Mask | None = None
    starts_leg: Mask | None = None
    callsign: Texts = ""
    aircraft_type: Texts = ""
    origin: Texts = ""
    destination: Texts = ""
    lines: Sequence[int] | None = None
    done: float = 1.0

    def where(self, wanted: Mask) -> "Points":
        if wanted.all():
            return self
        changes: dict[str, Any] = {}
        for name, column in vars(self).items():
            if isinstance(column, np.ndarray):
                changes[name] = column[wanted]
            elif isinstance(column, Sequence) and not isinstance(column, str):
                changes[name] = list(compress(column, wanted.tolist()))
        return replace(self, **changes)


class Plots(NamedTuple):
    """Points as they were recorded. An unknown altitude is NaN; `source` and `label` count into a recording's lists."""

    source: NDArray[np.int32]
    time_s: Floats
    longitude: Floats
    latitude: Floats
    altitude_ft: Floats
    label: NDArray[np.int32]
    on_ground: Mask
    starts_leg: Mask

    def take(self, rows: slice | Ints | Mask) -> "Plots":
        return Plots._make(column[rows] for column in self)


class Departure(NamedTuple):
    """A row of a flight list. `flight_id` may be empty, and `cruise_fl` is None unless the list has it."""

    flight_id: str
    label: Label
    start: Aerodrome
    end: Aerodrome
    take_off_s: float
    cruise_fl: float | None
    diverted: bool


@dataclass
class Recording:
    """All points, by source and then by time; or in their place, the rows of flight lists.

    `planned` says for each source whether its points are those of a flight plan.
    """

    plots: Plots
    sources: list[TrackSource]
    labels: list[Label]
    account: Account
    planned: Mask
    departures: Sequence[Departure] = ()
