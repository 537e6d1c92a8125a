"""Which day a time of day belongs to, where a file has no date or keeps a flight's first date after midnight."""

import numpy as np
from numpy.typing import NDArray

from rogena_sim.importing.account import Mask
from rogena_sim.importing.recording import Plots
from rogena_sim.importing.tracks import globe, possible
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.importing.tracks.gaps import GAP_WITHIN_A_FLIGHT_S
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR, Floats

_SILENCE_S = 600.0  # after a longer one, an aircraft may well be on another flight
_DISORDER_S = 900.0  # a log's rows may be out of order by so much


def log_times_s(time_s: Floats, source: NDArray[np.int32]) -> Floats:
    """The times of a log, carried on into the next day wherever they fall from late evening to early morning.

    A log has the rows of several aircraft mixed, in order of time. The order of any other file tells no days.
    """
    steps_s = np.diff(time_s)
    wraps = (steps_s < -0.75 * S_PER_DAY) & (steps_s > -S_PER_DAY)
    if not wraps.any() or len(Runs.of_equal(source).firsts) <= len(np.unique(source)):
        return time_s
    days = wraps.astype(np.int8) - ((steps_s > S_PER_DAY - _DISORDER_S) & (steps_s < S_PER_DAY))
    if (steps_s + days * S_PER_DAY).min() < -_DISORDER_S:
        return time_s
    return np.asarray(time_s + np.append(0, np.cumsum(days)) * S_PER_DAY)


def flight_times_s(plots: Plots, is_flight: Mask, utc_offset_s: float) -> Floats:
    """The times of plots in any order, a day later where a source's early morning carries on from its late evening."""
    clock_s = (plots.time_s + utc_offset_s) % S_PER_DAY
    late = np.isin(plots.source, plots.source[clock_s > S_PER_DAY - S_PER_HOUR])
    order = np.flatnonzero(late & np.isin(plots.source, plots.source[clock_s < S_PER_HOUR]))
    order = order[np.lexsort((plots.time_s[order], plots.source[order]))]
    source = plots.source[order]
    time_s = plots.time_s[order]
    gap_s = np.where(is_flight[source], GAP_WITHIN_A_FLIGHT_S, S_PER_HOUR)
    pieces = Runs(Runs.of_equal(source).starts | (np.diff(time_s, prepend=-np.inf) > gap_s))
    days = Runs.of_equal(source, (time_s + utc_offset_s) // S_PER_DAY)
    evenings = Tracks.of(plots.take(order[days.lasts]))
    mornings = Tracks.of(plots.take(order[days.firsts]))
    silence_s = mornings.time_s + S_PER_DAY - evenings.time_s
    apart = pieces.index[days.firsts] < pieces.index[days.lasts]
    loose_ends = pieces.starts[days.firsts] & np.roll(pieces.starts, -1)[days.lasts]
    joined = apart & loose_ends & (silence_s <= np.where(is_flight[mornings.source], S_PER_HOUR, _SILENCE_S))
    joined &= globe.apart_nm(evenings.place, mornings.place) <= possible.reach_nm(silence_s)
    moved = np.zeros(len(pieces.firsts), bool)
    moved[pieces.index[days.firsts[joined]]] = True
    times_s = plots.time_s.copy()
    times_s[order[pieces.spread(moved)]] += S_PER_DAY
    return times_s


def starts_anew(plots: Plots, is_flight: Mask) -> bool:
    """Whether seconds count from each midnight: none is beyond a day, and some flight carries on from the last to 0."""
    return bool(plots.time_s.max() <= S_PER_DAY and (flight_times_s(plots, is_flight, 0.0) != plots.time_s).any())
