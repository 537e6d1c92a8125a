"""What the reader of any format hands to the import."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rogena_sim.model.units import Floats

Texts = str | Sequence[str]


@dataclass(frozen=True)
class Points:
    """Some points of a file, in any order and not yet cleaned. An unreadable number is NaN.

    `key` says whose each point is. If `is_flight`, a key stands for one flight; otherwise it is an aircraft's or a
    callsign, and the import finds its flights. Each text is given for every point, or once for all. `lines` says
    where the points stand in the file, and `done` how much of the file has been read.
    """

    key: Texts
    is_flight: bool
    time_s: Floats
    longitude: Floats
    latitude: Floats
    altitude_ft: Floats
    on_ground: NDArray[np.bool_] | None = None
    starts_leg: NDArray[np.bool_] | None = None
    callsign: Texts = ""
    aircraft_type: Texts = ""
    origin: Texts = ""
    destination: Texts = ""
    lines: Sequence[int] | None = None
    done: float = 1.0

    def where(self, wanted: NDArray[np.bool_]) -> "Points":
        if wanted.all():
            return self
        changes: dict[str, Any] = {}
        for name, column in vars(self).items():
            if isinstance(column, np.ndarray):
                changes[name] = column[wanted]
            elif isinstance(column, Sequence) and not isinstance(column, str):
                changes[name] = list(compress(column, wanted.tolist()))
        return replace(self, **changes)
