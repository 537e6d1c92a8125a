"""A first track through the passings: straight legs at even speeds, with points where it will have to bend."""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.builder.track import CHORD_RAD
from rogena_sim.flying.records import Intent
from rogena_sim.flying.replay.passings import WGS84, Passings, Places, counting
from rogena_sim.flying.replay.weaving import CRAWL_KT, weaves_for
from rogena_sim.model.plane import Plane
from rogena_sim.model.units import S_PER_HOUR, Floats

LONGEST_RAMP_PIECE_S = 10.0  # one corner takes no more change of speed than this much time allows
_LONGEST_PIECE_S = 120.0  # over this long a geodesic is straight, and the wind and the mass are even
_SHORTEST_PIECE_S = 0.5
_STEPS_S = np.array([1.0, 2.0, 4.0, 8.0])  # each divides the next, so that the points of nearby corners coincide
_ROOM = 1.25  # on each side of a corner, in units of the least time that the corner takes
_SLIGHT = 0.5  # a corner that needs less than this share of what one point allows gets no more points
_KNOWN_LEG_S = 30.0  # on a leg this short, the ends tell where the flight was at each moment
_LONG_LEG_S = 600.0  # a longer leg counts as one of this length
_EVENED_OVER_S = 40.0


class Sketch(NamedTuple):
    """Points to keep near, and a track to begin the fit with."""

    after_s: Floats
    places: Places
    weights: Floats  # what the square of a miss costs
    slacks: Places  # in this direction a miss costs less, by the square of the vector's length as a share
    start: Places


def sketch_of(passed: Passings, plane: Plane, intent: Intent) -> Sketch:
    """It has a point for each passing, unless that is within half a second of another, and at least three in all."""
    passed = _spaced(passed)
    outline_s, outline = _along_geodesics(passed, plane)
    velocities_kt = np.diff(outline) / np.diff(outline_s) * S_PER_HOUR
    more_s = [_times_around_corners(outline_s, velocities_kt, intent)]
    for leg in np.flatnonzero(np.abs(velocities_kt) < CRAWL_KT):
        more_s.append(np.arange(math.ceil(outline_s[leg]), outline_s[leg + 1], _STEPS_S[1]))
    after_s = _merged(outline_s, np.concatenate(more_s))
    places = np.interp(after_s, outline_s, outline)
    start = _evened(after_s, places)
    weaves = weaves_for(after_s, start)
    slacks = _slacks(after_s, places, passed) * (weaves == 0)
    return Sketch(after_s, places + weaves, _weights(after_s, passed), slacks, start + weaves)


def _evened(after_s: Floats, places: Places) -> Places:
    """Each place as the mean of where the track is shortly before and after.

    A fit cannot undo a loop, so it must not begin with one that jitter has made by putting a point behind the last.
    """
    reach_s = np.minimum(after_s, after_s[-1] - after_s).clip(max=_EVENED_OVER_S / 2)
    around_s = after_s + np.linspace(-1, 1, 9)[:, None] * reach_s
    return np.asarray(np.interp(around_s, after_s, places).mean(axis=0))


def _weights(after_s: Floats, passed: Passings) -> Floats:
    """Each point counts for the minutes around it, and a way point for more the longer its legs are.

    Way points in quick succession are often the recording's jitter. Where they are far apart, only they are known,
    and the legs between them are a guess.
    """
    weights: Floats = np.gradient(after_s) / 60
    spans_s = np.diff(passed.after_s)
    shorter_s = np.minimum(spans_s[1:], spans_s[:-1]).clip(max=_LONG_LEG_S)
    weights[after_s.searchsorted(passed.after_s[1:-1])] += (shorter_s / 60) ** 2
    return weights


