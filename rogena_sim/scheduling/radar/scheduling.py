"""The schedule of a recording."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rogena_sim.model import limits
from rogena_sim.model.flight import Flight, Schedule
from rogena_sim.model.units import FT_PER_FL, S_PER_HOUR
from rogena_sim.scheduling.radar import outline
from rogena_sim.scheduling.radar.cleaning import believable, flights_in, with_sound_altitudes
from rogena_sim.scheduling.radar.clipping import Region, visits
from rogena_sim.scheduling.radar.recording import Label, Recording, Source, Track

_AT_THE_LEVEL_FT = 50.0
_ROUND_TRIP = 0.1  # of the length flown, between entry and exit


@dataclass(frozen=True)
class Selection:
    """What to keep. With `level_fl`, only the stretches flown at that level. `gap_s` ends a flight."""

    region: Region = field(default_factory=Region)
    level_fl: float | None = None
    shortest_s: float = 60.0
    gap_s: float | None = None


def schedule_of(
    recording: Recording, selection: Selection, progress: Callable[[float, float], None] = lambda done, total: None
) -> Schedule:
    """A flight for each visit to the region. All that is left out goes into the recording's account."""
    if selection.level_fl is not None:
        level_ft = selection.level_fl * FT_PER_FL
        band = replace(selection.region, low_ft=level_ft - _AT_THE_LEVEL_FT, high_ft=level_ft + _AT_THE_LEVEL_FT)
        selection = replace(selection, region=band)
    flights: list[Flight] = []
    for index, source in enumerate(recording.sources):
        points = recording.points.take(slice(*recording.starts[index : index + 2]))
        for track in flights_in(points, source.is_flight, selection.gap_s, recording.account):
            flights += _flights(track, source, recording, selection)
        progress(index + 1, len(recording.sources))
    return Schedule(tuple(_with_unique_ids(flights)))


def _flights(track: Track, source: Source, recording: Recording, selection: Selection) -> list[Flight]:
    account = recording.account
    account.flights += 1
    stays = _stays(track, recording, selection.region)
    results = [stays] if isinstance(stays, str) else [_flight(stay, selection) for stay in stays]
    kept = [each for each in results if isinstance(each, Flight)]
    reasons = [each for each in results if isinstance(each, str)]
    if not kept:
        account.dropped_flights[reasons.pop(0)] += 1
    account.dropped_visits.update(reasons)
    account.returns += max(len(kept) - 1, 0)
    label = _usual_label(track, recording.labels) if kept else Label()
    flight_id = source.key if source.is_flight else label.callsign or source.key
    return [replace(flight, flight_id=flight_id, **label._asdict()) for flight in kept]


def _stays(track: Track, recording: Recording, region: Region) -> list[Track] | str:
    """The visits of one flight, or why it has none."""
    too_few = "with under two usable positions in the air"
    if len(track.time_s) < 2:
        return too_few
    if not region.near_steps(track).any():
        return "outside the region or its levels"
    track = believable(track, recording.account)
    if len(track.time_s) < 2:
        return too_few
    sound = with_sound_altitudes(track, recording.account)
    if sound is None:
        return "without a usable altitude"
    return list(visits(sound, region)) or "outside the region or its levels"


def _flight(stay: Track, selection: Selection) -> Flight | str:
    """The flight of a visit, as yet without a name, or why there is none."""
    duration_s = float(stay.time_s[-1] - stay.time_s[0])
    if duration_s < max(selection.shortest_s, 1.0):
        return f"inside for under {max(selection.shortest_s, 1.0):g} s"
    length_nm = float(stay.steps_nm().sum())
    speed_kt = round(length_nm / duration_s * S_PER_HOUR, 1)
    if not limits.SLOWEST_KT <= speed_kt <= limits.FASTEST_KT:
        return f"with a mean speed outside {limits.SLOWEST_KT:g} to {limits.FASTEST_KT:g} kt"
    if stay.take(np.array([0, -1])).steps_nm()[0] < max(_ROUND_TRIP * length_nm, 0.02):
        return "ending where they began"
    ends = (outline.position(stay, 0), outline.position(stay, -1), outline.level(stay, 0), outline.level(stay, -1))
    flight = Flight("", round(float(stay.time_s[0]), 1), *ends, speed_kt=speed_kt, reference_nm=round(length_nm, 3))
    flight = replace(flight, duration_s=round(duration_s, 1), paced=True)
    route, fl = outline.waypoints(stay), selection.level_fl
    if fl is None:
        return replace(flight, cruise_fl=outline.cruise_fl(stay), waypoints=route)
    return replace(flight, entry_fl=fl, exit_fl=fl, waypoints=tuple(point._replace(fl=None) for point in route))


def _usual_label(track: Track, labels: Sequence[Label]) -> Label:
    """The commonest stated value of each field, since a few rows may be garbled or blank."""
    votes: list[Counter[str]] = [Counter() for _ in Label._fields]
    for code, count in zip(*np.unique(track.label, return_counts=True), strict=True):
        for tally, value in zip(votes, labels[code], strict=True):
            tally[value] += int(count) if value else 0
    return Label(*(max(sorted(tally), key=tally.__getitem__) for tally in votes))


def _with_unique_ids(flights: list[Flight]) -> Iterator[Flight]:
    """A name's later flights get _2, _3 and so on."""
    taken = {flight.flight_id for flight in flights}
    uses: Counter[str] = Counter()
    for flight in sorted(flights, key=lambda each: (each.entry_time_s, each.flight_id, each.entry)):
        name = new = flight.flight_id
        uses[name] += 1
        if uses[name] > 1:
            while (new := f"{name}_{uses[name]}") in taken:
                uses[name] += 1
            taken.add(new)
        yield replace(flight, flight_id=new)
