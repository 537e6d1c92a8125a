"""Unit conversions, physical constants and the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]

M_PER_NM = 1852.0
M_PER_FT = 0.3048
FT_PER_NM = M_PER_NM / M_PER_FT
FT_PER_FL = 100.0
MPS_PER_KT = M_PER_NM / 3600.0
S_PER_HOUR = 3600.0
S_PER_DAY = 86400.0
GRAVITY_MPS2 = 9.80665
CO2_KG_PER_FUEL_KG = 3.16
