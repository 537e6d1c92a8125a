"""The predictions of a live session in an uncertain sky, kept only while the screen may still need them."""

from typing import NamedTuple

from rogena_sim.console.scene import Json, path_of
from rogena_sim.model.trajectory import TIME_S, Trajectory


class _Prediction(NamedTuple):
    number: int
    path: Trajectory


class Predictions:
    """The simulation runs ahead of the clock, so a flight may have several. Each holds from its first row's time on."""

    def __init__(self) -> None:
        self.count = 0
        self._of_flight: dict[str, list[_Prediction]] = {}

    def add(self, flight_id: str, path: Trajectory, clock_s: float) -> None:
        self.count += 1
        known = [*self._of_flight.get(flight_id, ()), _Prediction(self.count, path)]
        begun = [index for index, each in enumerate(known) if each.path[0, TIME_S] <= clock_s]
        self._of_flight[flight_id] = known[max(begun, default=0) :]

    def after(self, count: int, clock_s: float) -> list[Json]:
        """Those that came after the first `count`, less the ones that the clock has passed."""
        if count >= self.count:
            return []
        self._of_flight = {name: each for name, each in self._of_flight.items() if each[-1].path[-1, TIME_S] >= clock_s}
        return [
            {"id": flight_id, "path": path_of(each.path)}
            for flight_id, known in self._of_flight.items()
            for each in known
            if each.number > count
        ]
