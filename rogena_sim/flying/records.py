"""The arrays and records that the compiled trajectory builder works on."""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.table import COLUMNS
from rogena_sim.model.compiled import Record, Records
from rogena_sim.model.trajectory import POINT_COLUMNS
from rogena_sim.model.units import Floats

# A flight's own table adds these to the type's: the distance to climb from, or descend to, sea level at the nominal
# and at the greatest rate; and its highest speed at or below the row.
CLIMB_NM, STEEP_CLIMB_NM, DESCENT_NM, STEEP_DESCENT_NM, TOP_KT = range(COLUMNS, COLUMNS + 5)
OWN_COLUMNS = COLUMNS + 5


class Intent(Record):
    """Where a trajectory starts, what it is flown to, and within which limits. NaN stands for "not stated"."""

    time_s: float
    x: float
    y: float
    altitude_ft: float
    speed_kt: float = math.nan  # true airspeed; without one, the flight starts at its own speed
    east: float = 0.0  # with `north`, the unit vector of the track; zero if the flight may start on any track
    north: float = 0.0
    exit_x: float
    exit_y: float
    exit_ft: float
    exit_kt: float
    own_ft: float  # the level that the flight climbs to as soon as it can
    curvature: float  # that of the plane
    turn_nm_per_kt2: float  # the radius of a turn at the bank limit, over the square of the speed
    ramp_kt2_per_nm: float  # how much the square of the speed can change in a mile
    hold_s: float  # the time of one racetrack
    sinks: bool  # the flight also descends to `own_ft` as soon as it can
    steady: bool  # `exit_kt` is reached by a ramp along the whole route, rather than at its end
    lenient: bool = False  # a way point that cannot be reached is passed abeam, and the route stays flyable


class RoutePoint(Record):
    """A `Waypoint`, for compiled code. NaN stands for "not stated"."""

    x: float
    y: float
    level_ft: float  # the level to fly to on the leg towards the point
    factor: float  # multiplies the flight's own speed on that leg
    speed_kt: float  # the true airspeed to have at the point


class Leg(Record):
    """The way to a way point, or to the exit. Its first five fields are those of that `RoutePoint`."""

    x: float
    y: float
    level_ft: float
    factor: float
    speed_kt: float
    end_nm: float  # how far along the track the leg ends
    holds: int  # racetracks at its end
    waypoint: int  # the point's index in the route
    limit: int  # the leg, this or a later one, whose level makes the descent start soonest
    ramp_to: int  # the next leg with a stated speed, or -1
    arrival: int  # the next leg at whose end the flight must have slowed down, or -1


class Vertex(Record):
    """A corner of the ground track, and the piece that ends there."""

    x: float
    y: float
    east: float  # with `north`, the unit vector of the track at the corner
    north: float
    along_nm: float  # the distance from the start, without holds
    leg: int  # the leg that the piece belongs to
    holds: int  # racetracks that begin here
    turning: bool  # the piece is a chord of a turn


class State(Record):
    """The flight as it moves along the track, with the sums that the cost needs."""

    time_s: float
    along_nm: float  # without holds
    altitude_ft: float
    speed_kt: float  # true airspeed
    fuel_kg: float
    held_nm: float  # flown in holds
    ramp_from_nm: float  # where the steady speed ramp that is under way began
    ramp_from_kt: float  # the speed there
    vertical_ft: float  # climbed plus descended
    steep_ft: float  # the same, weighted by how far the rate was above the nominal one
    shifted_nm: float  # distance, weighted by the relative change of speed that the route asked for
    points: int  # rows of the path so far
    ramp_to: int  # the leg at which the ramp ends, or -1
    descending: int  # the leg for which a descent has begun, or -1. It is not broken off.
    arriving: int  # the leg for which slowing down has begun, or -1. Nor is that.
    hurried: bool  # the last climb, to the exit level, has begun


_POINTS_PER_LEG = 512  # more than two turns, a racetrack, the longest leg's pieces, and every level and speed step


class FlightModel(NamedTuple):
    """All that the builder needs to know of a flight: its intent, and its own performance table."""

    intent: Intent
    table: Floats


class Workspace(NamedTuple):
    """Room to build one trajectory, which is then `path[: state.points]`."""

    legs: Records[Leg]
    track: Records[Vertex]
    path: Floats
    state: State


def workspace(waypoints: int) -> Workspace:
    """Room for any route of up to this many way points."""
    legs = waypoints + 1
    points = legs * _POINTS_PER_LEG
    return Workspace(Leg.array(legs), Vertex.array(points), np.empty((points, POINT_COLUMNS)), State.blank())
