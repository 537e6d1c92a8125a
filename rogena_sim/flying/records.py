"""The arrays and records that the compiled trajectory builder works on."""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.air import Air
from rogena_sim.flying.geometry import MapScale
from rogena_sim.flying.table import COLUMNS
from rogena_sim.model.compiled import Record, Records
from rogena_sim.model.trajectory import POINT_COLUMNS
from rogena_sim.model.units import Floats

# A flight's own table adds these to the type's: the distance to climb from, or descend to, sea level at the nominal
# and at the greatest rate; and its highest speed at or below the row.
CLIMB_NM, STEEP_CLIMB_NM, DESCENT_NM, STEEP_DESCENT_NM, TOP_KT = range(COLUMNS, COLUMNS + 5)
OWN_COLUMNS = COLUMNS + 5


class Intent(MapScale):
    """Where a trajectory starts, what it is flown to, and within which limits. NaN stands for "not stated"."""

    time_s: float
    x: float
    y: float
    altitude_ft: float
    mass_kg: float
    ground_kt: float = math.nan  # without a ground speed, the flight starts at its own airspeed
    east: float = 0.0  # with `north`, the unit vector of the track; zero if the flight may start on any track
    north: float = 0.0
    straight_nm: float = 0.0  # how far the flight keeps that track before it may turn
    heads_for_exit: bool = False  # its nominal route is merely the direct link, from wherever it is planned again
    nominal_nm: float = 0.0  # about how far along its nominal route the trajectory starts
    exit_x: float
    exit_y: float
    exit_ft: float
    exit_kt: float
    own_ft: float  # the level that the flight climbs to as soon as it can
    top_ft: float = math.inf  # the highest altitude that it is cleared to
    last_climb_nm: float = math.nan  # how far before the exit its plan stops climbing; it begins no climb after that
    high_climb_nm: float = 0.0  # how far before the exit that climb begins, if it ends above the exit level
    allows_for_errors: bool = False  # its legs are so chosen that a few seconds or feet do not decide where it goes
    level_anchor_ft: float = 0.0  # the flight may cruise at this level, and at any whole number of steps from it
    level_step_ft: float = 1000.0
    entry_ft: float = math.nan  # with `exit_ft`, the other levels at which it may
    keeps_levels: bool = False  # it levels off nowhere else, even where a way point cuts a climb or descent short
    spare_kt: float = 0.0  # turns are made wide enough for this much more speed than is expected
    turn_nm_per_kt2: float  # the radius of a turn at the bank limit, over the square of the speed
    ramp_kt2_per_nm: float  # how much the square of the speed can change in a mile
    hold_s: float  # the time of one racetrack
    sinks: bool  # the flight also descends to `own_ft` as soon as it can
    steady: bool  # `exit_kt` is reached by a ramp along the whole route, rather than at its end
    follows_sound: bool = False  # its table has Mach numbers and CAS, whose true airspeeds follow the temperature
    lenient: bool = False  # a way point that cannot be reached is passed abeam, and the route stays flyable


class Deviation(Record):
    """How a flight differs from its nominal self in the forecast wind. The ground track is the same either way."""

    deviates: bool = False  # any other field is in use

    # A prediction has the errors that were observed, and expects them to fade.
    speed_error: float = 0.0  # as a share of the airspeed
    rate_error: float = 0.0  # as a share of the vertical rate
    fading_s: float = math.inf

    # It may begin where the flight was last seen.
    seen_nm: float = math.inf  # along the track, without holds
    seen_s: float = 0.0
    seen_ft: float = 0.0
    seen_kt: float = 0.0  # ground speed
    seen_fpm: float = 0.0

    # The truth has hidden errors instead.
    errors_from_s: float = 0.0  # the time of the first of `FlightModel.errors`
    errors_apart_s: float = 0.0
    descent_shift_nm: float = 0.0  # how much later than nominal the descent to the exit begins


class HiddenError(Record):
    """A flight's errors at one moment, as shares of what it means to fly."""

    speed: float
    rate: float


class RoutePoint(Record):
    """A `Waypoint`, for compiled code. NaN stands for "not stated"."""

    x: float
    y: float
    level_ft: float  # the level to fly to on the leg towards the point
    factor: float  # multiplies the flight's own speed on that leg
    speed_kt: float  # the true airspeed to have at the point


class NominalPoint(Record):
    """The entry, a way point or the exit of a nominal route. NaN stands for "not stated"."""

    x: float
    y: float
    along_nm: float  # from the entry, on straight lines in the plane
    level_ft: float  # the level to fly to on the leg towards the point
    speed_kt: float  # the true airspeed to have at the point
    holds: int  # racetracks at the point
    passing: bool  # the level need only be reached at a later point
    level_flight: bool  # the leg begins at that level too


