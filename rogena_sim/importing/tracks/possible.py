"""What an aircraft can have done.

The cleaning of tracks, the finding of flights and the check of how a file was read all ask here, and so agree.
"""

from functools import lru_cache

import numpy as np

from rogena_sim.flying.sources.designators import KNOWN, designator_of
from rogena_sim.importing.account import Mask
from rogena_sim.importing.tracks.arrays import Tracks
from rogena_sim.model import limits
from rogena_sim.model.units import FT_PER_FL, S_PER_HOUR, Floats, Ints

TAXI_KT = limits.SLOWEST_KT
LIFT_OFF_KT = 200.0
RUNWAY_NM = 2.5
HIGHEST_AIRPORT_FT = 15_000.0
HIGHEST_CRUISE_FT = 41_000.0
SHORTEST_STOP_S = 60.0
LONGEST_LOITER_S = 600.0  # longer than a lap of a hold, or than a helicopter hovers on its way
HARDEST_TURN_NM_S2 = 0.0026  # half a g

# Position, altitude and time are seldom taken at quite the same moment.
_SLACK_NM = 1.0
_SLACK_FT = 300.0
# A steeper climb or descent trades speed for height, and gains this much at most.
_SUSTAINED_FPM = 5000.0
_ZOOM_FT = 4000.0
_SLOWEST_JET_KT = {"heavy": 105.0, "medium": 85.0, "light": 65.0}
_SLOWEST_OTHER_KT = 30.0
# Whatever flies high enough is fast, even into a jet stream: altitudes, and the least ground speed at each.
_HIGH_FT = (20_000.0, 30_000.0, 40_000.0)
_SLOWEST_HIGH_KT = (TAXI_KT, 90.0, 130.0)
_SLOWEST_CRUISE_KT = 260.0
_CRUISE_WITHIN_S = 2 * S_PER_HOUR


def reach_nm(seconds: Floats) -> Floats:
    """The most that can be flown in a time."""
    return limits.FASTEST_KT * seconds / S_PER_HOUR + _SLACK_NM


def position_strain(tracks: Tracks, rows: Ints, later: Ints) -> Floats:
    """The distance from points to later ones, as a share of their reach."""
    return tracks.apart_nm(rows, later) / reach_nm(tracks.time_s[later] - tracks.time_s[rows])


def altitude_strain(tracks: Tracks, rows: Ints, later: Ints) -> Floats:
    """The same for the change of altitude."""
    minutes = (tracks.time_s[later] - tracks.time_s[rows]) / 60
    reach_ft = np.minimum(limits.STEEPEST_FPM * minutes, _SUSTAINED_FPM * minutes + _ZOOM_FT)
    return np.asarray(abs(tracks.altitude_ft[later] - tracks.altitude_ft[rows]) / (reach_ft + _SLACK_FT))


def is_altitude(altitude_ft: Floats) -> Mask:
    return (altitude_ft >= limits.LOWEST_FL * FT_PER_FL) & (altitude_ft <= limits.HIGHEST_FL * FT_PER_FL)


def usual_fastest_kt(altitude_ft: Floats) -> Floats:
    """The ground speed that under one in a hundred of a day's airliners passes at an altitude."""
    return 300 + 0.009 * altitude_ft


@lru_cache(maxsize=4096)
def slowest_of_type_kt(aircraft_type: str) -> float:
    """The least ground speed of a type at sea level: for a jet, its final approach into a strong wind."""
    category = KNOWN.get(designator_of(aircraft_type))
    return _SLOWEST_JET_KT[category.size] if category and "jet" in category.kind else _SLOWEST_OTHER_KT


def slowest_kt(of_type_kt: Floats, altitude_ft: Floats, duration_s: Floats | float = 0.0) -> Floats:
    """The same in the thinner air at an altitude. On a leg of hours, a jet must also have cruised."""
    aloft_kt = np.maximum(of_type_kt * (1 + altitude_ft / 50_000), np.interp(altitude_ft, _HIGH_FT, _SLOWEST_HIGH_KT))
    cruising_kt = np.minimum(_SLOWEST_CRUISE_KT * duration_s / _CRUISE_WITHIN_S, _SLOWEST_CRUISE_KT)
    return np.asarray(np.maximum(aloft_kt, cruising_kt * (of_type_kt > _SLOWEST_OTHER_KT)))
