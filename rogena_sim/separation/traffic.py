"""The traffic picture: the trajectory of every flight that has a route, and of those about to enter."""

import math

import numpy as np

from rogena_sim.model.compiled import Records, as_array
from rogena_sim.model.results import Loss
from rogena_sim.model.trajectory import POINT_COLUMNS, TIME_S, Trajectory
from rogena_sim.model.units import Floats
from rogena_sim.separation.index import FREE, NO_BOX, PERIOD_S, PLANNED, Box, Ledger, Listing, TrafficPicture
from rogena_sim.separation.minima import Minima
from rogena_sim.separation.pairs import Episode
from rogena_sim.separation.queries import Encounter, Neighbour, find_encounters, find_neighbours, store
from rogena_sim.separation.slabs import SIDES, SLABS, Reference

_NO_PATH = np.empty((0, POINT_COLUMNS))
_GROWTH = 4  # after a repacking, there is this many times the room that is needed


class Traffic:
    """Trajectories by flight id, pooled in arrays and indexed for the compiled tests.

    Tests with margins need a picture that is made for the longest of their `window_s`, and for their `late_s`.
    """

    def __init__(self, window_s: float = 0.0, late_s: float = 0.0) -> None:
        self._window_s = window_s
        self._late_s = late_s
        self._ids: list[str] = []
        self._free: list[int] = []
        self._index_of: dict[str, int] = {}
        self._picture = self._empty(Listing.array(0), 1024, 256)
        self._found = Episode.array(64)
        self._encounters = Encounter.array(64)
        self._neighbours = Neighbour.array(0)
        self._boxes = np.empty((1, SIDES, SLABS))

    @property
    def pool(self) -> Floats:
        return self._picture.pool

    def put(self, flight_id: str, trajectory: Trajectory, kind: int = PLANNED) -> None:
        """Add a flight, or replace its trajectory. A `COMING` flight concerns searches only."""
        index = self._index_of.get(flight_id)
        if index is None:
            index = self._index_of[flight_id] = self._free_index()
            self._ids[index] = flight_id
        while not store(self._picture, index, trajectory, kind):
            self._repack(trajectory)

    def remove(self, flight_id: str) -> None:
        """Take a flight out, if it is in."""
        index = self._index_of.pop(flight_id, None)
        if index is not None:
            store(self._picture, index, _NO_PATH, FREE)
            self._free.append(index)

    def losses(self, flight_id: str, trajectory: Trajectory, minima: Minima) -> list[Loss]:
        """Every loss of separation between a trajectory of this flight and the other planned flights, by start."""
        count = self._encounter(flight_id, trajectory, minima, False)
        if count == 0:
            return []
        rows = as_array(self._encounters)[:count].tolist()
        losses = [Loss(self._ids[other], *rest) for other, *rest in rows]
        return sorted(losses, key=lambda loss: (loss.start_s, loss.other))

    def lack(self, flight_id: str, trajectory: Trajectory, minima: Minima) -> float:
        """How far a trajectory is from being clear of the other flights, as the searches count it."""
        count = self._encounter(flight_id, trajectory, minima, False)
        return math.fsum(as_array(self._found)["lack"][:count])

    def closest(self, flight_id: str, trajectory: Trajectory, minima: Minima) -> float:
        """The least severity of a listed flight against any other, those that were asked about before included.

        It is infinite if the flight breaks these minima with none.
        """
        self._encounter(flight_id, trajectory, minima, True)
        return float(self._picture.listings[self._index_of[flight_id]].closest)

    def neighbours(
        self, flight_id: str, line: Reference, reference: Floats, minima: Minima
    ) -> tuple[Records[Neighbour], Floats]:
        """The flights that a search can meet, the nearest first, and their boxes.

        A route that strays at most d from the reference can meet only those within d plus the minimum of it. The boxes
        last until the next call.
        """
        if len(self._neighbours) <= len(self._ids):
            self._neighbours = Neighbour.array(len(self._ids) + 1)
            self._boxes = np.empty((len(self._ids) + 2, SIDES, SLABS))
        index = self._index_of.get(flight_id, -1)
        count = find_neighbours(self._picture, index, line, reference, minima, self._neighbours, self._boxes)
        found = as_array(self._neighbours)
        return Neighbour.typed(found.take(found["distance_nm"][:count].argsort(kind="stable"))), self._boxes

    def _encounter(self, flight_id: str, trajectory: Trajectory, minima: Minima, note_closest: bool) -> int:
        index = self._index_of.get(flight_id, -1)
        while True:
            count = find_encounters(
                self._picture, trajectory, index, minima, self._found, self._encounters, note_closest
            )
            if count < len(self._found):
                return count
            self._found = Episode.array(_GROWTH * count)
            self._encounters = Encounter.array(_GROWTH * count)

    def _empty(self, listings: Records[Listing], rows: int, boxes: int) -> TrafficPicture:
        return TrafficPicture(
            ledger=Ledger(window_s=self._window_s, late_s=self._late_s),
            listings=listings,
            pool=np.empty((rows, POINT_COLUMNS)),
            boxes=Box.array(boxes),
            chains=np.full(1 << boxes.bit_length(), NO_BOX),
            nearby=np.empty(len(listings), np.int64),
        )

    def _free_index(self) -> int:
        if not self._free:
            size = len(self._ids)
            more = max(16, size // 4)
            listings = Listing.array(size + more)
            as_array(listings)[:size] = as_array(self._picture.listings)
            self._picture = self._picture._replace(listings=listings, nearby=np.empty(size + more, np.int64))
            self._ids += [""] * more
            self._free = list(range(size + more - 1, size - 1, -1))
        return self._free.pop()

    def _repack(self, coming: Trajectory) -> None:
        """Store the flights afresh, with room for more. Replaced and removed trajectories are left behind."""
        old_pool = self._picture.pool
        listings = as_array(self._picture.listings)
        live = np.flatnonzero(listings["kind"] != FREE)
        rows = int((listings["last"] - listings["first"] + 1)[live].sum()) + len(coming)
        boxes = int((listings["end_box"] - listings["first_box"]).sum())
        boxes += int((coming[-1, TIME_S] - coming[0, TIME_S] + self._late_s) / PERIOD_S) + 3
        for name in ("first_box", "end_box", "query"):
            listings[name] = 0
        self._picture = self._empty(self._picture.listings, max(_GROWTH * rows, 8192), max(_GROWTH * boxes, 2048))
        for index, (kind, first, last) in zip(
            live.tolist(), listings[["kind", "first", "last"]][live].tolist(), strict=True
        ):
            store(self._picture, index, old_pool[first : last + 1], kind)