class Leg(Record):
    """The way to a way point, to a point of the nominal route, or to the exit. It begins like a `RoutePoint`."""

    x: float
    y: float
    level_ft: float
    factor: float
    speed_kt: float
    end_nm: float  # how far along the track the leg ends
    radius_nm: float  # that of the turn onto the leg
    turn_kt: float  # the highest speed in that turn, with the wind from behind; 0 if none has been flown
    end_ground_ratio: float  # the ground speed over the airspeed that is expected at the leg's end
    holds: int  # racetracks at its end
    waypoint: int  # the index in the route of the way point that the leg leads towards
    is_waypoint: bool  # the leg ends at that way point
    filed_level: bool  # its level is that of the nominal route
    passing: bool  # its level need only be reached at a later point
    sinks: bool  # a flight above its level descends at once
    tight: bool  # the corner at its end is more than slight, and is cut only just or not at all
    barely_reached: bool  # a few seconds sooner or later, the flight's first turn could or could not reach its end
    limit: int  # the leg, this or a later one, whose level makes the descent start soonest
    ramp_to: int  # the next leg with a stated speed, or -1
    arrival: int  # the next leg at whose end the flight must have slowed down, or -1


class Vertex(Record):
    """A corner of the ground track, and the piece that ends there."""

    x: float
    y: float
    east: float  # with `north`, the unit vector of the track; set at the ends of legs and in turns
    north: float
    along_nm: float  # the distance from the start, without holds
    leg: int  # the leg that the piece belongs to
    holds: int  # racetracks that begin here
    turn: int  # if the piece is a chord of a turn, the leg that this leads onto; otherwise NO_TURN


class State(Record):
    """The flight as it moves along the track, with the sums that the cost needs."""

    time_s: float
    x: float
    y: float
    along_nm: float  # without holds
    altitude_ft: float
    speed_kt: float  # the true airspeed that the flight means to fly
    air_nm: float  # the distance through the air
    fuel_kg: float  # once it has been burnt
    held_nm: float  # flown in holds
    aside_nm: float  # what the deviation would add if the nominal route were straight
    cut_nm: float  # that, less the length of the straight legs; it grows as a deviation cuts the route's corners
    ramp_from_nm: float  # where the steady speed ramp that is under way began
    ramp_from_kt: float  # the speed there
    vertical_ft: float  # climbed plus descended
    steep_ft: float  # the same, weighted by how far the rate was above the nominal one
    shifted_nm: float  # distance, weighted by the relative change of speed that the route asked for
    climbing_to_ft: float  # the level of the climb that is under way or has just ended, or minus infinity
    tight_corners: int  # way points that are `Leg.tight`, and any points that are `Leg.barely_reached`
    points: int  # rows of the path so far
    ramp_to: int  # the leg at which the ramp ends, or -1
    descending: int  # the leg for which a descent has begun, or -1. It is not broken off.
    arriving: int  # the leg for which slowing down has begun, or -1. Nor is that.
    has_descended: bool  # for a way point, or for the exit
    hurried: bool  # the last climb, to the exit level, has begun
    top_ft: float  # these two are as in `Intent`, unless the nominal flight is being flown
    last_climb_nm: float

    disturbed: bool  # there is wind, or an error. The remaining fields change only then.
    erring: bool  # the errors are the hidden ones
    blown_back: bool  # at some point the wind let the flight make no headway
    east: float  # with `north`, the unit vector of the track
    north: float
    wind_x_kt: float  # the forecast wind
    wind_y_kt: float
    gust_x_kt: float  # what the true wind adds to it
    gust_y_kt: float
    ground_ratio: float  # the ground speed over `speed_kt`
    sound_ratio: float  # the true airspeed over the table's, which is that of a standard day
    speed_error: float  # these three are as in `Deviation`
    rate_error: float
    descent_shift_nm: float
    seen_speed_error: float  # the errors that were taken from a sighting
    seen_rate_error: float


NO_TURN = -1
_POINTS_PER_LEG = 512  # more than two turns, a racetrack, the longest leg's pieces, and every level and speed step
_POINTS_FOR_LENGTH = 4096  # wind and errors cut a route into short steps


class FlightModel(NamedTuple):
    """All that the builder needs to know of a flight."""

    intent: Intent
    table: Floats  # the flight's own performance table
    air: Air
    deviation: Deviation
    errors: Records[HiddenError]  # evenly spaced in time; empty unless this is the truth
    nominal: Records[NominalPoint]  # empty for a flight that heads straight for its exit from wherever it is


class Workspace(NamedTuple):
    """Room to build one trajectory, which is then `path[: state.points]`."""

    legs: Records[Leg]
    track: Records[Vertex]
    path: Floats
    airspeeds_kt: Floats  # at each row of the path
    state: State


def workspace(waypoints: int) -> Workspace:
    """Room for any route of up to this many way points."""
    legs = waypoints + 1
    points = legs * _POINTS_PER_LEG + _POINTS_FOR_LENGTH
    return Workspace(
        Leg.array(legs), Vertex.array(points), np.empty((points, POINT_COLUMNS)), np.empty(points), State.blank()
    )
