"""The steps from a recording to its flights, in order."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from rogena_sim.importing.account import Mask
from rogena_sim.importing.recording import Label, Plots, Recording
from rogena_sim.importing.tracks import altitudes, doubts, gaps, ground, jitter, outline, positions, possible
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.importing.tracks.clipping import Selection, visits
from rogena_sim.model import limits
from rogena_sim.model.flight import Flight
from rogena_sim.model.units import FT_PER_FL, S_PER_HOUR, Floats, Ints

_BATCH_POINTS = 50_000  # so that the working arrays stay in the processor's cache
_MOSTLY_OFF_LEVEL = 1 / 3  # of the flights that cruise
_NO_FLIGHT_S = 12 * S_PER_HOUR
# A round trip ends within this share of its length from where it began; or within the second, at the same airport.
_ROUND_TRIP = 0.2
_ROUND_TRIP_BY_AIRPORTS = 0.5


def recorded_flights(
    recording: Recording, selection: Selection, progress: Callable[[float, float], None]
) -> list[Flight]:
    """A flight for each visit to the region. All that is left out goes into the recording's account."""
    finder = _Finder(recording, selection)
    flights: list[Flight] = []
    done = 0
    for plots in _batches(recording.plots, max(selection.gap_s or 0, _NO_FLIGHT_S)):
        flights += finder.flights(plots)
        done += len(plots.source)
        progress(done, len(recording.plots.source))
    if finder.off_level > _MOSTLY_OFF_LEVEL * finder.cruising:
        # Then the others are on a level only by chance.
        return [replace(flight, doubts=tuple(dict.fromkeys((*flight.doubts, "levels")))) for flight in flights]
    return flights


def _batches(plots: Plots, gap_s: float) -> Iterator[Plots]:
    """Whole flights, few enough that the working arrays stay small. No flight has a longer gap than this."""
    ends = np.flatnonzero((np.diff(plots.source) != 0) | (np.diff(plots.time_s) > gap_s)) + 1
    ends = np.append(ends, len(plots.source))
    first = 0
    while first < len(plots.source):
        end = int(ends[min(int(ends.searchsorted(first + _BATCH_POINTS)), len(ends) - 1)])
        yield plots.take(slice(first, end))
        first = end


