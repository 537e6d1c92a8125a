"""What an import doubts about a flight, and which figures of a run that weakens."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from rogena_sim.model.flight import Flight
from rogena_sim.model.text import counted

Figure = Literal["separation", "conflicts", "distance", "fuel"]


class Doubt(NamedTuple):
    """It weakens some figures `always`, and others only `on_route`: in runs whose flights fly their way points."""

    words: str
    always: tuple[Figure, ...] = ()
    on_route: tuple[Figure, ...] = ()


# The keys are the words of a schedule's column `doubts`.
DOUBTS = {
    "sparse": Doubt("points minutes apart", ("distance",), ("separation", "conflicts")),
    "levels": Doubt("altitudes that seem not to be pressure levels", ("separation", "conflicts")),
    "gap": Doubt("an assumed path through a gap in coverage", ("distance",), ("separation", "conflicts", "fuel")),
    "plan": Doubt("a flight plan in place of a track", on_route=("separation", "conflicts")),
    "airports": Doubt("airports that do not fit the track", on_route=("separation",)),
    "listed": Doubt("a path assumed from a flight list", ("separation", "conflicts", "distance", "fuel")),
}


def count_doubts(flights: Iterable[Flight]) -> dict[str, int]:
    """How many flights have each doubt, the commonest first."""
    return dict(Counter(name for flight in flights for name in flight.doubts).most_common())


def doubts_in_words(counts: Mapping[str, int], flights: int) -> str:
    """As in "points minutes apart (150 of 200 flights); a gap in coverage (3)"."""
    whole = [f" of {counted(flights, 'flight')}", *[""] * len(counts)]
    return "; ".join(f"{DOUBTS[name].words} ({counts[name]:,}{of})" for name, of in zip(counts, whole, strict=False))
