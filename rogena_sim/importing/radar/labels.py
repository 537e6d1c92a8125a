"""What flights are called."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rogena_sim.importing.radar.recording import Label
from rogena_sim.importing.radar.tracks import Runs, Tracks
from rogena_sim.model.flight import Flight


def usual_labels(tracks: Tracks, labels: Sequence[Label]) -> dict[int, Label]:
    """By track number, the commonest stated value of each field, since a few rows may be garbled or blank."""
    runs = Runs.of_equal(tracks.number, tracks.label)
    counts = (runs.lasts - runs.firsts + 1).tolist()
    votes: dict[int, dict[int, int]] = {}
    numbers = tracks.number[runs.firsts].tolist()
    for number, code, count in zip(numbers, tracks.label[runs.firsts].tolist(), counts, strict=True):
        tally = votes.setdefault(number, {})
        tally[code] = tally.get(code, 0) + count
    return {number: _elected(tally, labels) for number, tally in votes.items()}


def _elected(tally: dict[int, int], labels: Sequence[Label]) -> Label:
    if len(tally) == 1:
        return labels[next(iter(tally))]
    fields: list[Counter[str]] = [Counter() for _ in Label._fields]
    for code, count in tally.items():
        for votes, value in zip(fields, labels[code], strict=True):
            votes[value] += count if value else 0
    return Label._make(max(sorted(votes), key=votes.__getitem__) for votes in fields)


def with_unique_ids(flights: Sequence[Flight]) -> Iterator[Flight]:
    """A name's later flights get _2, _3 and so on."""
    taken = {flight.flight_id for flight in flights}
    uses: dict[str, int] = {}
    for flight in sorted(flights, key=lambda each: (each.entry_time_s, each.flight_id, each.entry)):
        name = flight.flight_id
        uses[name] = uses.get(name, 0) + 1
        if uses[name] == 1:
            yield flight
            continue
        while (numbered := f"{name}_{uses[name]}") in taken:
            uses[name] += 1
        taken.add(numbered)
        yield replace(flight, flight_id=numbered)
