"""The account of an import: what became of every point and flight."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from rogena_sim.model.doubts import count_doubts, doubts_in_words
from rogena_sim.model.flight import Flight
from rogena_sim.model.text import counted

Mask = NDArray[np.bool_]


@dataclass
class Account:
    """What was read, and what was dropped or mended, by reason."""

    rows: int = 0
    flights: int = 0
    returns: int = 0
    round_trips: int = 0
    coarse_routes: int = 0
    dropped_points: Counter[str] = field(default_factory=Counter)
    dropped_flights: Counter[str] = field(default_factory=Counter)
    dropped_visits: Counter[str] = field(default_factory=Counter)
    mended: Counter[str] = field(default_factory=Counter)

    def drop_points(self, dropped: Mask, reason: str) -> None:
        self.dropped_points += Counter({reason: int(np.count_nonzero(dropped))})

    def drop_tracks(self, count: int, reason: str) -> None:
        """Count tracks in which no flight was found as flights that were read and dropped."""
        self.flights += count
        self.dropped_flights += Counter({reason: count})

    def count_visits(self, flights: int, numbers: Sequence[int], reasons: Sequence[str], outside: str) -> None:
        """Count the visits of some flights, given whose each one is, and the reason against it if there is one.

        A flight none of whose visits is kept is dropped for the reason of its first, or else as `outside`.
        """
        by_flight: dict[int, list[str]] = {}
        for number, reason in zip(numbers, reasons, strict=True):
            by_flight.setdefault(number, []).append(reason)
        self.dropped_flights += Counter({outside: flights - len(by_flight)})
        for own in by_flight.values():
            self.returns += max(own.count("") - 1, 0)
            if all(own):
                self.dropped_flights[own.pop(0)] += 1
            for reason in filter(None, own):
                self.dropped_visits[reason] += 1

    def mend(self, mended: Mask, what: str) -> None:
        self.mended += Counter({what: int(np.count_nonzero(mended))})

    def in_words(self, kept: Sequence[Flight]) -> str:
        among_kept = {
            "a flight that left and came back": self.returns,
            "ending where they began, with a fixed route": self.round_trips,
            "too winding for the limit on way points, and so less exact": self.coarse_routes,
        }
        remarks = "".join(f"; {count:,} of them {words}" for words, count in among_kept.items() if count)
        lines = {
            "Read": f"{counted(self.flights, 'flight')} in {counted(self.rows, 'row')}",
            "Kept": counted(len(kept), "flight") + remarks,
            "Dropped": _with_total(self.dropped_flights) or "no flights",
            "Other visits dropped": _with_total(self.dropped_visits),
            "Points dropped": _with_total(self.dropped_points) or "none",
            "Mended": _listed(self.mended),
            "In doubt": doubts_in_words(count_doubts(kept), len(kept)),
        }
        return "\n".join(f"{label:<22}{line}" for label, line in lines.items() if line)


def _listed(counts: Counter[str]) -> str:
    return "; ".join(f"{count:,} {words}" for words, count in counts.most_common())


def _with_total(counts: Counter[str]) -> str:
    return f"{counts.total():,}: {_listed(counts)}" if counts else ""
