"""The moments of a wind file: whether they cover the traffic, and which of them it needs."""

import logging
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from rogena_sim.formats.tables.time_columns import TimeKind, TimeReader
from rogena_sim.formats.wind.reach import Reach, Room
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import some
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR, Floats, Ints
from rogena_sim.model.wind import WindField

_log = logging.getLogger(__name__)

OVERHANG_S = 1800.0  # An hourly field stands for the half hour on either side of it.
_LONGEST_USUAL_STEP_S = 6 * S_PER_HOUR  # that of NCEP's reanalysis
_PERIODS_SHOWN = 3


def midnight_s(reach: Reach) -> float:
    """The start of the traffic's first day, from which times without a date count."""
    return float(reach.starts_s.min() // S_PER_DAY * S_PER_DAY)


def moment_s(at: str, reach: Reach) -> float | None:
    """The setting `wind.at` in seconds since 1970, or None if it is empty."""
    if not at:
        return None
    try:
        time = TimeReader().parse(at)
    except ValueError as error:
        raise InputError(Fault(f"wind.at {at!r} {error}", "Write it like 2018-06-01T06:00")) from None
    return time.seconds if time.kind is TimeKind.DATED else midnight_s(reach) + time.seconds


def needed_moments(times_s: Floats, reach: Reach, room: Room, at_s: float | None) -> Ints:
    """The places in `times_s` of the moments during and on either side of each flight, or on either side of `at_s`."""
    if at_s is None:
        starts_s = reach.starts_s - room.before_s
        ends_s = reach.ends_s + reach.spare_s + room.after_s
    else:
        starts_s = ends_s = np.array([at_s])
    firsts = np.maximum(np.searchsorted(times_s, starts_s, "right") - 1, 0)
    lasts = np.minimum(np.searchsorted(times_s, ends_s, "left"), len(times_s) - 1)
    opened = np.bincount(firsts, minlength=len(times_s) + 1)
    closed = np.bincount(lasts + 1, minlength=len(times_s) + 1)
    needed = np.flatnonzero(np.cumsum(opened - closed))
    # What is left out must be long enough to count as a gap, or a delayed flight would fly through it unnoticed.
    short = np.flatnonzero((np.diff(needed) > 1) & (np.diff(times_s[needed]) <= S_PER_DAY))
    return np.unique(np.concatenate([needed, *(np.arange(needed[each], needed[each + 1]) for each in short)]))


def time_faults(times_s: Floats, reach: Reach, at_s: float | None, file: str) -> list[Fault]:
    """Why these moments do not cover the traffic, or `at_s`."""
    firsts_s, lasts_s = _periods(times_s)
    has = f"the wind covers {_periods_in_words(firsts_s, lasts_s)}"
    if at_s is not None:
        if _overhangs_s(firsts_s, lasts_s, np.array([at_s]), np.array([at_s]))[0] == 0:
            return []
        cure = f"Pick a moment that it covers, such as wind.at={_nearest(times_s, at_s)}"
        return [Fault(f"wind.at is {in_words(at_s)} UTC, but {has}", cure, file)]
    starts_s = reach.starts_s - reach.shift_s
    ends_s = reach.ends_s + reach.shift_s
    overhangs_s = _overhangs_s(firsts_s, lasts_s, starts_s, ends_s)
    outside = overhangs_s.round() > OVERHANG_S  # An import rounds times to tenths of a second.
    if outside.any():
        example = f"--set wind.at={_nearest(times_s, starts_s[outside].min())}"
        cure = f"Give wind for the traffic's time, or use one moment's wind for the whole run, as with {example}"
        if np.any(reach.spare_s):
            cure = f"It may well end later. {cure}"
        return [Fault(f"{has}, but {_traffic_in_words(starts_s, ends_s, outside, reach.shift_s)}", cure, file)]
    _warn_of_long_steps(times_s, reach, file)
    return []


def check_flown(times_s: Floats, starts_s: Floats, ends_s: Floats, cure: str, file: str) -> None:
    """Refuse flights that were under way beyond the wind's times, and warn where they only just were."""
    firsts_s, lasts_s = _periods(times_s)
    overhangs_s = _overhangs_s(firsts_s, lasts_s, starts_s, ends_s)
    outside = overhangs_s.round() > OVERHANG_S
    if outside.any():
        has = f"the wind that was read covers {_periods_in_words(firsts_s, lasts_s)}"
        problem = f"{has}, but with its speeds and delays {_traffic_in_words(starts_s, ends_s, outside, 0)}"
        example = f"--set wind.at={_nearest(times_s, starts_s[outside].min())}"
        cure += f", or use one moment's wind for the whole run, as with {example}"
        raise InputError(Fault(problem, cure, file))
    if overhangs_s.max() >= 60:
        message = "%s: flights are under way up to %.0f min beyond the wind's times, and get the nearest moment's wind."
        _log.warning(message, file, overhangs_s.max() / 60)


def at_moment(field: WindField, at_s: float) -> WindField:
    """The wind of one moment, which then holds at all times."""
    place = float(np.interp(at_s, field.times_s, np.arange(len(field.times_s))))
    before = int(place)
    after = min(before + 1, len(field.times_s) - 1)

    def blended(values: Floats) -> Floats:
        change = values[after : after + 1] - values[before : before + 1]
        return values[before : before + 1] + (place - before) * change

    temperature_k = None if field.temperature_k is None else blended(field.temperature_k)
    east_kt, north_kt = blended(field.east_kt), blended(field.north_kt)
    return replace(field, times_s=np.array([at_s]), east_kt=east_kt, north_kt=north_kt, temperature_k=temperature_k)


def in_words(time_s: float) -> str:
    return f"{datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(time_s)):%Y-%m-%d %H:%M}"


def span_in_words(first_s: float, last_s: float) -> str:
    first, last = in_words(first_s), in_words(last_s)
    if first == last:
        return first
    return f"{first} to {last[11:] if first[:10] == last[:10] else last}"


def _periods(times_s: Floats) -> tuple[Floats, Floats]:
    """The first and last moments of the stretches between gaps. A gap is long both in itself and for this file."""
    steps_s = np.diff(times_s)
    longest_s = np.clip(1.5 * steps_s.min(initial=S_PER_DAY), _LONGEST_USUAL_STEP_S, S_PER_DAY)
    gaps = steps_s > longest_s
    return times_s[np.append(True, gaps)], times_s[np.append(gaps, True)]


def _overhangs_s(firsts_s: Floats, lasts_s: Floats, starts_s: Floats, ends_s: Floats) -> Floats:
    """How far each span of time sticks out of the period that is nearest to its middle."""
    period = np.searchsorted((lasts_s[:-1] + firsts_s[1:]) / 2, (starts_s + ends_s) / 2)
    return np.asarray(np.maximum(firsts_s[period] - starts_s, ends_s - lasts_s[period]).clip(min=0))


def _warn_of_long_steps(times_s: Floats, reach: Reach, file: str) -> None:
    firsts_s, _ = _periods(times_s)
    steps_s = np.where(np.isin(times_s, firsts_s), 0.0, np.diff(times_s, prepend=times_s[0]))
    flown = np.searchsorted(times_s, np.append(reach.starts_s, reach.ends_s)).clip(max=len(times_s) - 1)
    if (longest_s := steps_s[flown].max()) > _LONGEST_USUAL_STEP_S:
        _log.warning("%s: the wind is interpolated between moments %.0f hours apart.", file, longest_s / S_PER_HOUR)


def _periods_in_words(firsts_s: Floats, lasts_s: Floats) -> str:
    if firsts_s[0] == lasts_s[-1]:
        return f"only the moment {in_words(firsts_s[0])} UTC"
    whole = f"{span_in_words(firsts_s[0], lasts_s[-1])} UTC"
    if len(firsts_s) == 1:
        return whole
    return f"{whole} with gaps (it has {some(map(span_in_words, firsts_s, lasts_s), _PERIODS_SHOWN)})"


def _traffic_in_words(starts_s: Floats, ends_s: Floats, outside: np.ndarray, shift_s: float) -> str:
    words = f"the traffic flies from {span_in_words(starts_s.min(), ends_s.max())} UTC"
    if shift_s:
        words += f", with clones {shift_s / 60:.0f} min early or late"
    if starts_s.min() < S_PER_DAY:
        words += " (a schedule without dates counts as 1970-01-01)"
    if not outside.all():
        first = in_words(starts_s[outside].min())
        words += f"; {outside.sum():,} of {len(outside):,} flights lack wind, the first entering at {first}"
    return words


def _nearest(times_s: Floats, to_s: float) -> str:
    return in_words(times_s[np.abs(times_s - to_s).argmin()]).replace(" ", "T")
