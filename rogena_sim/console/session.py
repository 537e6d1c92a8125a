"""A live simulation with a person as its controller.

The simulation runs in a thread of its own, ahead of the clock as far as the next case, and waits there. One lock
guards all that the thread and the web server share.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rogena_sim.api.running import fill_folder, fleet_for
from rogena_sim.api.scenario import Scenario
from rogena_sim.console import commands
from rogena_sim.console.desk import Desk, RefusedError
from rogena_sim.console.journal import Journal
from rogena_sim.console.live_intrusions import LiveIntrusions
from rogena_sim.console.scene import Json, assigned, backdrop, path_of
from rogena_sim.console.surroundings import Surroundings
from rogena_sim.flying.fleet import Fleet
from rogena_sim.formats.files.atomic import check_replaceable, whole_folder
from rogena_sim.formats.run.folder import is_run_folder
from rogena_sim.model.errors import InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import Plane
from rogena_sim.model.trajectory import TIME_S, Trajectory
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats
from rogena_sim.planning.assignment import Assignment
from rogena_sim.planning.decisions import Recorded
from rogena_sim.planning.resolver import Proposal, Resolver
from rogena_sim.report.basemap import airports


class SessionClock:
    """Runs at `speed` times the wall clock while playing, and never beyond its horizon."""

    def __init__(self, start_s: float) -> None:
        self.playing = False
        self.speed = 30.0
        self.horizon_s = start_s
        self._time_s = start_s
        self._since = time.monotonic()

    def now(self) -> float:
        """Call this before any change, so that the change counts from now."""
        wall = time.monotonic()
        if self.playing:
            self._time_s += (wall - self._since) * self.speed
        self._time_s = min(self._time_s, self.horizon_s)
        self._since = wall
        return self._time_s

    def allow(self, horizon_s: float) -> None:
        self.horizon_s = max(horizon_s, self.now())

    def jump(self) -> None:
        """Go to the horizon."""
        self._time_s = self.horizon_s

    def wait_s(self) -> float:
        """The seconds on the wall until the horizon is reached."""
        left_s = self.horizon_s - self.now()
        if left_s <= 0:
            return 0.0
        return left_s / self.speed if self.playing else math.inf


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


_LONGEST_SLEEP_S = 60.0


class _ClosedError(Exception):
    """Unwinds the simulation when the console is closed."""


def _ends(traffic: Schedule, plane: Plane) -> Floats:
    """A row of x, y and altitude for each flight's entry, and then one for its exit."""
    ends = [end for each in traffic.flights for end in ((*each.entry, each.entry_fl), (*each.exit, each.exit_fl))]
    east, north, fl = np.array(ends).T
    return np.column_stack([*plane.place(east, north), fl * FT_PER_FL])


def _live_scene(scenario: Scenario, traffic: Schedule, fleet: Fleet, ends: Floats) -> Json:
    flights = traffic.flights
    served = airports(fleet.plane, [code for each in flights for code in (each.origin, each.destination)], ends)
    types = [each.aircraft_type for each in flights]
    last_s = flights[-1].entry_time_s + S_PER_DAY
    scene = backdrop(scenario, fleet.plane, fleet.origin_s, last_s, ends[:, :2], types, served)
    return scene | {"title": scenario.inputs["schedule"]["name"], "live": True, "scheduled": len(flights)}


