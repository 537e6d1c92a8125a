"""The schedule of a recording, whether it holds tracks or flight lists."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from rogena_sim.importing.lists.flights import listed_flights
from rogena_sim.importing.recording import Recording
from rogena_sim.importing.tracks.clipping import Selection
from rogena_sim.importing.tracks.flights import recorded_flights
from rogena_sim.model.flight import Flight, Schedule


def schedule_of(
    recording: Recording, selection: Selection, progress: Callable[[float, float], None] = lambda done, total: None
) -> Schedule:
    """A flight for each visit to the region. All that is left out goes into the recording's account."""
    flights = listed_flights(recording.departures, selection, recording.account)
    flights += recorded_flights(recording, selection, progress)
    return Schedule(tuple(_with_unique_ids(flights)))


def _with_unique_ids(flights: Sequence[Flight]) -> Iterator[Flight]:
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
