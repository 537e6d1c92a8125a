"""How fast a recorded flight flew, beside its type."""

import numpy as np

from rogena_sim.flying.replay.passings import leaves_out_its_cruise, passings
from rogena_sim.flying.table import ALTITUDES_FT, CLIMB_KT, CRUISE_KT, DESCENT_KT, Performance
from rogena_sim.model.flight import Flight
from rogena_sim.model.units import FT_PER_FL

_SHARES_OF_THE_TIME = (np.arange(64) + 0.5) / 64
_LEVEL_FT_PER_S = 200 / 60  # a slower change counts as level flight


def pace_of(flight: Flight, performance: Performance, planar: bool) -> float | None:
    """The flight's mean airspeed, over the mean that its type's speeds give at the same levels. None if not paced."""
    if not flight.paced or flight.speed_kt is None:
        return None
    rows = performance.rows
    if flight.cruise_fl is not None and leaves_out_its_cruise(flight):
        return flight.speed_kt / float(np.interp(flight.cruise_fl * FT_PER_FL, ALTITUDES_FT, rows[:, CRUISE_KT]))
    after_s, _, _, altitude_ft = passings(flight, planar)
    moments_s = _SHARES_OF_THE_TIME * after_s[-1]
    leg = after_s.searchsorted(moments_s) - 1
    ft_per_s = (altitude_ft[leg + 1] - altitude_ft[leg]) / (after_s[leg + 1] - after_s[leg])
    levels_ft = altitude_ft[leg] + ft_per_s * (moments_s - after_s[leg])
    own_kt = np.interp(levels_ft, ALTITUDES_FT, rows[:, CRUISE_KT])
    for column, changing in ((CLIMB_KT, ft_per_s > _LEVEL_FT_PER_S), (DESCENT_KT, ft_per_s < -_LEVEL_FT_PER_S)):
        own_kt[changing] = np.interp(levels_ft[changing], ALTITUDES_FT, rows[:, column])
    return flight.speed_kt / float(own_kt.mean())
