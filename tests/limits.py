"""Bank, acceleration and vertical rate, from the logged rows alone."""

import numpy as np

from rogena_sim.flying.sources import open_source
from rogena_sim.flying.table import ALTITUDES_FT, MAX_CLIMB_FPM, MAX_DESCENT_FPM
from tests.support import path_of, seconds

FPS_PER_KT = 1852 / 0.3048 / 3600
GRAVITY_FPS2 = 32.174
CORNERS_ONLY = {"log.interval_s": 86_400}


def assert_within_limits(run):
    """For a run in the plane that logs corners only. Bank and acceleration are those through the air."""
    source = open_source(run.settings.performance)
    for own in run.flights.itertuples():
        rows = path_of(run, own.flight_id)
        span_s = np.diff(seconds(rows["timestamp"]))
        step = np.diff(rows["x_nm"] + 1j * rows["y_nm"])
        wind_kt = (rows["wind_u"] + 1j * rows["wind_v"]).to_numpy()[:-1]
        air_fps = (step / span_s * 3600 - wind_kt) * FPS_PER_KT
        speed_fps = abs(air_fps)
        between_s = (span_s[1:] + span_s[:-1]) / 2
        turn_per_s = abs(np.angle(air_fps[1:] / air_fps[:-1])) / between_s
        bank_deg = np.degrees(np.arctan(turn_per_s * np.minimum(speed_fps[1:], speed_fps[:-1]) / GRAVITY_FPS2))
        assert bank_deg.max(initial=0) <= 30.05, own.flight_id
        assert np.degrees(abs(np.angle(step[1:] / step[:-1]))).max(initial=0) <= 10.5, own.flight_id
        assert (abs(np.diff(speed_fps)) / between_s).max(initial=0) <= 2.01, own.flight_id
        altitude_ft, table = rows["altitude"].to_numpy(), source.lookup(own.aircraft_type).rows
        for low_ft, high_ft, span in zip(altitude_ft, altitude_ft[1:], span_s, strict=False):
            passed = (min(low_ft, high_ft) - 1000 < ALTITUDES_FT) & (max(low_ft, high_ft) + 1000 > ALTITUDES_FT)
            most_fpm = table[passed, MAX_CLIMB_FPM if high_ft > low_ft else MAX_DESCENT_FPM].max()
            assert abs(high_ft - low_ft) / span * 60 <= most_fpm * 1.005 + 1, own.flight_id
