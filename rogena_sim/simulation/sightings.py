"""What radar shows of a true path, and when that strays from its prediction."""

import math

from rogena_sim.flying.records import Deviation
from rogena_sim.model.compiled import entry_point
from rogena_sim.model.trajectory import FLOWN_NM, HOLDING, TIME_S
from rogena_sim.model.units import S_PER_HOUR, Floats
from rogena_sim.separation.motion import difference, motion, nearest, piece_at, while_below, while_within

STRAY_NM = 0.25
STRAY_FT = 300.0


@entry_point
def sight(truth: Floats, cleared_s: float, now_s: float, seen: Deviation) -> bool:
    """Fill in what is seen of a flight now, whose present route began at `cleared_s`. Returns False in a hold."""
    rows = (0, len(truth) - 1)
    row = piece_at(truth, rows, now_s)
    if truth[row, HOLDING]:
        return False
    nm_per_s = (truth[row, FLOWN_NM] - truth[row - 1, FLOWN_NM]) / (truth[row, TIME_S] - truth[row - 1, TIME_S])
    seen.seen_nm = nm_per_s * (now_s - truth[row - 1, TIME_S])
    for earlier in range(row - 1, 0, -1):
        if truth[earlier, TIME_S] <= cleared_s:
            break
        if not truth[earlier, HOLDING]:
            seen.seen_nm += truth[earlier, FLOWN_NM] - truth[earlier - 1, FLOWN_NM]
    _, _, z = motion(truth, row, now_s)
    seen.seen_s = now_s
    seen.seen_ft = z[0]
    seen.seen_kt = nm_per_s * S_PER_HOUR
    seen.seen_fpm = z[1] * 60
    return True


@entry_point
def strays_at_s(truth: Floats, prediction: Floats, from_s: float) -> float:
    """The first moment at which a flight is too far from its prediction. Infinite if there is none."""
    i = piece_at(truth, (0, len(truth) - 1), from_s)
    j = piece_at(prediction, (0, len(prediction) - 1), from_s)
    time_s = from_s
    while i < len(truth) and j < len(prediction):
        end_s = min(truth[i, TIME_S], prediction[j, TIME_S])
        x, y, z = motion(truth, i, time_s)
        expected_x, expected_y, expected_z = motion(prediction, j, time_s)
        dx, dy, dz = difference(x, expected_x), difference(y, expected_y), difference(z, expected_z)
        if end_s > time_s:
            if nearest(dx, dy, 0.0, 0.0)[1] >= STRAY_NM**2 or abs(dz[0]) >= STRAY_FT:
                return time_s
            _, kept_s = while_within(dx, dy, STRAY_NM, 0.0, math.inf)
            _, kept_s = while_below(math.copysign(1.0, dz[1]) * dz[0], abs(dz[1]), STRAY_FT, 0.0, kept_s)
            if time_s + kept_s < end_s:
                return time_s + kept_s
        time_s = max(time_s, end_s)
        i += truth[i, TIME_S] <= end_s
        j += prediction[j, TIME_S] <= end_s
    return math.inf