class Session(Recorded):
    """`summary` is set once the run is saved, and `error` if it could not be."""

    def __init__(self, scenario: Scenario, out: Path, overwrite: bool, on_saved: Callable[[Json], None]) -> None:
        check_replaceable(out, overwrite, is_run_folder)
        self.out = out
        self.journal = Journal(scenario, out)
        super().__init__(self.journal.earlier())
        traffic, fleet = fleet_for(scenario)
        ends = _ends(traffic, fleet.plane)
        self.scene = _live_scene(scenario, traffic, fleet, ends)
        # Revisions start from the time, so that a page left open from an earlier session is stale.
        self.scene["session"] = self._revision = time.time_ns() // 1_000_000
        self.surroundings = Surroundings(fleet.plane, scenario.wind, fleet.origin_s)
        self._planner = scenario.settings.planner.name
        near = {area["name"] for area in self.scene["areas"]}
        areas = [area for area in scenario.areas if area.name in near]
        self._intrusions = LiveIntrusions(areas, self._planner, fleet, ends[:, :2])
        self.summary: Json | None = None
        self.error = ""
        self._clock = SessionClock(traffic.flights[0].entry_time_s - fleet.origin_s)
        self._assignments: list[Json] = []
        self._predictions = Predictions()
        self._desk: Desk | None = None
        self._interactive = True
        self._jumping = False
        self._closed = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._simulate, args=(scenario, overwrite, on_saved))

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self._thread.join()

    def state(self, since: int, predicted: int = 0) -> Json:
        """The present, with the true paths after the first `since`, and the predictions after the first `predicted`."""
        with self._changed:
            clock = self._clock
            return {
                "session": self.scene["session"],
                "clock": {
                    "time_s": clock.now(),
                    "horizon_s": clock.horizon_s,
                    "speed": clock.speed,
                    "playing": clock.playing,
                },
                "interactive": self._interactive,
                "assignments": self._assignments[since:],
                "predictions": self._predictions.after(predicted, clock.now()),
                "predicted": self._predictions.count,
                "revision": self._revision,
                "case": self._desk.view if self._desk and not self._desk.decision else None,
                "decisions": len(self.taken),
                "saved": self.summary and {"folder": str(self.out), "summary": self.summary},
                "error": self.error,
            }

    def obey(self, command: commands.Command) -> None:
        """Raises `RefusedError`, and changes nothing, if the command does not fit the present."""
        with self._changed:
            self._clock.now()
            if isinstance(command, commands.Verdict):
                self._judge(command)
            elif isinstance(command, commands.SetSpeed):
                self._clock.speed = command.speed
            elif isinstance(command, commands.Mode):
                self._interactive = command.interactive
            elif command.action != "next":
                self._clock.playing = command.action == "play"
            elif self._desk and not self._desk.decision:
                raise RefusedError("This flight needs a decision first.")
            elif self.summary:
                self._clock.jump()
            else:
                self._jumping = True
            self._changed.notify_all()

    def _judge(self, verdict: commands.Verdict) -> None:
        desk = self._desk
        if desk is None or desk.decision or verdict.revision != self._revision:
            raise RefusedError("That proposal is no longer the present one. Nothing was changed.")
        actions: dict[str, Callable[[], None]] = {
            "stop": desk.stop,
            "reject": desk.reject,
            "leave": desk.leave,
            "preview": lambda: desk.preview(verdict.flight),
            "accept": lambda: desk.accept(verdict.confirmed),
        }
        actions[verdict.action]()
        if decision := desk.decision:
            try:
                self.journal.write([*self.taken, decision])
            except (OSError, InputError) as error:
                desk.decision = None
                raise RefusedError(f"The decision could not be saved, and was not taken: {error}") from None
            self.expect(decision)
        self._revision += 1

    def decide(self, resolver: Resolver) -> Proposal:
        with self._changed:
            self._clock.allow(resolver.time_s)
            if self.due:  # an earlier session got further than this
                self._clock.jump()
            else:
                self._reach_horizon()
                if self._interactive:
                    self._consult(resolver)
        return super().decide(resolver)

    def _reach_horizon(self) -> None:
        while not self._jumping and (wait_s := self._clock.wait_s()):
            self._sleep(wait_s)
        self._clock.jump()
        self._jumping = False

    def _consult(self, resolver: Resolver) -> None:
        desk = self._desk = Desk(resolver, self._intrusions)
        self._revision += 1
        shown = time.monotonic()
        while self._interactive and not desk.decision:
            if not desk.searching:
                self._sleep(_LONGEST_SLEEP_S)
                shown = time.monotonic()
            elif (wait_s := shown + desk.frame_s - time.monotonic()) > 0:
                self._sleep(wait_s)
            else:
                desk.advance()
                shown = time.monotonic()
                if not desk.searching:
                    self._revision += 1
        self._desk = None
        resolver.evaluations = 0

    def _sleep(self, seconds: float) -> None:
        self._check_open()
        self._changed.wait(min(seconds, _LONGEST_SLEEP_S))

    def _check_open(self, *progress: float) -> None:
        if self._closed:
            raise _ClosedError

    def _on_assign(self, assignment: Assignment) -> None:
        flight = assigned(assignment, self._planner == "filed") | {"intrusions": self._intrusions.marks(assignment)}
        with self._changed:
            self._assignments.append(flight)

    def _on_predict(self, prediction: Assignment) -> None:
        with self._changed:
            self._predictions.add(prediction.aircraft.flight.flight_id, prediction.trajectory, self._clock.now())

    def _simulate(self, scenario: Scenario, overwrite: bool, on_saved: Callable[[Json], None]) -> None:
        try:
            with whole_folder(self.out, overwrite, is_run_folder) as scratch:
                summary = fill_folder(
                    scenario, scratch, None, self, self._check_open, self._on_assign, self._on_predict
                )
            self.journal.path.unlink(missing_ok=True)
            on_saved(summary)
        except _ClosedError:
            return
        except Exception as error:  # the page must hear of anything that ends this thread
            self.error = f"The run stopped: {error}"
            logging.getLogger(__name__).error(self.error, exc_info=not isinstance(error, OSError | InputError))
            return
        with self._changed:
            self.summary = summary
            self._clock.allow(max(each["path"][-1][0] for each in self._assignments))
            if self._jumping:
                self._clock.jump()