class _Finder:
    """It counts the flights that are `cruising`, and those of them that do so `off_level`."""

    def __init__(self, recording: Recording, selection: Selection) -> None:
        self.cruising = 0
        self.off_level = 0
        self._recording = recording
        self._account = recording.account
        self._selection = selection
        self._volume = selection.volume()
        self._is_flight = np.array([source.is_flight for source in recording.sources])
        self._callsigns = np.array([label.callsign for label in recording.labels])
        self._slowest_kt = np.array([possible.slowest_of_type_kt(label.aircraft_type) for label in recording.labels])

    def flights(self, plots: Plots) -> list[Flight]:
        flown = self._flown(Tracks.of(plots))
        labels = _usual_labels(flown, self._recording.labels)
        stays, numbers = visits(gaps.with_hidden_cruises(flown, labels, self._account), self._volume)
        stay_labels = [labels[number] for number in numbers.tolist()]
        reasons = self._reasons_against(stays, stay_labels)
        self._account.count_visits(len(labels), numbers.tolist(), reasons, self._selection.outside())
        kept = np.array([not reason for reason in reasons], bool)
        kept_labels = [label for label, reason in zip(stay_labels, reasons, strict=True) if not reason]
        stays = stays.where(stays.runs.spread(kept))
        return self._described(stays, kept_labels, self._doubts(flown, stays, numbers[kept], labels), plots.time_s)

    def _doubts(self, flown: Tracks, stays: Tracks, numbers: Ints, labels: dict[int, Label]) -> list[tuple[str, ...]]:
        """The doubts of each visit. A plan has few points by design."""
        if not len(stays):
            return []
        cruising, off_level = doubts.cruises(flown)
        self.cruising += int(cruising.sum())
        self.off_level += int(off_level.sum())
        found = doubts.doubts_of_visits(flown, stays, numbers, labels)
        found["plan"] = self._recording.planned[stays.source[stays.runs.firsts]]
        found["sparse"] &= ~found["plan"]
        found["gap"] &= ~found["plan"]
        return [tuple(compress(found, row)) for row in zip(*found.values(), strict=True)]

    def _flown(self, tracks: Tracks) -> Tracks:
        """A track for each flight, as an aircraft can have flown it."""
        account = self._account
        tracks = positions.without_repeated_times(tracks, account)
        tracks = gaps.cut_at_gaps(tracks, self._is_flight, self._callsigns, self._selection.gap_s)
        tracks = positions.with_sound_positions(tracks, account)
        tracks = altitudes.with_sound_altitudes(tracks, account)
        has_altitude = np.isfinite(tracks.altitude_ft)
        account.drop_tracks(int((~has_altitude[tracks.runs.firsts]).sum()), "without a usable altitude")
        flown = ground.airborne(tracks.where(has_altitude), self._slowest_kt, account)
        account.flights += len(flown.runs.firsts)
        return altitudes.on_levels(jitter.steadied(flown, account))

    def _reasons_against(self, stays: Tracks, labels: list[Label]) -> list[str]:
        """For each visit, why it is no flight; empty if it is one."""
        runs = stays.runs
        shortest_s = max(self._selection.shortest_s, 1.0)
        duration_s = runs.sum(stays.steps_s)
        speed_kt = _mean_speeds_kt(stays)
        mean_ft = runs.sum(stays.altitude_ft * stays.steps_s) / np.maximum(duration_s, 1e-9)
        of_type_kt = np.array([possible.slowest_of_type_kt(label.aircraft_type) for label in labels])
        faults = {
            f"inside for under {shortest_s:g} s": duration_s.round(1) < shortest_s,
            f"with a mean speed outside {limits.SLOWEST_KT:g} to {limits.FASTEST_KT:g} kt": (
                (speed_kt < limits.SLOWEST_KT) | (speed_kt > limits.FASTEST_KT)
            ),
            "too slow for their type and level": speed_kt < possible.slowest_kt(of_type_kt, mean_ft),
            "staying in one place": _round_trips(stays, labels) & ~outline.leaves_its_entry(stays),
        }
        return list(np.select(list(faults.values()), list(faults), "").tolist())

    def _described(
        self, stays: Tracks, labels: list[Label], doubted: list[tuple[str, ...]], recorded_s: Floats
    ) -> list[Flight]:
        """An entry at one of the `recorded_s` keeps its milliseconds. Other times are good to a tenth of a second."""
        runs = stays.runs
        level_fl = self._selection.level_fl
        levels_fl = (
            np.round(stays.altitude_ft / FT_PER_FL) if level_fl is None else np.full(len(stays), level_fl, float)
        )
        levels_fl += 0.0  # -0.0 would be written as such
        length_nm = runs.sum(stays.steps_nm)
        round_trips = _round_trips(stays, labels)
        routes, coarse = outline.routes(stays, with_levels=level_fl is None)
        self._account.round_trips += int(round_trips.sum())
        self._account.coarse_routes += int(coarse.sum())
        sources = [self._recording.sources[code] for code in stays.source[runs.firsts].tolist()]
        entry_times_s = stays.time_s[runs.firsts]
        entry_times_s = np.where(np.isin(entry_times_s, recorded_s), entry_times_s.round(3), entry_times_s.round(1))
        entries = outline.positions(stays, runs.firsts)
        exits = outline.positions(stays, runs.lasts)
        entry_levels_fl = levels_fl[runs.firsts].tolist()
        exit_levels_fl = levels_fl[runs.lasts].tolist()
        cruise_levels_fl = outline.cruise_levels_fl(stays).tolist()
        speeds_kt = _mean_speeds_kt(stays).tolist()
        lengths_nm = length_nm.round(3).tolist()
        durations_s = outline.elapsed_s(stays)[runs.lasts].tolist()
        return [
            Flight(
                flight_id=source.key if source.is_flight else label.callsign or source.key,
                entry_time_s=float(entry_times_s[at]),
                entry=entries[at],
                exit=exits[at],
                entry_fl=entry_levels_fl[at],
                exit_fl=exit_levels_fl[at],
                aircraft_type=label.aircraft_type,
                speed_kt=speeds_kt[at],
                cruise_fl=cruise_levels_fl[at] if level_fl is None else None,
                waypoints=routes[at],
                reference_nm=lengths_nm[at],
                callsign=label.callsign,
                origin=label.origin,
                destination=label.destination,
                duration_s=durations_s[at],
                paced=True,
                fixed_route=bool(round_trips[at]),
                speed_over_ground=True,
                doubts=doubted[at],
            )
            for at, (source, label) in enumerate(zip(sources, labels, strict=True))
        ]


def _mean_speeds_kt(stays: Tracks) -> Floats:
    runs = stays.runs
    return np.asarray((runs.sum(stays.steps_nm) / np.maximum(runs.sum(stays.steps_s), 1e-9) * S_PER_HOUR).round(1))


def _round_trips(stays: Tracks, labels: list[Label]) -> Mask:
    runs = stays.runs
    same_airport = [label.origin == label.destination and label.origin not in ("", "ZZZZ") for label in labels]
    share = np.where(np.array(same_airport, bool), _ROUND_TRIP_BY_AIRPORTS, _ROUND_TRIP)
    return np.asarray(stays.apart_nm(runs.firsts, runs.lasts) < share * runs.sum(stays.steps_nm))


def _usual_labels(tracks: Tracks, labels: Sequence[Label]) -> dict[int, Label]:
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
