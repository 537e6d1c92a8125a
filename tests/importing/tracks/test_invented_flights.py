"""Invented flights, recorded with the faults of real recordings, come back from the import as they were flown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import rogena_sim
from rogena_sim.formats.schedule.files import read_schedule
from tests.support import WGS84

MIDNIGHT_S = pd.Timestamp("2024-06-04", tz="UTC").timestamp()
ROLL_S = 40
SEEDS = range(12)


@dataclass
class Flown:
    """A flight from gate to gate, second by second."""

    callsign: str
    time_s: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    feet: np.ndarray
    flying: np.ndarray
    cruise_fl: float


def fly(rng, callsign, start_s, longitude, latitude, airport_ft):
    """Stands, taxis, takes off, makes a few turns, lands at an airport of any height, taxis and stands."""
    cruise_ft = 1000 * rng.integers(20, 40)
    next_airport_ft = rng.choice([0, 300, 1400, 5400, 9000])
    standing, taxiing = rng.integers(120, 500, 2)
    phases = [
        (standing, airport_ft, 0),
        (10, airport_ft, 15),
        (taxiing, airport_ft, 15),
        (ROLL_S, airport_ft, 150),
        ((cruise_ft - airport_ft) / rng.uniform(30, 45), cruise_ft, 440),
        (rng.integers(400, 900), cruise_ft, 450),
        ((cruise_ft - next_airport_ft) / rng.uniform(25, 40), next_airport_ft, 140),
        (ROLL_S, next_airport_ft, 15),
        (taxiing, next_airport_ft, 15),
        (10, next_airport_ft, 0),
        (standing, next_airport_ft, 0),
    ]
    durations_s, ends_ft, ends_kt = np.array(phases).T
    ends_s = np.r_[0, np.cumsum(durations_s.round())]
    after_s = np.arange(ends_s[-1])
    feet = np.interp(after_s, ends_s, np.r_[airport_ft, ends_ft])
    knots = np.interp(after_s, ends_s, np.r_[0, ends_kt])
    turned_deg = np.zeros(len(after_s))
    for turn_s, angle_deg in zip(rng.uniform(ends_s[4], ends_s[7], 3), rng.uniform(-50, 50, 3), strict=True):
        turned_deg += angle_deg * np.clip((after_s - turn_s) / 45, 0, 1)
    track_rad = np.radians(rng.uniform(0, 360) + turned_deg)
    latitudes = latitude + np.cumsum(knots * np.cos(track_rad)) / 3600 / 60
    longitudes = longitude + np.cumsum(knots * np.sin(track_rad) / np.cos(np.radians(latitudes))) / 3600 / 60
    flying = (after_s >= ends_s[4]) & (after_s <= ends_s[7])
    return Flown(callsign, start_s + after_s, longitudes, latitudes, feet, flying, cruise_ft / 100)


def somewhere_in(rng, flown, seconds):
    """A stretch of the flight, clear of its ends."""
    first_s, last_s = flown.time_s[flown.flying][[0, -1]]
    start_s = rng.uniform(first_s + 120, last_s - 120 - seconds)
    return (flown.time_s > start_s) & (flown.time_s < start_s + seconds)


def record(rng, flown, step_s):
    """The flight's rows, and its seconds that they do not show."""
    rows = pd.DataFrame({"time_s": flown.time_s, "lon": flown.longitude, "lat": flown.latitude, "feet": flown.feet})
    rows["onground"] = ~flown.flying ^ somewhere_in(rng, flown, 40)
    rows[["lon", "lat"]] += rng.normal(0, rng.choice([0.0001, 0.0006]), (len(rows), 2))
    rows["feet"] = (rows["feet"] + rng.normal(0, 10, len(rows))) / 25
    rows["feet"] = rows["feet"].round() * 25
    rows["time_s"] += rng.uniform(-1, 1, len(rows)).round(1) + 2.5 * (rng.random(len(rows)) < 0.05)
    if rng.random() < 0.3:
        rows.loc[~flown.flying, "feet"] = 0
    gap, dropout, frozen = (somewhere_in(rng, flown, seconds) for seconds in (180, 90, 45))
    rows.loc[dropout, "feet"] = rng.choice([0, np.nan])
    rows.loc[frozen, ["lon", "lat"]] = rows.loc[frozen, ["lon", "lat"]].iloc[0].to_numpy()
    rows.loc[somewhere_in(rng, flown, step_s), "lat"] += rng.choice([-1, 1]) * rng.uniform(0.3, 3)
    rows.loc[somewhere_in(rng, flown, step_s), "feet"] += 15_000
    rows["lon"] = (rows["lon"] + 180) % 360 - 180
    return rows[~gap & (rows.index % step_s == 0)].assign(callsign=flown.callsign), gap | dropout | frozen


