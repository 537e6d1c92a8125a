"""Import recorded tracks, replay them, and hold the replay against every recorded point.

Usage: python -m tests.benchmarks.replay_error TRACKS.json.gz...

The files are samples of the traffic library. Points that the import dropped as faulty count too.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import rogena_sim
from tests.support import WGS84, seconds


def misses(path, recorded):
    """The NM and the feet between a logged path and the points that were recorded while it was flown."""
    flown_s = seconds(path["timestamp"])
    seen = recorded[recorded["time_s"].between(flown_s[0], flown_s[-1])]
    longitude = np.interp(seen["time_s"], flown_s, np.unwrap(path["longitude"], period=360))
    latitude = np.interp(seen["time_s"], flown_s, path["latitude"])
    altitude_ft = np.interp(seen["time_s"], flown_s, path["altitude"])
    metres = WGS84.inv(longitude, latitude, seen["longitude"].to_numpy(), seen["latitude"].to_numpy())[2]
    return pd.DataFrame({"nm": metres / 1852, "ft": abs(altitude_ft - seen["altitude"].to_numpy())})


def figures(file):
    recorded = pd.read_json(file).dropna(subset=["latitude", "altitude"])
    recorded["time_s"] = seconds(pd.to_datetime(recorded["timestamp"], utc=True))
    by_callsign = dict(list(recorded.groupby(recorded["callsign"].astype(str).str.strip())))
    run = rogena_sim.simulate(rogena_sim.import_tracks(file), planner="filed")
    paths = run.trajectories.groupby("flight_id", observed=True)
    found = pd.concat(misses(path, by_callsign.get(path["callsign"].iloc[0], recorded)) for _, path in paths)
    return {
        "flights": len(run.flights),
        "losses": run.summary["losses"],
        "nm_50": found["nm"].median(),
        "nm_99": found["nm"].quantile(0.99),
        "ft_99": found["ft"].quantile(0.99),
    }


if __name__ == "__main__":
    table = pd.DataFrame({Path(file).name: figures(file) for file in sys.argv[1:]}).T
    print(table.round(2).to_string())
