"""The tables of a run folder, written in batches as flights leave."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from rogena_sim.formats.run.result_rows import conflict_rows, event_rows, flight_rows, seconds_beyond
from rogena_sim.formats.run.summary import Totals
from rogena_sim.formats.run.trajectory_rows import trajectory_rows
from rogena_sim.formats.tables.parquet_writer import TableStream
from rogena_sim.model.plane import Plane
from rogena_sim.model.results import Event, FlownFlight
from rogena_sim.model.trajectory import FLOWN_NM, TIME_S

TABLES = ("trajectories", "flights", "conflicts", "direct_conflicts", "events")

# Batches of flights are of a fixed size, so that the summary's sums do not depend on the log's interval.
_FLIGHTS_PER_BATCH = 1024
_ROWS_PER_BATCH = 100_000


class RunWriter:
    """A recorder that fills a folder. `on_flight` hears how many flights have left.

    `wind_levels_ft` are the lowest and the highest level of a wind that has levels. With `threads` above 1, each batch
    is written in a second thread while the simulation goes on. The files are the same either way.
    """

    def __init__(
        self,
        folder: Path,
        plane: Plane,
        origin_s: float,
        interval_s: float,
        on_flight: Callable[[int], None],
        wind_levels_ft: tuple[float, float] | None = None,
        threads: int = 1,
    ) -> None:
        self._plane = plane
        self._origin_s = origin_s
        self._interval_s = interval_s
        self._on_flight = on_flight
        self._wind_levels_ft = wind_levels_ft
        self._streams = {name: TableStream(folder / f"{name}.parquet") for name in TABLES}
        self._flights: list[FlownFlight] = []
        self._events: list[Event] = []
        self._totals = Totals()
        self._left = 0
        self._thread = ThreadPoolExecutor(1) if threads > 1 else None
        self._writing: Future[None] | None = None

    def event(self, event: Event) -> None:
        self._events.append(event)

    def flight(self, flown: FlownFlight) -> None:
        if len(self._flights) == _FLIGHTS_PER_BATCH:
            self._hand_over()
        self._flights.append(flown)
        self._left += 1
        self._on_flight(self._left)

    def finish(self) -> dict[str, Any]:
        """Write what is left. Returns the summary."""
        self._hand_over()
        self._wait()
        self._stop_thread()
        for stream in self._streams.values():
            stream.close()
        return self._totals.summary()

    def abandon(self) -> None:
        """Let go of the files, whatever state they are in."""
        self._stop_thread()
        for stream in self._streams.values():
            with contextlib.suppress(OSError):
                stream.close()

    def _wait(self) -> None:
        """Raises whatever went wrong with the batch before."""
        if self._writing:
            self._writing.result()

    def _stop_thread(self) -> None:
        if self._thread:
            self._thread.shutdown()

    def _hand_over(self) -> None:
        self._wait()
        if self._thread:
            self._writing = self._thread.submit(self._write, self._flights, self._events)
        else:
            self._write(self._flights, self._events)
        self._flights = []
        self._events = []

    def _write(self, flights: list[FlownFlight], events: list[Event]) -> None:
        streams = self._streams
        rows = flight_rows(flights, self._origin_s)
        streams["flights"].append(rows)
        streams["events"].append(event_rows(events, self._origin_s))
        flown = [(each.flight.flight_id, loss) for each in flights for loss in each.losses]
        met = [(each.flight.flight_id, loss) for each in flights for loss in each.direct_losses]
        unplanned = [(each.flight.flight_id, loss) for each in flights for loss in each.unplanned_losses]
        streams["conflicts"].append(conflict_rows(flown, self._plane, self._origin_s))
        planning = {"planning": np.arange(len(met) + len(unplanned)) < len(met)}
        streams["direct_conflicts"].append(conflict_rows(met + unplanned, self._plane, self._origin_s) | planning)
        beyond_wind_s = None if self._wind_levels_ft is None else seconds_beyond(flights, self._wind_levels_ft)
        baseline_nm = np.array([each.baseline.item(-1, FLOWN_NM) for each in flights])
        self._totals.add(rows, float(baseline_nm.sum()), len(unplanned), beyond_wind_s)
        longest_s = max(each.trajectory[-1, TIME_S] - each.trajectory[0, TIME_S] for each in flights)
        size = max(int(_ROWS_PER_BATCH * self._interval_s / longest_s), 1)
        for first in range(0, len(flights), size):
            batch = flights[first : first + size]
            streams["trajectories"].append(trajectory_rows(batch, self._plane, self._origin_s, self._interval_s))
