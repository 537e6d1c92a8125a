"""The paired run with planning off, which gives the domino effect its base."""

import heapq

from rogena_sim.flying.fleet import Aircraft
from rogena_sim.model.results import Loss
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.separation.pairs import Minima
from rogena_sim.separation.traffic import Traffic


class Unplanned:
    """The same flights, all direct and on time."""

    def __init__(self, minima: Minima) -> None:
        self._minima = minima
        self._traffic = Traffic()
        self._exits: list[tuple[float, str]] = []

    def enter(self, aircraft: Aircraft) -> list[Loss]:
        """Add the next flight. Returns its losses of separation with those before it."""
        flight_id = aircraft.flight.flight_id
        direct = aircraft.direct
        entry_s = direct.item(0, TIME_S)
        while self._exits and self._exits[0][0] < entry_s:
            self._traffic.remove(heapq.heappop(self._exits)[1])
        losses = self._traffic.losses(flight_id, direct, self._minima)
        self._traffic.put(flight_id, direct)
        heapq.heappush(self._exits, (direct.item(-1, TIME_S), flight_id))
        return losses
