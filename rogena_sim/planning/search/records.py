"""The records and arrays that all searches share."""

from typing import NamedTuple

from rogena_sim.flying.records import FlightModel, RoutePoint, Workspace
from rogena_sim.model.compiled import Record, Records
from rogena_sim.model.units import Floats
from rogena_sim.planning.search.random_numbers import RandomStream
from rogena_sim.separation.minima import Minima
from rogena_sim.separation.pairs import Episode
from rogena_sim.separation.queries import Neighbour
from rogena_sim.separation.slabs import Reference
from rogena_sim.separation.volumes import Edge, Volume

SAMPLES_PER_ROUTE = 12


class Scoring(RandomStream):
    """What the routes of one search are scored by, and the scores so far."""

    # The `cost` settings.
    waypoint_nm: float
    level_change_nm: float
    extra_climb_nm_per_1000_ft: float
    steep_nm_per_1000_ft: float
    speed_change_nm: float
    speed_nm_per_nm: float
    hold_nm: float

    # The `rogena` settings that price a conflict with a flight that is yet to enter.
    coming_conflict_nm: float
    coming_entry_nm: float
    coming_detour_share: float

    # The manoeuvres that a route may use.
    lateral: bool
    level: bool
    hold: bool
    speed: bool
    max_speed_change: float  # as a share of the flight's own speed
    low_ft: float = 0.0  # the lowest level that a way point may have
    high_ft: float = 0.0  # the highest
    own_ft: float = 0.0  # the level that stands for "no change"
    level_room_nm: float = 0.0  # another level is best reached this far before a conflict, and kept this far beyond

    # The line beside which way points are placed: a window of the nominal route, or else the direct link.
    from_nm: float = 0.0  # where along the nominal route it begins
    span_nm: float = 0.0  # its length in the plane
    east: float = 0.0  # with `north`, the direct link's unit vector in the plane
    north: float = 0.0
    bulge_nm: float = 0.0  # how far left of the straight line the direct link runs, half way
    lead_nm: float = 0.0  # the longest way from the line to a way point, or back
    before_nm: float = 0.0  # how much of the nominal route lies before the line, and after it
    after_nm: float = 0.0
    kept: int = 0  # the way points of earlier windows, with which every route begins

    # The route with those alone. A route pays only for what it takes beyond this.
    direct_aside_nm: float = 0.0  # see `State.aside_nm`
    direct_cut_nm: float = 0.0  # see `State.cut_nm`
    direct_shifted_nm: float = 0.0  # see `State.shifted_nm`
    direct_nm: float = 0.0  # its length as flown
    direct_air_nm: float = 0.0  # its length through the air
    direct_fuel_kg: float = 0.0
    direct_vertical_ft: float = 0.0  # climbed plus descended
    direct_steep_ft: float = 0.0  # see `State.steep_ft`
    direct_exit_kt: float = 0.0
    direct_miss_ft: float = 0.0  # by how much it misses the exit level

    # The route that was scored last.
    cost_nm: float = 0.0
    coming_nm: float = 0.0  # the part of the cost that is due to flights yet to enter
    lack: float = 0.0  # how far it is from being clear; see `score`
    length_nm: float = 0.0

    # The best route so far.
    best_rank: float = 0.0  # its cost if it is clear, and over `NOT_CLEAR` if not
    best_cost_nm: float = 0.0
    best_count: int = 0  # its number of way points

    untested_nm: float = 0.0  # the cost of the cheapest route that strayed beyond the known traffic
    blockers: int = 0  # how many of `Search.blockers` are in use
    evaluations: int = 0  # routes scored


class Sample(Record):
    """Where a route that the controller rejected is at one time. Each route has `SAMPLES_PER_ROUTE` of them."""

    time_s: float
    x: float
    y: float
    altitude_ft: float


class Search(NamedTuple):
    """Everything that a compiled search reads and writes."""

    scoring: Scoring
    route: Records[RoutePoint]  # the search puts the route to score here
    best: Records[RoutePoint]  # and finds the best one so far here
    model: FlightModel
    work: Workspace
    line: Reference
    reference: Floats  # the path of the reference flight
    minima: Minima
    neighbours: Records[Neighbour]
    blockers: Records[Neighbour]  # those that blocked the last routes, the latest first
    boxes: Floats  # those of the route, then those of each neighbour
    pool: Floats  # the rows of all trajectories in the traffic picture
    found: Records[Episode]  # room for the losses with one neighbour
    volumes: Records[Volume]
    edges: Records[Edge]
    rejected: Records[Sample]
