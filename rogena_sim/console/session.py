"""A live simulation with a person as its controller.

The simulation runs in a thread of its own, ahead of the clock as far as the next case, and waits there. One lock
guards all that the thread and the web server share.
"""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from rogena_sim.api.running import fill_folder, fleet_for
from rogena_sim.api.scenario import Scenario
from rogena_sim.console import commands
from rogena_sim.console.clock import Clock
from rogena_sim.console.desk import Desk, RefusedError
from rogena_sim.console.journal import Journal
from rogena_sim.console.scene import Json, assigned, backdrop
from rogena_sim.formats.files.atomic import check_replaceable, whole_folder
from rogena_sim.formats.run.folder import is_run_folder
from rogena_sim.model.errors import InputError
from rogena_sim.planning.decisions import Recorded
from rogena_sim.planning.resolver import Proposal, Resolver
from rogena_sim.planning.situation import Assignment

_LONGEST_SLEEP_S = 60.0


class _ClosedError(Exception):
    """Unwinds the simulation when the console is closed."""


class Session(Recorded):
    """`summary` is set once the run is saved, and `error` if it could not be."""

    def __init__(self, scenario: Scenario, out: Path, overwrite: bool, on_saved: Callable[[Json], None]) -> None:
        check_replaceable(out, overwrite, is_run_folder)
        self.out, self.journal = out, Journal(scenario, out)
        super().__init__(self.journal.earlier())
        traffic, fleet = fleet_for(scenario)
        ends = np.array([end for flight in traffic.flights for end in (flight.entry, flight.exit)])
        points, types = np.column_stack(fleet.plane.place(*ends.T)), [each.aircraft_type for each in traffic.flights]
        self.scene = backdrop(scenario.settings, scenario.areas, fleet.plane, fleet.origin_s, points, types)
        self.scene |= {"title": scenario.inputs["schedule"]["name"], "live": True, "scheduled": len(types)}
        # Revisions start from the time, so that a page left open from an earlier session is stale.
        self.scene["session"] = self._revision = time.time_ns() // 1_000_000
        self.summary: Json | None = None
        self.error = ""
        self._clock = Clock(traffic.flights[0].entry_time_s - fleet.origin_s)
        self._assignments: list[Json] = []
        self._desk: Desk | None = None
        self._interactive, self._jumping, self._closed = True, False, False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._simulate, args=(scenario, overwrite, on_saved))

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self._thread.join()

    def state(self, since: int) -> Json:
        """The present, with the routes that were given after the first `since`."""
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
            elif isinstance(command, commands.Speed):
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
            self.due[decision.flight_id] = decision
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
        desk = self._desk = Desk(resolver)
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
                self._revision += not desk.searching
        self._desk, resolver.evaluations = None, 0

    def _sleep(self, seconds: float) -> None:
        self._check_open()
        self._changed.wait(min(seconds, _LONGEST_SLEEP_S))

    def _check_open(self, *progress: float) -> None:
        if self._closed:
            raise _ClosedError

    def _on_assign(self, assignment: Assignment) -> None:
        with self._changed:
            self._assignments.append(assigned(assignment))

    def _simulate(self, scenario: Scenario, overwrite: bool, on_saved: Callable[[Json], None]) -> None:
        try:
            with whole_folder(self.out, overwrite, is_run_folder) as scratch:
                summary = fill_folder(scenario, scratch, None, self, self._check_open, self._on_assign)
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
