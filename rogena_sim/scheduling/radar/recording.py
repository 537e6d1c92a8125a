"""Recorded tracks, and the account of what became of them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyproj
from numpy.typing import NDArray

from rogena_sim.model.units import M_PER_NM, Floats, Ints

WGS84 = pyproj.Geod(ellps="WGS84")


class Label(NamedTuple):
    """What a row says about its flight."""

    callsign: str = ""
    aircraft_type: str = ""
    origin: str = ""
    destination: str = ""


class Source(NamedTuple):
    """Whose track it is. Unless `is_flight`, the key is an aircraft's or a callsign, and may cover many flights."""

    key: str
    is_flight: bool


class Track(NamedTuple):
    """Points in order of time. An unknown altitude is NaN; `label` counts into the recording's labels."""

    time_s: Floats
    longitude: Floats
    latitude: Floats
    altitude_ft: Floats
    label: NDArray[np.int32]
    on_ground: NDArray[np.bool_]

    def take(self, rows: slice | Ints | NDArray[np.bool_]) -> "Track":
        return Track(*(column[rows] for column in self))  # type: ignore[arg-type]

    def steps_nm(self) -> Floats:
        return np.asarray(np.divide(WGS84.line_lengths(self.longitude, self.latitude), M_PER_NM))


@dataclass
class Account:
    """What was read, and what was dropped, by reason."""

    rows: int = 0
    flights: int = 0
    returns: int = 0
    mended_altitudes: int = 0
    dropped_points: Counter[str] = field(default_factory=Counter)
    dropped_flights: Counter[str] = field(default_factory=Counter)
    dropped_visits: Counter[str] = field(default_factory=Counter)

    def keep(self, track: Track, wanted: NDArray[np.bool_], reason: str) -> Track:
        """The wanted points. The others are counted under the reason."""
        dropped = len(wanted) - np.count_nonzero(wanted)
        if dropped:
            self.dropped_points[reason] += int(dropped)
        return track.take(wanted) if dropped else track

    def in_words(self, kept: int) -> str:
        def reasons(counts: Counter[str]) -> str:
            return f"{counts.total():,}: " + "; ".join(f"{n:,} {reason}" for reason, n in counts.most_common())

        returns = f", {self.returns:,} of them a flight that left and came back" if self.returns else ""
        lines = {
            "Read": f"{self.flights:,} flights in {self.rows:,} rows",
            "Kept": f"{kept:,} flights{returns}",
            "Dropped": reasons(self.dropped_flights) if self.dropped_flights else "no flights",
            "Other visits dropped": reasons(self.dropped_visits) if self.dropped_visits else "",
            "Points dropped": reasons(self.dropped_points) if self.dropped_points else "none",
            "Altitudes mended": f"{self.mended_altitudes:,} missing or impossible" if self.mended_altitudes else "",
        }
        return "\n".join(f"{label:<22}{line}" for label, line in lines.items() if line)


@dataclass
class Recording:
    """All points, by source and then by time. Those of `sources[n]` run from `starts[n]` up to `starts[n + 1]`."""

    points: Track
    sources: list[Source]
    starts: Ints
    labels: list[Label]
    account: Account