def as_table(rng, rows):
    """With or without flags, in feet or metres, in any order, and with the day told in one of three ways."""
    stamps = pd.to_datetime(rows["time_s"], unit="s")
    table = rows[["icao24", "callsign", "lon", "lat"]].assign(altitude=rows["feet"] * rng.choice([1, 0.3048]))
    if rng.random() < 0.5:
        table["onground"] = rows["onground"]
    form = rng.choice(["unix", "date", "first date"])
    if form == "unix":
        table["time"] = rows["time_s"]
    else:
        table["time"] = stamps.dt.time
        table["date"] = (stamps if form == "date" else stamps.groupby(rows["icao24"]).transform("min")).dt.date
    return table.iloc[rng.permutation(len(table))] if rng.random() < 0.5 else table


@pytest.mark.parametrize("seed", SEEDS)
def test_the_flights_come_back(seed):
    rng = np.random.default_rng(seed)
    step_s = [2, 5, 10, 30][seed % 4]
    longitude = rng.choice([8.0, -100.0, 179.5])
    latitude = rng.uniform(-60, 60)
    truth = {}
    parts = []
    for aircraft in range(2):
        start = (MIDNIGHT_S - rng.integers(1000, 5000), longitude, latitude + aircraft, rng.choice([0, 1400, 7300]))
        for leg in range(2):
            flown = fly(rng, f"TST{aircraft}{leg}", *start)
            rows, unseen = record(rng, flown, step_s)
            truth[flown.callsign] = flown, unseen
            parts.append(rows.assign(icao24=f"abc00{aircraft}"))
            start = (flown.time_s[-1] + 1, flown.longitude[-1], flown.latitude[-1], flown.feet[-1])
    flights = read_schedule(rogena_sim.import_tracks(as_table(rng, pd.concat(parts, ignore_index=True)))).flights

    assert sorted(flight.flight_id for flight in flights) == sorted(truth)
    for flight in flights:
        flown, unseen = truth[flight.flight_id]
        exit_s = flight.entry_time_s + flight.duration_s
        ends_s = flown.time_s[flown.flying][[0, -1]]
        assert [flight.entry_time_s, exit_s] == pytest.approx(ends_s.tolist(), abs=ROLL_S + step_s)
        shown = ~unseen & (flown.time_s >= flight.entry_time_s) & (flown.time_s <= exit_s)
        length_nm = WGS84.line_length(flown.longitude[shown], flown.latitude[shown]) / 1852
        assert flight.reference_nm == pytest.approx(length_nm, rel=0.01)
        assert (flight.cruise_fl, flight.fixed_route) == (flown.cruise_fl, False)
        route = np.array(
            [
                (0, *flight.entry, flight.entry_fl),
                *((point.after_s, *point.position, point.fl) for point in flight.waypoints),
                (flight.duration_s, *flight.exit, flight.exit_fl),
            ]
        )
        route[:, 1] = np.unwrap(route[:, 1], period=360)
        seen = flown.flying & shown
        after_s = flown.time_s[seen] - flight.entry_time_s
        east, north, level = (np.interp(after_s, route[:, 0], column) for column in route.T[1:])
        off_nm = WGS84.inv(east, north, flown.longitude[seen], flown.latitude[seen])[2] / 1852
        assert np.percentile(off_nm, 95) < 0.5
        assert np.percentile(abs(100 * level - flown.feet[seen]), 95) < 200
        assert len(flight.waypoints) < 60
