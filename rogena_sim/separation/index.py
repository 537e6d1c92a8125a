"""The index of the traffic picture, in space and time.

Time is cut into periods. A trajectory has a bounding box for each, which is filed under the period and the map cell
of its centre. A hash table holds a chain of boxes for each of these, so neither time nor space has a limit.
"""

import math
from typing import NamedTuple

from rogena_sim.model.compiled import Record, Records, inlined, kernel
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.model.units import Floats, Ints
from rogena_sim.separation.motion import Rows, extent_during, levels_during

FREE, PLANNED, COMING = range(3)
PERIOD_S = 300.0
NO_BOX = -1
_CELL_NM = 48.0
_MOST_CELLS_ACROSS = 64


class Listing(Record):
    """A flight's place in the picture."""

    kind: int  # FREE, PLANNED or COMING
    first: int  # its first row in the pool
    last: int  # its last row
    first_box: int
    end_box: int  # one past its last box
    closest: float  # the least severity that it has been graded with
    query: int  # the last query that found it
    near_from_s: float  # from when to when it was near, in that query
    near_until_s: float


class Box(Record):
    """Where a flight is during one period."""

    period: int
    west: float
    south: float
    east: float
    north: float
    low_ft: float
    high_ft: float
    listing: int
    following: int  # the next box of its chain, or NO_BOX
    preceding: int  # the one before, or NO_BOX
    chain: int


class Ledger(Record):
    """What holds for the whole picture."""

    window_s: float  # the boxes take in the altitudes of this much more time
    late_s: float  # and go on for this long after an exit
    rows: int = 0  # of the pool that are in use
    boxes: int = 0
    half_size_nm: float = 0.0  # no box reaches farther than this from its centre
    queries: int = 0


class TrafficPicture(NamedTuple):
    ledger: Ledger
    listings: Records[Listing]
    pool: Floats  # the rows of all trajectories
    boxes: Records[Box]
    chains: Ints  # the first box of each chain; their number is a power of two
    nearby: Ints  # the listings that the last query found


@kernel
def _period(time_s: float) -> int:
    return math.floor(time_s / PERIOD_S)


@kernel
def _cell(position_nm: float) -> int:
    return math.floor(position_nm / _CELL_NM)


@kernel
def _chain(period: int, column: int, row: int, chains: int) -> int:
    return (period * 19_349_663 + column * 83_492_791 + row * 2_654_435_761) & (chains - 1)


@inlined
def _bound(ledger: Ledger, points: Floats, rows: Rows, period: int, box: Box) -> None:
    start_s = max(period * PERIOD_S, points[rows[0], TIME_S])
    end_s = min((period + 1) * PERIOD_S, points[rows[1], TIME_S] + ledger.late_s)
    box.period = period
    box.west, box.south, box.east, box.north = extent_during(points, rows, start_s, end_s)
    box.low_ft, box.high_ft = levels_during(points, rows, start_s, end_s, ledger.window_s)


@inlined
def periods_of(ledger: Ledger, points: Floats, rows: Rows) -> tuple[int, int]:
    """The first period of a trajectory, and the one after its last."""
    return _period(points[rows[0], TIME_S]), _period(points[rows[1], TIME_S] + ledger.late_s) + 1


@inlined
def file_boxes(picture: TrafficPicture, index: int) -> None:
    """Enter a listing in the index. There must be room for its boxes."""
    ledger, listings, pool, boxes, chains, _ = picture
    listing = listings[index]
    listing.first_box = ledger.boxes
    first_period, end_period = periods_of(ledger, pool, (listing.first, listing.last))
    for period in range(first_period, end_period):
        box = boxes[ledger.boxes]
        _bound(ledger, pool, (listing.first, listing.last), period, box)
        ledger.half_size_nm = max(ledger.half_size_nm, (box.east - box.west) / 2, (box.north - box.south) / 2)
        box.listing = index
        box.chain = _chain(period, _cell((box.west + box.east) / 2), _cell((box.south + box.north) / 2), len(chains))
        box.preceding = NO_BOX
        box.following = chains[box.chain]
        if box.following != NO_BOX:
            boxes[box.following].preceding = ledger.boxes
        chains[box.chain] = ledger.boxes
        ledger.boxes += 1
    listing.end_box = ledger.boxes


@inlined
def unfile_boxes(picture: TrafficPicture, listing: Listing) -> None:
    for index in range(listing.first_box, listing.end_box):
        box = picture.boxes[index]
        if box.preceding == NO_BOX:
            picture.chains[box.chain] = box.following
        else:
            picture.boxes[box.preceding].following = box.following
        if box.following != NO_BOX:
            picture.boxes[box.following].preceding = box.preceding
    listing.end_box = listing.first_box


@inlined
def _note_nearby(picture: TrafficPicture, index: int, from_s: float, until_s: float, count: int) -> int:
    listing = picture.listings[index]
    listing.near_until_s = until_s
    if listing.query == picture.ledger.queries:
        return count
    listing.query = picture.ledger.queries
    listing.near_from_s = from_s
    picture.nearby[count] = index
    return count + 1


@inlined
def _find_overlaps(picture: TrafficPicture, wanted: Box, count: int) -> int:
    reach_nm = picture.ledger.half_size_nm
    for column in range(_cell(wanted.west - reach_nm), _cell(wanted.east + reach_nm) + 1):
        for row in range(_cell(wanted.south - reach_nm), _cell(wanted.north + reach_nm) + 1):
            index = picture.chains[_chain(wanted.period, column, row, len(picture.chains))]
            while index != NO_BOX:
                box = picture.boxes[index]
                overlap = (box.period == wanted.period) & (box.low_ft < wanted.high_ft) & (box.high_ft > wanted.low_ft)
                overlap &= (box.west <= wanted.east) & (box.east >= wanted.west)
                overlap &= (box.south <= wanted.north) & (box.north >= wanted.south)
                if overlap:
                    from_s = box.period * PERIOD_S
                    count = _note_nearby(picture, box.listing, from_s, from_s + PERIOD_S, count)
                index = box.following
    return count


@kernel
def find_nearby(
    picture: TrafficPicture,
    path: Floats,
    until_s: float,
    side_nm: float,
    height_ft: float,
    levels_ft: tuple[float, float],
) -> int:
    """Fill `picture.nearby` with the flights that may come near a path before `until_s`. Returns their number.

    Near is within `side_nm`, and within `height_ft` of the path's altitudes or of anything between `levels_ft`.
    """
    ledger = picture.ledger
    ledger.queries += 1
    count = 0
    if side_nm > _MOST_CELLS_ACROSS / 2 * _CELL_NM:
        for index in range(len(picture.listings)):
            if picture.listings[index].kind != FREE:
                count = _note_nearby(picture, index, -math.inf, math.inf, count)
        return count
    wanted = picture.boxes[len(picture.boxes) - 1]  # The last box is kept free for this.
    rows = (0, len(path) - 1)
    first_period, end_period = periods_of(ledger, path, rows)
    for period in range(first_period, end_period):
        if period * PERIOD_S > until_s:
            break
        _bound(ledger, path, rows, period, wanted)
        wanted.west, wanted.east = wanted.west - side_nm, wanted.east + side_nm
        wanted.south, wanted.north = wanted.south - side_nm, wanted.north + side_nm
        wanted.low_ft = min(wanted.low_ft, levels_ft[0]) - height_ft
        wanted.high_ft = max(wanted.high_ft, levels_ft[1]) + height_ft
        count = _find_overlaps(picture, wanted, count)
    return count
