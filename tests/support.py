"""Small schedules, and the command as a user runs it."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pyproj

ROOT = Path(__file__).parents[1]
SCHEDULES = ROOT / "schedules"
EXAMPLE, EXAMPLE_AREAS = SCHEDULES / "northern-germany.csv", SCHEDULES / "northern-germany-areas.geojson"
COMMAND = [sys.executable, "-m", "rogena_sim"]
TABLES = ("flights", "trajectories", "conflicts", "direct_conflicts", "events")
LATERAL = {"planner.manoeuvres": ["lateral"], "planner.reassign": False}
WGS84 = pyproj.Geod(ellps="WGS84")


def flight(name, start, end, fl=350, time_s=0, **more):
    """A row in the plane, level at 450 kt unless `more` says otherwise."""
    ends = dict(zip(("entry_x_nm", "entry_y_nm", "exit_x_nm", "exit_y_nm"), (*start, *end), strict=True))
    return {"flight_id": name, "entry_time": time_s, **ends, "entry_fl": fl, "exit_fl": fl, "speed_kt": 450, **more}


def on_earth(row):
    """The same row, with its (x, y) taken as (longitude, latitude)."""
    return {name.replace("x_nm", "lon").replace("y_nm", "lat"): value for name, value in row.items()}


def head_on(first_fl=350, second_fl=350):
    return [flight("A", (0, 0), (160, 0), first_fl), flight("B", (160, 0), (0, 0), second_fl)]


def fly(rows, planner=None, areas=None, settings=None, **more):
    import rogena_sim

    return rogena_sim.simulate(pd.DataFrame(rows), areas, settings, planner, **more)


def row_of(run, flight_id):
    return run.flights.set_index("flight_id").loc[flight_id]


def path_of(run, flight_id):
    return run.trajectories[run.trajectories["flight_id"] == flight_id].reset_index(drop=True)


def seconds(times):
    return (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def write_areas(path, *areas):
    """Each area is (rings, properties)."""
    features = [
        {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": rings}}
        for rings, properties in areas
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_schedule(path, rows):
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


def assert_same_tables(one, other, names=TABLES):
    for name in names:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True, obj=name)


def command(*words, status=0, environment=None, **more):
    done = subprocess.run(
        [*COMMAND, *map(str, words)],
        capture_output=True,
        text=True,
        timeout=600,
        env=os.environ | (environment or {}),
        **more,
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def started(*words):
    return subprocess.Popen([*COMMAND, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def until(condition):
    """The first true value. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value
