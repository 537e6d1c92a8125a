"""What the planner makes of a true path: a radar sees it with errors, and a tracker smooths them.

The tracker is a steady-state Kalman filter. It estimates by how much a flight is ahead of its prediction, how fast
that grows, and how far the flight is beside its predicted track. Altitudes and vertical rates are reported exactly.
"""

import math

import numpy as np

from rogena_sim.flying.geometry import norm
from rogena_sim.model.compiled import entry_point, inlined, kernel
from rogena_sim.model.settings import UncertaintySettings
from rogena_sim.model.trajectory import FLOWN_NM, HOLDING, POINT_COLUMNS, TIME_S
from rogena_sim.model.units import S_PER_HOUR, Floats
from rogena_sim.planning.search.random_numbers import RandomStream, bell
from rogena_sim.separation.motion import motion, piece_at

SCAN_S = 5.0
STRAY_NM = 0.25
STRAY_ASIDE_NM = 0.3
STRAY_FT = 300.0

_SPEED_CHANGES_KT2_PER_S = 0.25  # the tracker expects an unforeseen change of speed to have this variance
_GAIN_ACROSS = 0.4  # the share of a misfit across the track that is taken into the estimate
_LEAST_ERROR = 1e-4
_SETTLING_SCANS = 24
_SCAN_STEP = 7_919  # apart in the flight's random stream
_WARP_ROWS_S = 200.0  # a fading error of speed is taken to change evenly for this long


class Track(RandomStream):
    """The tracker of one flight. `key` gives each of its scans the same errors, whenever that is looked at."""

    key: int
    position_nm: float  # the errors of a sighting
    speed_nm_per_s: float
    position_by_position: float  # the gains: how much of a misfit of either is taken into the estimate of either
    position_by_speed: float
    speed_by_position: float
    speed_by_speed: float
    # What `follow` found.
    ahead_nm: float = 0.0  # of the prediction
    faster_nm_per_s: float = 0.0
    left_nm: float = 0.0
    left_error_nm: float = 0.0  # the part of that which is the radar's
    higher_ft: float = 0.0
    altitude_ft: float = 0.0
    climb_fpm: float = 0.0
    predicted_nm_per_s: float = 0.0
    along_nm: float = 0.0  # where the prediction has the flight, from its own start and without holds
    holding: bool = False


def tracker(errors: UncertaintySettings) -> Track:
    """A tracker whose gains suit the errors that the radar is believed to have."""
    sizes = errors.scale * np.array([errors.radar_nm, errors.radar_kt / S_PER_HOUR])
    noise = np.diag(np.maximum(errors.believed * sizes, [_LEAST_ERROR, _LEAST_ERROR / SCAN_S / 100]) ** 2)
    step = np.array([[1, SCAN_S], [0, 1]])
    changes = np.array([[SCAN_S**3 / 3, SCAN_S**2 / 2], [SCAN_S**2 / 2, SCAN_S]])
    doubt = noise
    for _ in range(4 * _SETTLING_SCANS):
        doubt = step @ doubt @ step.T + changes * _SPEED_CHANGES_KT2_PER_S / S_PER_HOUR**2
        gains = doubt @ np.linalg.inv(doubt + noise)
        doubt = doubt - gains @ doubt
    return Track(
        key=0,
        position_nm=sizes[0],
        speed_nm_per_s=sizes[1],
        position_by_position=gains[0, 0],
        position_by_speed=gains[0, 1],
        speed_by_position=gains[1, 0],
        speed_by_speed=gains[1, 1],
    )


@kernel
def _take_in(track: Track, scan: int, ahead_nm: float, faster_nm_per_s: float) -> None:
    """Correct the estimate by one scan of a flight that is truly so far ahead, and so much faster."""
    track.random = track.key + scan * _SCAN_STEP
    position_misfit = ahead_nm + track.position_nm * bell(track) - track.ahead_nm
    speed_misfit = faster_nm_per_s + track.speed_nm_per_s * bell(track) - track.faster_nm_per_s
    track.ahead_nm += track.position_by_position * position_misfit + track.position_by_speed * speed_misfit
    track.faster_nm_per_s += track.speed_by_position * position_misfit + track.speed_by_speed * speed_misfit


@inlined
def _nm_per_s(path: Floats, row: int) -> float:
    speed: float = (path[row, FLOWN_NM] - path[row - 1, FLOWN_NM]) / (path[row, TIME_S] - path[row - 1, TIME_S])
    return speed


