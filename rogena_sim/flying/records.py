"""The arrays and records that the compiled trajectory builder works on."""

from typing import NamedTuple

import numpy as np

from rogena_sim.flying.table import COLUMNS
from rogena_sim.model.compiled import Record, Records, layout, record
from rogena_sim.model.trajectory import POINT_COLUMNS
from rogena_sim.model.units import Floats

# A flight's own table adds these to the type's: the distance to climb from, or descend to, sea level at the nominal
# and at the greatest rate; and its highest speed at or below the row.
CLIMB_NM, STEEP_CLIMB_NM, DESCENT_NM, STEEP_DESCENT_NM, TOP_KT = range(COLUMNS, COLUMNS + 5)
OWN_COLUMNS = COLUMNS + 5

# Where a trajectory starts, and what it is flown to. NaN stands for "not stated", and (east, north) is the unit
# vector of the track, or zero for a flight that may enter on any track.
#   own_ft    the level that the flight climbs to, and with `sinks` also descends to, as soon as it can
#   steady    `exit_kt` is reached by a ramp along the whole route, rather than at its end
#   lenient   a way point that cannot be reached is passed abeam, rather than making the route unflyable
INTENT = layout(
    "time_s x y altitude_ft speed_kt east north exit_x exit_y exit_ft exit_kt own_ft "
    "curvature turn_nm_per_kt2 ramp_kt2_per_nm hold_s",
    "sinks steady lenient",
)
WAYPOINT = layout("x y level_ft factor speed_kt")
# A way point with its repeats, or the exit. The last three fields are indices of legs, this one or later: the one
# whose level starts the descent soonest, the next with a stated speed, and the next to slow down for (-1: none).
LEG = layout("x y level_ft factor speed_kt end_nm", "holds waypoint limit ramp_to arrival")
# A corner of the ground track, and the piece that ends there. `along_nm` leaves out holds.
VERTEX = layout("x y east north along_nm", "leg turning holds")
# The flight as it moves along the track, with the sums that the cost needs. `hurried`, `descending` and `arriving`
# remember a final climb, a descent or a slowing down that has begun, so that it is not broken off.
STATE = layout(
    "time_s along_nm altitude_ft speed_kt fuel_kg held_nm ramp_from_nm ramp_from_kt vertical_ft steep_ft shifted_nm",
    "points ramp_to hurried descending arriving",
)

_POINTS_PER_LEG = 512  # more than two turns, a racetrack, the longest leg's pieces, and every level and speed step


class FlightModel(NamedTuple):
    """A flight, ready to be flown."""

    intent: Record
    table: Floats


class Workspace(NamedTuple):
    """Room to build one trajectory, which is then `path[: state.points]`."""

    legs: Records
    track: Records
    path: Floats
    state: Record


def workspace(waypoints: int) -> Workspace:
    """Room for any route of up to this many way points."""
    legs = waypoints + 1
    points = legs * _POINTS_PER_LEG
    return Workspace(np.empty(legs, LEG), np.empty(points, VERTEX), np.empty((points, POINT_COLUMNS)), record(STATE))