def _slacks(after_s: Floats, places: Places, passed: Passings) -> Places:
    """Where way points are far apart, being early or late matters much less than being off the track.

    Otherwise a flight would race and brake, or swerve, to fly two long legs at two even speeds.
    """
    leg = passed.after_s[1:-1].searchsorted(after_s)
    spans_s = np.diff(passed.after_s)
    around_s = np.concatenate([spans_s[:1], spans_s, spans_s[-1:]])
    shortest_s = np.minimum(spans_s, np.minimum(around_s[:-2], around_s[2:]))
    along_share = (_KNOWN_LEG_S / shortest_s.clip(_KNOWN_LEG_S, _LONG_LEG_S)) ** 2
    tracks = np.exp(1j * np.angle(np.diff(places, prepend=places[0])))
    return np.asarray(tracks * np.sqrt(1 - along_share[leg]) * (after_s != passed.after_s[leg + 1]))


def _spaced(passed: Passings) -> Passings:
    """Without the way points that are too near in time to the one before, or to the exit."""
    times_s = passed.after_s.tolist()
    kept = [0]
    for index in range(1, len(times_s) - 1):
        if times_s[kept[-1]] + _SHORTEST_PIECE_S <= times_s[index] <= times_s[-1] - _SHORTEST_PIECE_S:
            kept.append(index)
    return Passings(*np.array(passed)[:, [*kept, -1]])


def _along_geodesics(passed: Passings, plane: Plane) -> tuple[Floats, Places]:
    """The times and places of the passings, and of points that divide the long legs."""
    after_s, east, north, _ = passed
    spans_s = np.diff(after_s)
    pieces = np.ceil(spans_s / _LONGEST_PIECE_S).astype(np.int64)
    if len(pieces) == 1:
        pieces = np.maximum(pieces, 2)
    leg, number = counting(pieces)
    share = number / pieces[leg]
    if plane.flat:
        between = [values[leg] + share * np.diff(values)[leg] for values in (east, north)]
    else:
        azimuth_deg, _, length_m = WGS84.inv(east[:-1], north[:-1], east[1:], north[1:])
        between = list(WGS84.fwd(east[leg], north[leg], azimuth_deg[leg], share * length_m[leg])[:2])
    x_nm, y_nm = plane.place(np.append(between[0], east[-1]), np.append(between[1], north[-1]))
    return np.append(after_s[leg] + share * spans_s[leg], after_s[-1]), np.asarray(x_nm + 1j * y_nm, np.complex128)


def _times_around_corners(times_s: Floats, velocities_kt: Places, intent: Intent) -> Floats:
    """Times before and after each corner, enough of them to turn and to change speed in small steps."""
    speeds_kt = np.maximum(np.abs(velocities_kt), CRAWL_KT)
    ramp_s = np.abs(np.diff(speeds_kt)) * (2 * S_PER_HOUR / intent.ramp_kt2_per_nm)
    turn_rad = np.abs(np.angle(velocities_kt[1:] * velocities_kt[:-1].conj()))
    s_per_rad = np.maximum(speeds_kt[1:], speeds_kt[:-1]) * (intent.turn_nm_per_kt2 * S_PER_HOUR)
    least_s = np.maximum(ramp_s, turn_rad * s_per_rad)
    least_points = np.maximum(ramp_s / LONGEST_RAMP_PIECE_S, turn_rad / CHORD_RAD)
    spans_s = np.diff(times_s)
    sharp = (least_points > _SLIGHT) | (least_s > _SLIGHT * np.minimum(spans_s[1:], spans_s[:-1]))
    least_s = least_s[sharp]
    steps_s = _STEPS_S[_STEPS_S[1:].searchsorted(1.5 * least_s / least_points[sharp])]
    reach = np.ceil(_ROOM * least_s / steps_s).astype(np.int64)
    corner, number = counting(2 * reach + 1)
    return np.asarray(((np.rint(times_s[1:-1][sharp] / steps_s) - reach)[corner] + number) * steps_s[corner])


def _merged(times_s: Floats, more_s: Floats) -> Floats:
    """The times, with those of `more_s` that lie between them and keep clear of them."""
    following = times_s[1:-1].searchsorted(more_s) + 1
    clear = np.minimum(more_s - times_s[following - 1], times_s[following] - more_s) >= _SHORTEST_PIECE_S
    return np.union1d(times_s, more_s[clear])
