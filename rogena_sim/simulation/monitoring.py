"""Watching the flights under way. There are no ticks: a flight is looked at when it strays, or its conflict nears."""

import math
from collections.abc import Callable
from functools import partial

import simpy

from rogena_sim.model.results import Loss
from rogena_sim.model.trajectory import TIME_S, Trajectory
from rogena_sim.planning.assignment import Assignment
from rogena_sim.planning.caution import ALERT_AHEAD_S
from rogena_sim.planning.resolver import TurningPoint, turning_point
from rogena_sim.planning.situation import Situation
from rogena_sim.separation.minima import Minima
from rogena_sim.simulation.radar import SCAN_S
from rogena_sim.simulation.sky import UncertainSky

_AGAIN_S = 20.0  # a conflict that could not be resolved is looked at again after this long
_AREA_AGAIN_S = 120.0  # an area does not move, so what could not be avoided seldom can be soon after
_JUST_AHEAD_S = 90.0


class Monitor:
    """`predict` takes each new prediction. `replan` takes a flight that should move, where it can, and the time."""

    def __init__(
        self,
        env: simpy.Environment,
        situation: Situation,
        sky: UncertainSky,
        predict: Callable[[Assignment], None],
        replan: Callable[[Assignment, TurningPoint, float], None],
    ) -> None:
        self._env = env
        self._situation = situation
        self._sky = sky
        self._predict = predict
        self._replan = replan
        self._due_s: dict[str, float] = {}
        self._asked_s: dict[str, float] = {}
        self._revisit_s = situation.planned_minima.horizon_s - ALERT_AHEAD_S
        self._around = Minima.copied(situation.planned_minima, horizon_s=2 * _JUST_AHEAD_S)

    def watch(self, flight_id: str, now_s: float) -> None:
        """Act on a flight's alerts, and arrange when to look at it next."""
        situation = self._situation
        next_s = self._probe(flight_id, now_s) if situation.monitored else math.inf
        prediction = situation.assignments[flight_id]
        if not prediction.awaited:
            self._look_at(flight_id, self._sky.strays_at_s(prediction, now_s + SCAN_S, next_s))

    def look_around(self, flight_id: str, path: Trajectory) -> None:
        """Sight the flights near one that is entering. Margins begin small, so their places must be fresh."""
        situation = self._situation
        now_s = path.item(0, TIME_S)
        self._around.now_s = now_s - _JUST_AHEAD_S
        for other_id in dict.fromkeys(loss.other for loss in situation.traffic.losses(flight_id, path, self._around)):
            before = situation.assignments[other_id]
            if other_id not in self._due_s or before.awaited or before.trajectory[0, TIME_S] >= now_s:
                continue
            if prediction := self._sky.sighted(before, now_s):
                self._predict(prediction)
                self._look_at(other_id, min(self._due_s[other_id], now_s + SCAN_S))

    def await_response(self, flight_id: str, now_s: float) -> None:
        """Look at a flight that has been given a clearance once its response shows, or is overdue."""
        shows_s = self._sky.response_shows_at_s(flight_id)
        self._look_at(flight_id, shows_s if shows_s < math.inf else now_s + self._situation.response_s + SCAN_S)

    def release(self, flight_id: str) -> None:
        self._due_s.pop(flight_id, None)
        self._asked_s.pop(flight_id, None)

    def _look_at(self, flight_id: str, time_s: float) -> None:
        """Set a flight's timer. One that was set before goes off too, but is ignored."""
        self._due_s[flight_id] = time_s
        if time_s < self._situation.assignments[flight_id].trajectory[-1, TIME_S] + _AGAIN_S:
            timer = self._env.timeout(max(time_s - self._env.now, 0.0))
            timer.callbacks.append(partial(self._look, flight_id, time_s))

    def _look(self, flight_id: str, now_s: float, timer: simpy.Event) -> None:
        if self._due_s.get(flight_id) != now_s:
            return
        before = self._situation.assignments[flight_id]
        expected = self._sky.responded(before, now_s) if before.awaited else before
        prediction = self._sky.sighted(expected, now_s) or expected
        if prediction is not before:
            self._predict(prediction)
        self.watch(flight_id, now_s)

    def _probe(self, flight_id: str, now_s: float) -> float:
        """Have the first conflict resolved, if it is near. Returns when the flight must be probed again."""
        situation = self._situation
        losses, intrusions = situation.alerts(flight_id, situation.assignments[flight_id].trajectory, now_s)
        conflicts = [(loss.start_s, [flight_id, loss.other]) for loss in losses if not self._waiting(loss)]
        conflicts += [(each.start_s, [flight_id]) for each in intrusions]
        if not conflicts:
            return now_s + self._revisit_s
        start_s, flight_ids = min(conflicts)
        if start_s > now_s + ALERT_AHEAD_S:
            return min(start_s - ALERT_AHEAD_S + SCAN_S, now_s + self._revisit_s)
        again_s = _AGAIN_S if losses else _AREA_AGAIN_S
        self._resolve(flight_ids, now_s, again_s)
        return now_s + again_s

    def _waiting(self, loss: Loss) -> bool:
        """Whether the other flight's entry is being delayed. It is planned again when it enters."""
        return self._situation.assignments[loss.other].waiting

    def _resolve(self, flight_ids: list[str], now_s: float, again_s: float) -> None:
        """Of the flights that can take a clearance, the one of lowest preference is planned again."""
        flights = [self._situation.assignments[flight_id] for flight_id in flight_ids]
        for assignment in sorted(flights, key=lambda each: each.aircraft.preference):
            flight_id = assignment.aircraft.flight.flight_id
            if now_s < self._asked_s.get(flight_id, -math.inf) + again_s - SCAN_S:
                return
            turning = turning_point(self._situation, assignment, now_s)
            if turning is not None:
                self._asked_s[flight_id] = now_s
                self._replan(assignment, turning, now_s)
                return
