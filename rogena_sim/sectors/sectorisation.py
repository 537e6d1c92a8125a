"""The sectors that the names in users' tables stand for."""

from collections.abc import Iterable, Mapping


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def matched(declared: Mapping[str, float], names: Iterable[str]) -> tuple[dict[str, float], list[str]]:
    """The capacities under the sectors' own names, and the declared names that match no sector.

    A name that no sector has exactly may differ from one sector's in case and spacing.
    """
    exact = set(names)
    by_folded: dict[str, list[str]] = {}
    for name in exact - declared.keys():
        by_folded.setdefault(_folded(name), []).append(name)
    capacities: dict[str, float] = {}
    unmatched: list[str] = []
    for name, capacity_per_h in declared.items():
        candidates = [name] if name in exact else by_folded.pop(_folded(name), [])
        if len(candidates) == 1:
            capacities[candidates[0]] = capacity_per_h
        else:
            unmatched.append(name)
    return capacities, unmatched
