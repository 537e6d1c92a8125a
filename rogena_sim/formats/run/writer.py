"""The tables of a run folder, written in batches as flights leave."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from rogena_sim.formats.run.result_rows import conflict_rows, event_rows, flight_rows
from rogena_sim.formats.run.summary import Totals
from rogena_sim.formats.run.trajectory_rows import trajectory_rows
from rogena_sim.formats.tables.parquet_writer import TableStream
from rogena_sim.model.plane import Plane
from rogena_sim.model.results import Event, FlownFlight
from rogena_sim.model.trajectory import TIME_S

TABLES = ("trajectories", "flights", "conflicts", "direct_conflicts", "events")

# Batches of flights are of a fixed size, so that the summary's sums do not depend on the log's interval.
_FLIGHTS_PER_BATCH = 1024
_ROWS_PER_BATCH = 100_000


class RunWriter:
    """A recorder that fills a folder. `on_flight` hears how many flights have left."""

    def __init__(
        self, folder: Path, plane: Plane, origin_s: float, interval_s: float, on_flight: Callable[[int], None]
    ) -> None:
        self._plane, self._origin_s, self._interval_s, self._on_flight = plane, origin_s, interval_s, on_flight
        self._streams = {name: TableStream(folder / f"{name}.parquet") for name in TABLES}
        self._flights: list[FlownFlight] = []
        self._events: list[Event] = []
        self._totals, self._left = Totals(), 0

    def event(self, event: Event) -> None:
        self._events.append(event)

    def flight(self, flown: FlownFlight) -> None:
        if len(self._flights) == _FLIGHTS_PER_BATCH:
            self._flush()
        self._flights.append(flown)
        self._left += 1
        self._on_flight(self._left)

    def finish(self) -> dict[str, Any]:
        """Write what is left. Returns the summary."""
        self._flush()
        for stream in self._streams.values():
            stream.close()
        return self._totals.summary()

    def abandon(self) -> None:
        """Let go of the files, whatever state they are in."""
        for stream in self._streams.values():
            with contextlib.suppress(OSError):
                stream.close()

    def _flush(self) -> None:
        flights, streams, frame = self._flights, self._streams, (self._plane, self._origin_s)
        rows = flight_rows(flights, self._origin_s)
        streams["flights"].append(rows)
        streams["events"].append(event_rows(self._events, self._origin_s))
        flown = [(each.flight.flight_id, loss) for each in flights for loss in each.losses]
        met = [(each.flight.flight_id, loss) for each in flights for loss in each.direct_losses]
        unplanned = [(each.flight.flight_id, loss) for each in flights for loss in each.unplanned_losses]
        streams["conflicts"].append(conflict_rows(flown, *frame))
        planning = np.arange(len(met) + len(unplanned)) < len(met)
        streams["direct_conflicts"].append(conflict_rows(met + unplanned, *frame) | {"planning": planning})
        self._totals.add(rows, len(unplanned))
        longest_s = max(each.trajectory[-1, TIME_S] - each.trajectory[0, TIME_S] for each in flights)
        size = max(int(_ROWS_PER_BATCH * self._interval_s / longest_s), 1)
        for first in range(0, len(flights), size):
            streams["trajectories"].append(trajectory_rows(flights[first : first + size], *frame, self._interval_s))
        self._flights, self._events = [], []
