"""How a file was read, and the checks that its ids and its unit of altitude were taken rightly."""

import logging
import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from rogena_sim.importing.readers import evidence
from rogena_sim.importing.readers.evidence import AltitudeFit
from rogena_sim.importing.tracks.arrays import Tracks
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, M_PER_FT

_log = logging.getLogger(__name__)

FEET_PER = {"ft": 1.0, "m": 1 / M_PER_FT, "fl": FT_PER_FL}
_UNIT_WORDS = {"ft": "feet", "m": "metres", "fl": "flight levels"}
_HIGHEST_M = 14_000
# Shares of a sample
_MANY = 0.25
_NEARLY_ALL = 0.9
_MANY_JUMPS = 0.15
_FEW_POINTS = 6
# Fewer values may all fall on a transponder's steps by chance. Round metres do so as feet, and any whole number as FL.
_TELLING_VALUES = {"m": 6, "ft": 20, "fl": math.inf}


class Basis(Enum):
    """What the unit of the altitudes rests on."""

    FORMAT = auto()
    OPTION = auto()
    NAME = auto()
    ASSUMED = auto()


class Days(Enum):
    """How a file tells the day of a point."""

    EXACTLY = auto()
    BY_DATE_COLUMN = auto()
    NOT_AT_ALL = auto()
    PERHAPS_NOT = auto()  # seconds, which may count on or begin anew at midnight


@dataclass(frozen=True)
class FileReading:
    """Files that are read alike are judged together. `unit` is a key of `FEET_PER`; `unused` names columns."""

    words: str
    unit: str = "ft"
    basis: Basis = Basis.FORMAT
    days: Days = Days.EXACTLY
    utc_offset_s: float = 0.0
    has_ids: bool = True
    unused: tuple[str, ...] = ()

    def in_words(self, unit: str) -> str:
        if self.basis is Basis.FORMAT:
            return self.words
        assumed = "assumed to be " if self.basis is Basis.ASSUMED and unit == self.unit else ""
        return f"{self.words}; altitudes {assumed}in {unit}"


def check_ids(reading: FileReading, sample: Tracks, file: str) -> None:
    """Refuse, or warn of, tracks that no single aircraft can have flown."""
    share = evidence.jumps(sample)
    if share < _MANY_JUMPS or len(sample) < _FEW_POINTS:
        return
    problem = f"{share:.0%} of the steps from point to point lead further than an aircraft can fly"
    unused = f". Not used: {', '.join(reading.unused)}" if reading.unused else ""
    if not reading.has_ids:
        cure = (
            f"If this holds several aircraft, name the column that tells them apart with --column aircraft=NAME{unused}"
        )
        raise InputError(Fault(f"{problem}, and no column is known to hold an id", cure, file))
    cure = "Several aircraft may share an id, or the times or positions may be in other units"
    _log.warning("%s", Fault(problem, cure + unused, file))


def true_unit(reading: FileReading, sample: Tracks, file: str) -> str:
    """The unit of the altitudes: that of the reading, unless the data speak against it and for another."""
    if reading.basis is Basis.FORMAT:
        return reading.unit
    fits = {unit: evidence.altitude_fit(sample, feet / FEET_PER[reading.unit]) for unit, feet in FEET_PER.items()}
    own = fits[reading.unit]
    better = [unit for unit, fit in fits.items() if _fits_better(unit, fit, own)]
    named = _UNIT_WORDS[reading.unit]
    if better:
        unit = min(better, key=lambda each: (fits[each].on_steps < _NEARLY_ALL, fits[each].unlikely))
        if reading.basis is Basis.OPTION:
            _log.warning("%s: the altitudes are read as %s, but look like %s.", file, named, _UNIT_WORDS[unit])
            return reading.unit
        message = (
            "%s: the altitudes are read as %s, since as %s they do not fit an aircraft. --altitude-unit overrules."
        )
        _log.warning(message, file, _UNIT_WORDS[unit], named)
        return unit
    if reading.basis is not Basis.OPTION:
        _doubt_unit(reading, own, float(np.nanmax(sample.altitude_ft, initial=0.0)), file)
    return reading.unit


def _fits_better(unit: str, other: AltitudeFit, own: AltitudeFit) -> bool:
    """Whether the speeds speak for the other unit, or else a transponder's steps do."""
    own_is_round = own.on_steps >= _NEARLY_ALL
    other_is_round = other.on_steps >= _NEARLY_ALL
    if own.unlikely >= _MANY and other.unlikely <= own.unlikely / 2:
        return other_is_round or not own_is_round or own.impossible >= _MANY
    telling = own.distinct >= _TELLING_VALUES[unit] or (unit == "m" and other.exactly_on_steps)
    return telling and other_is_round and own.on_steps < 0.5 and other.unlikely < _MANY


def _doubt_unit(reading: FileReading, fit: AltitudeFit, highest: float, file: str) -> None:
    """No other unit is clearly better. Refuse what may be flight levels, and warn of the rest."""
    assumed = reading.basis is Basis.ASSUMED
    if assumed and 0 < highest <= limits.HIGHEST_FL:
        problem = f"no altitude is above {highest:g}, so they may be flight levels"
        raise InputError(Fault(problem, "Add --altitude-unit fl (or ft, or m)", file))
    if fit.unlikely >= _MANY:
        message = "%s: %.0f%% of the altitudes do not suit their speed. If they are not in %s, add --altitude-unit."
        _log.warning(message, file, 100 * fit.unlikely, _UNIT_WORDS[reading.unit])
    elif assumed and 0 < highest < _HIGHEST_M and (fit.on_steps < _NEARLY_ALL or fit.distinct < _TELLING_VALUES["m"]):
        _log.warning("%s: no altitude is above %g. If they are metres, add --altitude-unit m.", file, highest)
