"""Fly a schedule in BlueSky with its MVP resolver, set up for speed. Runs in BlueSky's own environment.

Usage: python in_bluesky.py SCHEDULE.csv OUT_DIR
"""

import sys
import tempfile
from collections import deque
from pathlib import Path

import bluesky
import numpy as np
import pandas as pd
from bluesky.tools import aero, geo

# Twenty times the default step, the compiled detector, and a zone that leaves the next level alone.
SET_UP = "DT 1; CDMETHOD CSTATEBASED; ZONEDH 990; RESO MVP; OP; FF"
LOG_EVERY_STEPS = 5
GIVE_UP_AFTER = 3  # times the direct flight's duration


def enter(row):
    metres = row.entry_fl * 100 * aero.ft
    cas = aero.tas2cas(row.speed_kt * aero.kts, metres)
    bluesky.traf.cre(row.Index, "B744", row.entry_lat, row.entry_lon, row.course, metres, cas)
    bluesky.traf.perf.hmax[-1] = 16_000  # or every higher flight would be pressed down to the type's FL370
    for order in (f"ADDWPT {{}} {row.exit_lat} {row.exit_lon}", "LNAV {} ON", f"ALT {{}} FL{row.exit_fl}"):
        bluesky.stack.stack(order.format(row.Index))


def fly(flights):
    """Yields the traffic every few steps. A flight is over once it is as far from its entry as its exit is."""
    traffic, due = bluesky.traf, deque(flights.itertuples())
    ends = dict(zip(flights.index, flights[["entry_lat", "entry_lon", "nm", "last_s"]].to_numpy(), strict=True))
    while due or traffic.ntraf:
        for _ in range(LOG_EVERY_STEPS):
            while due and due[0].time_s <= bluesky.sim.simt:
                enter(due.popleft())
            bluesky.sim.step()
        if traffic.ntraf:
            now_s = np.full(traffic.ntraf, bluesky.sim.simt)
            yield np.array(traffic.id), now_s, traffic.lat.copy(), traffic.lon.copy(), traffic.alt / aero.ft
            lat, lon, nm, last_s = np.transpose([ends[name] for name in traffic.id])
            if (over := (geo.kwikdist(lat, lon, traffic.lat, traffic.lon) >= nm) | (now_s > last_s)).any():
                traffic.delete(np.flatnonzero(over))


def main(schedule, out):
    flights = pd.read_csv(schedule, parse_dates=["entry_time"]).sort_values("entry_time")
    flights.index, start = [f"F{number}" for number in range(len(flights))], flights["entry_time"].min()
    flights["time_s"] = (flights["entry_time"] - start).dt.total_seconds()
    flights["course"], flights["nm"] = geo.qdrdist(
        *flights[["entry_lat", "entry_lon", "exit_lat", "exit_lon"]].values.T
    )
    flights["last_s"] = flights["time_s"] + GIVE_UP_AFTER * 3600 * flights["nm"] / flights["speed_kt"]
    home = Path(tempfile.gettempdir(), "bluesky-benchmark")  # keeps BlueSky's navigation cache warm
    home.mkdir(exist_ok=True)
    bluesky.init(mode="sim", detached=True, workdir=home)
    bluesky.stack.stack(SET_UP)
    bluesky.sim.step()
    names = ("flight_id", "timestamp", "latitude", "longitude", "altitude")
    log = pd.DataFrame(dict(zip(names, map(np.concatenate, zip(*fly(flights), strict=True)), strict=True)))
    log["timestamp"] = start + pd.to_timedelta(log["timestamp"], unit="s")
    Path(out).mkdir(parents=True, exist_ok=True)
    log.to_parquet(Path(out, "trajectories.parquet"))


if __name__ == "__main__":
    main(*sys.argv[1:])
