"""A flight that is moved in time is flown again, and so is what was planned around it."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crowds import crowd
from tests.oracle import pairs_in_loss
from tests.support import box, flight, fly, on_earth, path_of, row_of, seconds, write_areas

RISING = pd.DataFrame({"time": ["00:00", "01:00", "09:00"], "fl": 350, "from_deg": 270, "speed_kt": [0, 60, 60]})
TURNING = pd.DataFrame(
    {
        "time": [f"{hour:02}:00" for hour in range(12)],
        "fl": 350,
        "from_deg": [270, 20, 100, 250] * 3,
        "speed_kt": [5, 90, 40, 70] * 3,
    }
)


def closed_entry(folder, until_s):
    hours = {"start": "1970-01-01T00:00:00Z", "end": pd.Timestamp(until_s, unit="s", tz="UTC").isoformat()}
    return write_areas(folder / "areas.json", ([box(-3, -3, 3, 3)], hours))


def test_a_delayed_flight_meets_the_wind_of_its_new_time(tmp_path):
    run = fly([flight("A", (0, 0), (200, 0))], areas=closed_entry(tmp_path, 1500), wind=RISING)
    row = row_of(run, "A")
    assert (row["exit_time"] - row["entry_time"]).total_seconds() == pytest.approx(1477, abs=1)
    assert path_of(run, "A")["TAS"].to_numpy() == pytest.approx(450, abs=0.5)
    assert row["extra_time_s"] == 0


@settings(max_examples=20)
@given(st.integers(5, 1790), st.sampled_from(["direct", "filed"]), st.sampled_from([250, 350]))
def test_a_flight_delayed_by_any_time_equals_one_scheduled_then(tmp_path_factory, until_s, routes, entry_fl):
    row = flight("A", (0, 0), (400, 0), entry_fl, exit_fl=330, speed_kt=None, waypoints="150 40")
    delayed = fly([row], areas=closed_entry(tmp_path_factory.mktemp("areas"), until_s), wind=TURNING, routes=routes)
    delay_s = row_of(delayed, "A")["entry_delay_s"]
    assert delay_s >= until_s
    scheduled = fly([row | {"entry_time": delay_s}], wind=TURNING, routes=routes)
    pd.testing.assert_frame_equal(delayed.trajectories, scheduled.trajectories)
    assert delayed.summary["fuel_kg"] == scheduled.summary["fuel_kg"]


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10_000),
    fixed=st.integers(0, 2),
    method=st.sampled_from([None, "hourly", "slots"]),
    closed=st.booleans(),
    factor=st.sampled_from([1, 1.7]),
    routes=st.sampled_from(["direct", "filed"]),
)
def test_the_exact_sky_has_no_loss_that_was_not_announced(
    tmp_path_factory, seed, fixed, method, closed, factor, routes
):
    folder = tmp_path_factory.mktemp("mix")
    rows = crowd(seed, 12, radius_nm=45, window_s=600)
    for number, row in enumerate(rows):
        row["waypoints"] = f"{row['entry_x_nm'] / 2 + 4} {row['entry_y_nm'] / 2}"
        row["fixed_route"] = number < fixed
    inputs = {"routes": routes, "wind": TURNING}
    chosen = {"traffic.factor": factor, "traffic.shift_s": 0 if factor == 1 else 300, "log.interval_s": 86_400}
    if closed:
        inputs["areas"] = write_areas(folder / "areas.json", ([box(5, 5, 12, 12)], {"start": "00:03", "end": "01:10"}))
    if method:
        inputs["sectors"] = write_areas(folder / "sectors.json", ([box(-15, -15, 15, 15)], {"name": "MID"}))
        inputs["declared"] = {"MID": 6}
        chosen |= {"flow.regulate": True, "flow.method": method}
    run = fly([row | {"entry_time": row["entry_time"] + 300} for row in rows], settings=chosen, **inputs)
    events = run.events
    given_up = events[events["detail"].str.contains("in conflict")]["flight_id"]
    excused = set(given_up) - set(events[events["event"] == "delay"]["flight_id"])
    unmoved = set(run.flights.query("fixed_route")["flight_id"])
    for pair in pairs_in_loss(run, -5):
        assert pair & excused or pair <= unmoved


def test_a_far_flight_changes_nobodys_errors():
    lanes = [on_earth(flight(f"F{n}", (5, 50 + n / 2), (25, 50 + n / 2), time_s=86_400 + 600)) for n in range(6)]
    far = on_earth(flight("FAR", (-8, 38), (-6, 38)))
    alone, beside = (fly(rows, "direct", preset="realistic").flights for rows in (lanes, [*lanes, far]))
    exits_s = [seconds(each.set_index("flight_id")["exit_time"][list(alone["flight_id"])]) for each in (alone, beside)]
    assert exits_s[1] == pytest.approx(exits_s[0], abs=1)
