"""The wind of a run: from a file, from the settings, or as a repeated run kept it."""

import math
from typing import Any, NamedTuple

import numpy as np

from rogena_sim.api.memo import Memo
from rogena_sim.api.sources import Sources
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.settings import Settings
from rogena_sim.model.wind import WindField


class KeptWind(NamedTuple):
    """The part of a wind file that a run holds, what its manifest says of the file, and its setting `wind.at`."""

    field: WindField | None
    mark: dict[str, Any]
    at: str


def wind_of_run(
    sources: Sources, kept: KeptWind | None, schedule: Schedule, settings: Settings, memo: Memo
) -> tuple[WindField | None, dict[str, Any] | None]:
    """The wind, None in still air; and what the manifest says of its file, None if it has none."""
    stated = settings.wind
    if sources.wind is None and (kept is None or sources.still_air):
        if stated.at:
            problem = "wind.at picks a moment of a wind file, but there is none"
            raise InputError(Fault(problem, "Name the file with --wind"))
        return memo.once(_steady, stated.from_deg, stated.speed_kt), None
    if stated.from_deg or stated.speed_kt:
        problem = "the wind is given twice: by a file, and by wind.from_deg and wind.speed_kt"
        raise InputError(Fault(problem, "Keep one of them"))
    raise InputError(Fault("wind files cannot be read yet"))


def _steady(from_deg: float, speed_kt: float) -> WindField | None:
    if not speed_kt:
        return None
    east_kt = np.full((1, 1, 1, 1), -speed_kt * math.sin(math.radians(from_deg)))
    north_kt = np.full((1, 1, 1, 1), -speed_kt * math.cos(math.radians(from_deg)))
    return WindField(np.zeros(1), np.zeros(1), np.zeros(1), np.zeros(1), east_kt, north_kt)
