"""The climb, cruise and descent that are assumed where nothing is recorded: on a listed flight, or in a gap."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from rogena_sim.flying import table
from rogena_sim.flying.sources.classes import class_table
from rogena_sim.model.units import S_PER_HOUR, Floats
from rogena_sim.scheduling.levels import kind_of

_ABOVE_THE_ENDS_FT = 2000.0
_NODE_FT = 2000.0


class _Slope(NamedTuple):
    """The distance and time between sea level and each of `table.ALTITUDES_FT`."""

    nm: Floats
    s: Floats

    def between(self, low_ft: float, high_ft: Floats) -> tuple[Floats, Floats]:
        """The distance and the time from one altitude to each of some others."""
        ends_ft = np.append(low_ft, high_ft)
        nm = np.interp(ends_ft, table.ALTITUDES_FT, self.nm)
        s = np.interp(ends_ft, table.ALTITUDES_FT, self.s)
        return nm[1:] - nm[0], s[1:] - s[0]


class LegProfile(NamedTuple):
    """A leg's corners, from its start to its end."""

    nm: Floats
    after_s: Floats
    altitude_ft: Floats


class UnseenLeg(NamedTuple):
    """A great circle of which only the ends are known. It is flown as the type's class of aircraft flies."""

    aircraft_type: str
    start_ft: float
    end_ft: float
    length_nm: float
    eastbound: bool

    def cruise_kt(self, altitude_ft: float) -> float:
        speeds_kt = class_table(kind_of(self.aircraft_type)).rows[:, table.CRUISE_KT]
        return float(np.interp(altitude_ft, table.ALTITUDES_FT, speeds_kt))

    def reaches(self, level_ft: float) -> bool:
        """Whether the leg is long enough to climb to this level and descend from it."""
        return bool(self._sloped_nm(np.array([level_ft]))[0] < self.length_nm)

    @lru_cache(maxsize=4096)  # noqa: B019 (a list has few routes, and many flights on each)
    def levels_ft(self, top_ft: float) -> Floats:
        """The levels above both ends and up to `top_ft` that it reaches: odd eastbound, and even westbound."""
        levels_ft = table.ALTITUDES_FT[int(self.eastbound) :: 2]
        levels_ft = levels_ft[levels_ft >= max(self.start_ft, self.end_ft) + _ABOVE_THE_ENDS_FT]
        levels_ft = levels_ft[levels_ft <= max(top_ft, levels_ft[0])]
        return np.asarray(levels_ft[self._sloped_nm(levels_ft) < self.length_nm])

    @lru_cache(maxsize=4096)  # noqa: B019
    def profile(self, cruise_ft: float) -> LegProfile:
        climb, descent = _slopes(kind_of(self.aircraft_type))
        up_ft = np.append(np.arange(self.start_ft, cruise_ft, _NODE_FT), cruise_ft)
        down_ft = np.append(np.arange(self.end_ft, cruise_ft, _NODE_FT), cruise_ft)[::-1]
        up_nm, up_s = climb.between(self.start_ft, up_ft)
        to_go_nm, to_go_s = descent.between(self.end_ft, down_ft)
        cruise_s = (self.length_nm - up_nm[-1] - to_go_nm[0]) / self.cruise_kt(cruise_ft) * S_PER_HOUR
        end_s = up_s[-1] + cruise_s + to_go_s[0]
        return LegProfile(
            np.append(up_nm, self.length_nm - to_go_nm), np.append(up_s, end_s - to_go_s), np.append(up_ft, down_ft)
        )

    def _sloped_nm(self, levels_ft: Floats) -> Floats:
        climb, descent = _slopes(kind_of(self.aircraft_type))
        return climb.between(self.start_ft, levels_ft)[0] + descent.between(self.end_ft, levels_ft)[0]


@cache
def _slopes(kind: str) -> tuple[_Slope, _Slope]:
    """A class's climb and descent."""
    rows = class_table(kind).rows

    def slope(speed: int, rate: int) -> _Slope:
        seconds = 60 * table.ROW_FT / rows[1:, rate]
        return _Slope(np.append(0, np.cumsum(seconds * rows[1:, speed])) / S_PER_HOUR, np.append(0, np.cumsum(seconds)))

    return slope(table.CLIMB_KT, table.CLIMB_FPM), slope(table.DESCENT_KT, table.DESCENT_FPM)
