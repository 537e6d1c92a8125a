"""The paired run with planning off, which gives the domino effect its base."""

import heapq

from rogena_sim.model.results import Loss
from rogena_sim.model.trajectory import TIME_S, Trajectory
from rogena_sim.separation.minima import Minima
from rogena_sim.separation.traffic import Traffic


class Unplanned:
    """The same flights, all on their direct links, or their filed routes, as soon as they are released."""

    def __init__(self, minima: Minima) -> None:
        self._minima = minima
        self._traffic = Traffic()
        self._exits: list[tuple[float, str]] = []

    def enter(self, flight_id: str, path: Trajectory) -> list[Loss]:
        """Add the next flight. Returns its losses of separation with those before it."""
        entry_s = path.item(0, TIME_S)
        while self._exits and self._exits[0][0] < entry_s:
            self._traffic.remove(heapq.heappop(self._exits)[1])
        losses = self._traffic.losses(flight_id, path, self._minima)
        self._traffic.put(flight_id, path)
        heapq.heappush(self._exits, (path.item(-1, TIME_S), flight_id))
        return losses
