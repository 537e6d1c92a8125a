"""The wind, as it is read from a file or stated in the settings."""

from dataclasses import dataclass

from rogena_sim.model.units import Floats


@dataclass(frozen=True, eq=False)
class WindField:
    """Wind on a grid, linear between its nodes.

    Every axis ascends, in steps that may be uneven, and an axis of one value holds everywhere. Times count from
    1970-01-01 UTC, and altitudes are pressure altitudes. Longitudes have no jump, so they may pass 180.
    `east_kt` and `north_kt` blow towards true east and true north. They are finite, and are indexed by time,
    altitude, latitude and longitude. So is `temperature_k`, without which the atmosphere is the standard one.
    """

    times_s: Floats
    altitudes_ft: Floats
    latitudes: Floats
    longitudes: Floats
    east_kt: Floats
    north_kt: Floats
    temperature_k: Floats | None = None
