"""The compiled side of the traffic picture: storing a trajectory, and finding what a path or a search can meet."""

import math

from rogena_sim.flying.geometry import norm
from rogena_sim.model.compiled import Record, Records, entry_point, kernel
from rogena_sim.model.trajectory import ALTITUDE_FT, POINT_COLUMNS, X_NM, Y_NM
from rogena_sim.model.units import Floats
from rogena_sim.separation.index import FREE, PLANNED, TrafficPicture, file_boxes, find_nearby, periods_of, unfile_boxes
from rogena_sim.separation.margins import meet_during
from rogena_sim.separation.minima import Minima, tallest_ft, widest_nm
from rogena_sim.separation.motion import motion
from rogena_sim.separation.pairs import Episode
from rogena_sim.separation.slabs import FLOOR, SLABS, TOP, Reference, fill_boxes, nearest_nm


class Encounter(Record):
    """A `Loss`, with the other flight's listing in place of its id."""

    other: int
    start_s: float
    end_s: float
    min_horizontal_nm: float
    vertical_ft: float
    x_nm: float
    y_nm: float
    altitude_ft: float
    angle_deg: float
    vertical_closure_fpm: float
    severity: float


class Neighbour(Record):
    """Another flight, as far as it matters to one search."""

    distance_nm: float  # it comes no nearer to the reference flight than this
    low_ft: float  # the levels that it spans while it is near
    high_ft: float
    first: int  # its first row in the pool
    last: int  # its last row
    kind: int  # PLANNED or COMING
    boxes: int  # the place of its boxes (see `slabs`)
    met_s: float  # when the last route that it blocked was closest to it


@entry_point
def store(picture: TrafficPicture, index: int, trajectory: Floats, kind: int) -> bool:
    """Replace a listing's trajectory, or with FREE remove it. Returns False, and does nothing, if it lacks room."""
    ledger = picture.ledger
    listing = picture.listings[index]
    if kind != FREE:
        first_period, end_period = periods_of(ledger, trajectory, (0, len(trajectory) - 1))
        if ledger.rows + len(trajectory) > len(picture.pool):
            return False
        if ledger.boxes + end_period - first_period >= len(picture.boxes):
            return False
    unfile_boxes(picture, listing)
    if listing.kind == FREE:
        listing.closest = math.inf
    listing.kind = kind
    if kind != FREE:
        for row in range(len(trajectory)):
            for column in range(POINT_COLUMNS):
                picture.pool[ledger.rows + row, column] = trajectory[row, column]
        listing.first = ledger.rows
        ledger.rows += len(trajectory)
        listing.last = ledger.rows - 1
        file_boxes(picture, index)
    return True


@kernel
def _describe(own: Floats, pool: Floats, episode: Episode, encounter: Encounter) -> None:
    x, y, z = motion(own, episode.own_row, episode.closest_s)
    other_x, other_y, other_z = motion(pool, episode.other_row, episode.closest_s)
    angle = math.atan2(abs(x[1] * other_y[1] - y[1] * other_x[1]), x[1] * other_x[1] + y[1] * other_y[1])
    encounter.start_s, encounter.end_s = episode.start_s, episode.end_s
    encounter.min_horizontal_nm = episode.closest_nm
    encounter.vertical_ft = abs(z[0] - other_z[0])
    encounter.x_nm, encounter.y_nm = (x[0] + other_x[0]) / 2, (y[0] + other_y[0]) / 2
    encounter.altitude_ft = (z[0] + other_z[0]) / 2
    encounter.angle_deg = math.degrees(angle)
    encounter.vertical_closure_fpm = abs(z[1] - other_z[1]) * 60
    encounter.severity = episode.severity


@entry_point
def find_encounters(
    picture: TrafficPicture,
    own: Floats,
    own_index: int,
    minima: Minima,
    found: Records[Episode],
    encounters: Records[Encounter],
    note_closest: bool,
) -> int:
    """Fill `found` with a path's conflicts with the planned flights. Returns their number.

    They are described in `encounters`; or, with `note_closest`, only their severity is noted in the listings.
    """
    from_centre_nm = 0.0
    high_ft = -math.inf
    for row in range(len(own)):
        from_centre_nm = max(from_centre_nm, norm(own[row, X_NM], own[row, Y_NM]))
        high_ft = max(high_ft, own[row, ALTITUDE_FT])
    side_nm = widest_nm(minima, from_centre_nm)
    until_s = minima.now_s + minima.horizon_s
    count = 0
    for each in range(find_nearby(picture, own, until_s, side_nm, tallest_ft(minima, high_ft), (math.inf, -math.inf))):
        index = picture.nearby[each]
        other = picture.listings[index]
        if other.kind != PLANNED or index == own_index:
            continue
        before = count
        own_rows = (0, len(own) - 1)
        other_rows = (other.first, other.last)
        during_s = (other.near_from_s, other.near_until_s)
        count = meet_during(own, own_rows, picture.pool, other_rows, during_s, minima, minima.unsure, found, count)
        if count == len(found):
            return count
        for row in range(before, count):
            if note_closest:
                other.closest = min(other.closest, found[row].severity)
                picture.listings[own_index].closest = min(picture.listings[own_index].closest, found[row].severity)
            else:
                encounters[row].other = index
                _describe(own, picture.pool, found[row], encounters[row])
    return count


@entry_point
def find_neighbours(
    picture: TrafficPicture,
    own_index: int,
    line: Reference,
    reference: Floats,
    minima: Minima,
    found: Records[Neighbour],
    boxes: Floats,
) -> int:
    """Fill `found` with the flights that a route within `line.radius_nm` can meet, and `boxes[1:]` with their boxes."""
    side_nm = line.radius_nm + widest_nm(minima, line.farthest_nm + line.radius_nm)
    side_nm = side_nm if line.radius_nm < math.inf else math.inf
    height_ft = tallest_ft(minima, line.high_ft)
    count = 0
    for each in range(find_nearby(picture, reference, line.until_s, side_nm, height_ft, (line.low_ft, line.high_ft))):
        other = picture.listings[picture.nearby[each]]
        own_boxes = boxes[count + 1]
        during_s = (other.near_from_s, other.near_until_s)
        fill_boxes(line, reference, picture.pool, (other.first, other.last), during_s, minima, own_boxes)
        near = found[count]
        near.distance_nm = nearest_nm(line, own_boxes, height_ft)
        if near.distance_nm < side_nm and picture.nearby[each] != own_index:
            near.first, near.last = other.first, other.last
            near.kind = other.kind
            near.low_ft, near.high_ft = math.inf, -math.inf
            for slab in range(SLABS):
                near.low_ft = min(near.low_ft, own_boxes[FLOOR, slab])
                near.high_ft = max(near.high_ft, own_boxes[TOP, slab])
            count += 1
            near.boxes = count
    return count