@entry_point
def first_speed_kt(track: Track, truth: Floats) -> float:
    """The ground speed that an entering flight is taken to have, from the scans of its last minutes outside."""
    track.ahead_nm = track.faster_nm_per_s = 0.0
    last = math.floor(truth[0, TIME_S] / SCAN_S)
    for scan in range(last - _SETTLING_SCANS, last + 1):
        track.ahead_nm += track.faster_nm_per_s * SCAN_S
        _take_in(track, scan, 0.0, 0.0)
    return (_nm_per_s(truth, 1) + track.faster_nm_per_s) * S_PER_HOUR


@entry_point
def follow(track: Track, truth: Floats, prediction: Floats, strays_from_s: float, until_s: float) -> float:
    """Track a flight from the start of its prediction, and fill in what is found at `until_s`. Returns that time.

    It ends sooner, at the time that it then returns, if the flight is found to stray after `strays_from_s`.
    """
    track.ahead_nm = track.faster_nm_per_s = track.left_nm = track.left_error_nm = 0.0
    time_s: float = prediction[0, TIME_S]
    scan = math.floor(time_s / SCAN_S) + 1
    i = piece_at(truth, (0, len(truth) - 1), time_s)
    j = 1
    along_nm = 0.0
    while True:
        next_s = min(scan * SCAN_S, until_s)
        track.ahead_nm += track.faster_nm_per_s * (next_s - time_s)
        time_s = next_s
        while i < len(truth) - 1 and truth[i, TIME_S] < time_s:
            i += 1
        while j < len(prediction) - 1 and prediction[j, TIME_S] < time_s:
            along_nm += 0.0 if prediction[j, HOLDING] else prediction[j, FLOWN_NM] - prediction[j - 1, FLOWN_NM]
            j += 1
        x, y, z = motion(truth, i, time_s)
        expected_x, expected_y, expected_z = motion(prediction, j, time_s)
        speed = _nm_per_s(prediction, j)
        if time_s == scan * SCAN_S:
            in_plane = norm(expected_x[1], expected_y[1])
            ahead = (x[0] - expected_x[0]) * expected_x[1] + (y[0] - expected_y[0]) * expected_y[1]
            _take_in(track, scan, ahead * speed / in_plane**2, _nm_per_s(truth, i) - speed)
            left = (y[0] - expected_y[0]) * expected_x[1] - (x[0] - expected_x[0]) * expected_y[1]
            error_nm = track.position_nm * bell(track)
            track.left_nm += _GAIN_ACROSS * (left * speed / in_plane**2 + error_nm - track.left_nm)
            track.left_error_nm += _GAIN_ACROSS * (error_nm - track.left_error_nm)
            scan += 1
        track.higher_ft = z[0] - expected_z[0]
        strays = abs(track.ahead_nm) >= STRAY_NM or abs(track.higher_ft) >= STRAY_FT
        strays |= abs(track.left_nm) >= STRAY_ASIDE_NM
        if time_s >= until_s or (strays and time_s >= strays_from_s):
            track.altitude_ft, track.climb_fpm = z[0], z[1] * 60
            track.predicted_nm_per_s = speed
            track.holding = prediction[j, HOLDING] > 0
            track.along_nm = along_nm + (0.0 if track.holding else speed * (time_s - prediction[j - 1, TIME_S]))
            return time_s


@entry_point
def retimed(track: Track, prediction: Floats, now_s: float, fading_s: float, path: Floats) -> int:
    """Fill `path` with the rest of a prediction, from the place and at the speed that were found. Returns its rows.

    The flight keeps its way and its levels, and the difference of speed is expected to fade.
    """
    then_s = now_s + track.ahead_nm / track.predicted_nm_per_s
    lost_s = -track.faster_nm_per_s / (track.predicted_nm_per_s + track.faster_nm_per_s) * fading_s
    row = piece_at(prediction, (0, len(prediction) - 1), then_s + 0.01)
    time_s = then_s
    rows = 0
    while row < len(prediction) and rows < len(path) and time_s <= prediction[row, TIME_S]:
        share = (time_s - prediction[row - 1, TIME_S]) / (prediction[row, TIME_S] - prediction[row - 1, TIME_S])
        for column in range(POINT_COLUMNS):
            before = prediction[row - 1, column] if column < POINT_COLUMNS - 2 else prediction[row, column]
            path[rows, column] = before + share * (prediction[row, column] - before)
        path[rows, TIME_S] = now_s + (time_s - then_s) + lost_s * (1 - math.exp((then_s - time_s) / fading_s))
        rows += 1
        row += time_s == prediction[row, TIME_S]
        if row < len(prediction):
            end_s = prediction[row, TIME_S]
            early = time_s - then_s < fading_s and end_s - time_s > 1.5 * _WARP_ROWS_S
            time_s = time_s + _WARP_ROWS_S if early else end_s
    return rows
