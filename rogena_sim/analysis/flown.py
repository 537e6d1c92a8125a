"""What each flight has behind it at any moment: its place, and the distance and fuel so far."""

import logging
from functools import cached_property

import numpy as np

from rogena_sim.analysis.located import flight_rows
from rogena_sim.analysis.paths import first_rows
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.visits import Visits


class FlownLog:
    """A run's log on one clock, on which its flights follow each other with a second between.

    So one interpolation serves all flights. A piece is the line from a row to the next. `flight` and `piece_s` have a
    value for each row, and `firsts` and `lasts` one for each of the run's `flights`.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        log = run.trajectories
        self.flight = flight_rows(run, log["flight_id"])
        firsts = first_rows(log)
        lasts = np.append(firsts[1:], len(log)) - 1
        in_order = np.argsort(self.flight[firsts])
        self.firsts: Ints = firsts[in_order]
        self.lasts: Ints = lasts[in_order]
        time_us = log["timestamp"].to_numpy("datetime64[us]").astype(np.int64)
        self.time_s: Floats = time_us / 1e6
        self.piece_s: Floats = np.diff(time_us, append=0) / 1e6
        self.piece_s[lasts] = 0
        steps_s = self.piece_s.copy()
        steps_s[lasts] = 1
        self.clock_s = _sums_before(steps_s)

    def on_clock(self, stays: Visits) -> tuple[Floats, Floats]:
        """When these stays begin and end, on the log's clock."""
        first = self.firsts[stays.flight]
        entry_s = self.clock_s[first]
        exit_s = self.clock_s[self.lasts[stays.flight]]
        start_s = entry_s + (stays.start_s - self.time_s[first])
        end_s = entry_s + (stays.end_s - self.time_s[first])
        return np.clip(start_s, entry_s, exit_s), np.clip(end_s, entry_s, exit_s)

    def column(self, name: str) -> Floats:
        values: Floats = self.run.trajectories[name].to_numpy(float)
        return values

    def at(self, clock_s: Floats, values: Floats) -> Floats:
        """A quantity that has a value for each row, at any times of the clock."""
        found: Floats = np.interp(clock_s, self.clock_s, values)
        return found

    def gained(self, start_s: Floats, end_s: Floats, values: Floats) -> Floats:
        return self.at(end_s, values) - self.at(start_s, values)

    @cached_property
    def flown_nm(self) -> Floats:
        """The distance over the ground up to each row."""
        return _sums_before(self.column("groundspeed") * self.piece_s / S_PER_HOUR)

    @cached_property
    def fuel_kg(self) -> Floats:
        """The fuel burnt up to each row."""
        if "fuel_kg" in self.run.trajectories:
            return self.column("fuel_kg")
        logging.getLogger(__name__).warning(
            "This run's log has no fuel, so each flight's is spread evenly over its time. Fly it again for the true "
            "fuel of each sector: rogena-sim run OLD -o NEW."
        )
        flying_s = self.clock_s[self.lasts] - self.clock_s[self.firsts]
        flow_kg_per_s = self.run.flights["fuel_kg"].to_numpy() / flying_s
        return _sums_before(flow_kg_per_s[self.flight] * self.piece_s)


def _sums_before(steps: Floats) -> Floats:
    return np.append(0.0, np.cumsum(steps[:-1]))
