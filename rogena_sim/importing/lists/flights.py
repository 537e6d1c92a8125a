"""Flights of which only the airports, the type and the time of departure are known.

Each flies the great circle as its class of aircraft does, and is then clipped like a track.
"""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rogena_sim.flying.replay.passings import WGS84
from rogena_sim.flying.sources.designators import KNOWN, designator_of, known_type
from rogena_sim.importing.account import Account
from rogena_sim.importing.profiles import LegProfile, UnseenLeg
from rogena_sim.importing.recording import Departure
from rogena_sim.importing.tracks import globe, outline
from rogena_sim.importing.tracks.arrays import Tracks
from rogena_sim.importing.tracks.clipping import Region, Selection, visits
from rogena_sim.model.flight import Flight
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.text import counted
from rogena_sim.model.units import FT_PER_FL, M_PER_NM
from rogena_sim.scheduling.levels import cruise_levels

_log = logging.getLogger(__name__)

LOWEST_FL = 100.0
_LEVELS_IN_USE = 2  # Flights of one type and direction do not all want the highest.
_BATCH = 4000


def listed_flights(departures: Sequence[Departure], selection: Selection, account: Account) -> list[Flight]:
    """A flight for each visit to the region, whose floor is FL100 unless it has one. The account counts the rest."""
    if not departures:
        return []
    region = selection.volume()
    shortest_s = max(selection.shortest_s, 1.0)
    floored = math.isinf(region.low_ft) and region.high_ft > LOWEST_FL * FT_PER_FL
    if floored:
        region = replace(region, low_ft=LOWEST_FL * FT_PER_FL)
    account.flights += len(departures)
    flights: list[Flight] = []
    for first in range(0, len(departures), _BATCH):
        flown, tracks = _flown(departures[first : first + _BATCH], region.low_ft if floored else -math.inf, account)
        if flown:
            stays, numbers = visits(tracks, region)
            kept = stays.runs.sum(stays.steps_s) >= shortest_s
            reasons = np.where(kept, "", f"inside for under {shortest_s:g} s")
            account.count_visits(len(flown), numbers.tolist(), reasons.tolist(), selection.outside())
            flights += _flights(stays.where(stays.runs.spread(kept)), [flown[number] for number in numbers[kept]])
    _say_what_was_assumed(departures, region)
    return flights


def _say_what_was_assumed(departures: Sequence[Departure], region: Region) -> None:
    chosen = sum(departure.cruise_fl is None for departure in departures)
    levels = "at its listed level"
    if chosen:
        those = "" if chosen == len(departures) else f"{levels}, or ({chosen:,} flights) "
        levels = f"{those}at a level that suits its type, distance and direction"
    if untyped := sum(designator_of(departure.label.aircraft_type) not in KNOWN for departure in departures):
        _log.warning(
            "%s without a known ICAO type: levels and times are a single-aisle jet's.", counted(untyped, "flight")
        )
    ends = f"FL{region.low_ft / FT_PER_FL:.0f}" if region.low_ft > 0 else "the ground"
    _log.info("Assumed: each listed flight flies direct, at its type's speeds, %s, from and to %s.", levels, ends)


def _flown(departures: Sequence[Departure], floor_ft: float, account: Account) -> tuple[list[Departure], Tracks]:
    """Those that have a cruise level at or above the floor, and a track for each."""
    starts = np.array([departure.start.position for departure in departures]).T
    ends = np.array([departure.end.position for departure in departures]).T
    out_deg, _, lengths_m = WGS84.inv(*starts, *ends)
    kept: list[int] = []
    profiles: list[LegProfile] = []
    for at, departure in enumerate(departures):
        ends_ft = (departure.start.elevation_ft, departure.end.elevation_ft)
        flown_as = known_type(designator_of(departure.label.aircraft_type))
        leg = UnseenLeg(flown_as, *ends_ft, lengths_m[at] / M_PER_NM, eastbound=out_deg[at] % 360 < 180)
        cruise_ft = _cruise_ft(departure, leg)
        if cruise_ft is None:
            account.dropped_flights["too short to reach a cruise level"] += 1
        elif cruise_ft < floor_ft:
            account.dropped_flights[f"cruising below FL{LOWEST_FL:.0f} (--min-fl 0 keeps them)"] += 1
        else:
            if departure.cruise_fl is not None and cruise_ft != departure.cruise_fl * FT_PER_FL:
                account.mended["listed levels that the route is too short or its airports too high for"] += 1
            kept.append(at)
            profiles.append(leg.profile(cruise_ft))
    counts = [len(profile.nm) for profile in profiles]
    own = np.repeat(np.array(kept, int), counts)
    nm, after_s, altitude_ft = np.hstack([np.empty((3, 0)), *profiles])
    longitude, latitude, _ = WGS84.fwd(starts[0, own], starts[1, own], out_deg[own], nm * M_PER_NM)
    time_s = np.array([departure.take_off_s for departure in departures])[own] + after_s
    number = np.repeat(np.arange(len(kept)), counts)
    unused = np.zeros(len(own), np.int32)
    tracks = Tracks(number, unused, time_s, globe.places(longitude, latitude), altitude_ft, unused, unused > 0)
    return [departures[at] for at in kept], tracks


def _cruise_ft(departure: Departure, leg: UnseenLeg) -> float | None:
    """The listed level if it fits. Else one of the highest that do."""
    usual = cruise_levels(leg.aircraft_type)
    top_ft = usual[-1] * FT_PER_FL
    if departure.cruise_fl is not None and departure.cruise_fl * FT_PER_FL > max(leg.start_ft, leg.end_ft):
        top_ft = departure.cruise_fl * FT_PER_FL
        if leg.reaches(top_ft):
            return top_ft
    choices = leg.levels_ft(top_ft)[-_LEVELS_IN_USE:]
    if not len(choices):
        return None
    if choices[0] < usual[0] * FT_PER_FL or departure.cruise_fl is not None:
        return float(choices[-1])
    return float(choices[stream_seed(0, "level", departure.flight_id, round(departure.take_off_s)) % len(choices)])


def _flights(stays: Tracks, departures: Sequence[Departure]) -> list[Flight]:
    """They state no speed and no way points, so each flies its own type's speeds on its direct link."""
    runs = stays.runs
    levels_fl = np.round(stays.altitude_ft / FT_PER_FL)
    entries = outline.positions(stays, runs.firsts)
    exits = outline.positions(stays, runs.lasts)
    highest_fl = runs.max(levels_fl).tolist()
    flights = []
    for at, departure in enumerate(departures):
        entry_fl = float(levels_fl[runs.firsts[at]])
        exit_fl = float(levels_fl[runs.lasts[at]])
        flight = Flight(
            flight_id=departure.flight_id or f"{departure.label.origin}-{departure.label.destination}",
            entry_time_s=round(float(stays.time_s[runs.firsts[at]]), 1),
            entry=entries[at],
            exit=exits[at],
            entry_fl=entry_fl,
            exit_fl=exit_fl,
            cruise_fl=highest_fl[at] if highest_fl[at] > exit_fl else None,
            doubts=("listed", "airports") if departure.diverted else ("listed",),
            **departure.label._asdict(),
        )
        flights.append(flight)
    return flights
