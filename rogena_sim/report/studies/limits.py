"""The three things that "capacity" can mean. Every figure says which of them it is."""

from collections.abc import Collection

from rogena_sim.studies.capacity.criterion import LimitKind

NAMES: dict[LimitKind, str] = {
    "geometric": "geometric limit",
    "uncertainty": "limit under uncertainty",
    "controllers": "controllers' limit",
}
MEANINGS: dict[LimitKind, str] = {
    "geometric": "what fits into the airspace if every path is known exactly",
    "uncertainty": "what the planner can keep apart when its predictions err",
    "controllers": "what the controllers of a sector can work",
}
_HOW_TO_FIND: dict[LimitKind, str] = {
    "geometric": "a search without prediction errors",
    "uncertainty": "a search with --preset realistic",
    "controllers": "--by-sector",
}


def kinds_in_words(meant: Collection[LimitKind]) -> str:
    """Sentences that say which limit a figure is, and how the others are found."""
    this = "; in other seeds, ".join(f"the {NAMES[kind]}: {MEANINGS[kind]}" for kind in meant)
    others = [
        f"The {NAMES[kind]} is another figure, from {how}." for kind, how in _HOW_TO_FIND.items() if kind not in meant
    ]
    return " ".join([f"This is {this}.", *others])
