"""The truth: what is flown, logged and judged. The planner is shown only what radar would show of it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rogena_sim.flying.fleet import Aircraft, no_headway
from rogena_sim.flying.records import Deviation
from rogena_sim.model.trajectory import (
    ALTITUDE_FT,
    FLOWN_NM,
    HOLDING,
    POINT_COLUMNS,
    TIME_S,
    TOWARDS,
    X_NM,
    Y_NM,
    Trajectory,
    part_of,
    point_at,
)
from rogena_sim.model.units import S_PER_HOUR
from rogena_sim.planning.assignment import QUICKEST_RESPONSE_S, Assignment, Clearance, distance_without_holds_nm
from rogena_sim.planning.situation import Situation
from rogena_sim.separation.traffic import Traffic
from rogena_sim.simulation.errors import HiddenErrors
from rogena_sim.simulation.radar import SCAN_S, STRAY_ASIDE_NM, Track, first_speed_kt, follow, retimed

_SHOWS_AFTER_S = 2 * SCAN_S  # a response shows on the radar this long after it seems to have begun
_MORE_ROWS = 64
_AN_INSTANT_S = 0.01
_ANOTHER_WAY_NM = 1.2
_MISJUDGED_BY_S = (0.0, -3.0, 3.0, -6.0, 6.0, -9.0, 9.0)  # the moment of a response, likeliest first
_SURELY_BEFORE_NM = 0.5


class ExactSky:
    """Every flight flies its plan, so the planner's picture is the truth."""

    def __init__(self, situation: Situation) -> None:
        self.flown = situation.assignments
        self.traffic = situation.traffic

    def entered(self, plan: Assignment, true: Aircraft) -> Assignment:
        """What a flight flies that enters with this plan. `true` is the flight with its hidden errors."""
        return plan

    def cleared(self, plan: Assignment, before: Assignment, now_s: float) -> Assignment:
        """What a flight under way flies that is given this plan now, in place of the one `before`."""
        return plan

    def release(self, flight_id: str) -> None:
        """The planner's picture lets go of the flight by itself."""


@dataclass(slots=True)
class _Course:
    """What the sky notes about a flight that has errors."""

    steady: Assignment  # the truth, without its error across the track
    track: Track
    along_nm: float = 0.0  # how far along its clearance the prediction begins, without holds
    given: int = 0  # clearances in flight
    tracked: tuple[Assignment, float] | None = None  # the prediction and the time that `track` has its findings for
    # While a response is awaited: the prediction from before the clearance, and when the crew seems to respond.
    before: Assignment | None = None
    seems_s: float = math.inf

    def takes_another_way(self, path: Trajectory, now_s: float) -> bool:
        """Whether the distance that the crew has left to fly is not that of a path."""
        left_nm = [each[-1, FLOWN_NM] - point_at(each, now_s)[FLOWN_NM] for each in (path, self.steady.trajectory)]
        return bool(abs(left_nm[0] - left_nm[1]) > _ANOTHER_WAY_NM)


class UncertainSky(ExactSky):
    """Flights fly their clearances with hidden errors, and crews take their time to respond."""

    def __init__(self, situation: Situation, errors: HiddenErrors) -> None:
        self.flown = {}
        self.traffic = Traffic()
        self._fleet = situation.fleet
        self._errors = errors
        self._fading_s = situation.settings.uncertainty.airspeed_memory_s
        self._fading = Deviation(deviates=True, fading_s=self._fading_s)
        self._courses: dict[str, _Course] = {}

    def as_seen(self, aircraft: Aircraft, true: Aircraft) -> Aircraft:
        """An entering flight with the errors that its speed and rate seem to have, and with what it would then fly."""
        first, second = true.direct[:2].tolist()
        seen = Deviation.copied(
            self._fading,
            seen_nm=0.0,
            seen_s=first[TIME_S],
            seen_ft=first[ALTITUDE_FT],
            seen_kt=first_speed_kt(self._errors.track(true.flight.flight_id), true.direct),
            seen_fpm=60 * (second[ALTITUDE_FT] - first[ALTITUDE_FT]) / (second[TIME_S] - first[TIME_S]),
        )
        if self._fleet.fly(aircraft.model._replace(deviation=seen), ()) is None:
            raise no_headway(aircraft.flight)
        errors = self._seen_errors()
        aircraft = self._fleet.flown_again(aircraft, aircraft.model._replace(deviation=errors))
        lower = (aircraft.direct[:, ALTITUDE_FT] < first[ALTITUDE_FT]).nonzero()[0]
        if seen.seen_fpm < 0 and len(lower) and lower[0] > 1:  # Its descent has begun sooner than expected.
            shift_nm = -aircraft.direct[lower[0] - 1, FLOWN_NM] - _SURELY_BEFORE_NM
            errors = Deviation.copied(errors, descent_shift_nm=shift_nm)
            aircraft = self._fleet.flown_again(aircraft, aircraft.model._replace(deviation=errors))
        return aircraft

    def entered(self, plan: Assignment, true: Aircraft) -> Assignment:
        if plan.clearance is None:
            return self._put(plan)
        model = Clearance(true.model, plan.route).as_planned(plan.trajectory).model
        low_enough = true.direct[:, ALTITUDE_FT].max() <= model.intent.top_ft
        as_alone = low_enough and not (plan.route or self._fleet.filed_routes)
        path = true.direct if as_alone else self._fleet.fly(model, plan.route)
        if path is None:
            raise no_headway(true.flight)
        steady = Assignment(true, plan.route, path, plan.clearance)
        self._courses[true.flight.flight_id] = _Course(steady, self._errors.track(true.flight.flight_id))
        return self._put(replace(steady, trajectory=self._errors.off_track(true, path)))

    def cleared(self, plan: Assignment, before: Assignment, now_s: float) -> Assignment:
        """The crew turns from wherever the flight is when it responds. If that is too late, it keeps its route."""
        flight_id = plan.aircraft.flight.flight_id
        truth = self.flown[flight_id]
        course = self._courses[flight_id]
        assert plan.clearance is not None
        course.given += 1
        course.before = before
        course.seems_s = math.inf
        response_s = max(self._errors.response_s(flight_id, course.given, plan.clearance.of_speed), QUICKEST_RESPONSE_S)
        steady = course.steady
        response = steady.response(plan.clearance, self._fleet, now_s, response_s, steady.aircraft.model)
        if response is None:
            return truth
        flown = response[0]
        course.steady = steady.rejoined(*response)
        responds_s = flown.item(-1, TIME_S)
        course.seems_s = max(responds_s + self._errors.turn_error_s(flight_id, course.given), now_s)
        start = point_at(truth.trajectory, responds_s)
        onward = self._errors.off_track(steady.aircraft, course.steady.trajectory[len(flown) - 1 :], start)
        return self._put(replace(course.steady, trajectory=np.vstack([truth.trajectory[: len(flown) - 1], onward])))

    def response_shows_at_s(self, flight_id: str) -> float:
        """When the radar shows that the crew follows its last clearance. Infinite if it never does."""
        return self._courses[flight_id].seems_s + _SHOWS_AFTER_S

    def responded(self, awaited: Assignment, now_s: float) -> Assignment:
        """The prediction of a flight whose response shows, or is overdue. It is yet to be sighted."""
        course = self._courses[awaited.aircraft.flight.flight_id]
        before, course.before = course.before, None
        assert before is not None and awaited.clearance is not None
        if course.seems_s == math.inf:
            return before
        # A few seconds can decide whether a tight corner is cut, overflown or left out. The crew says which it does.
        start_s = before.trajectory.item(0, TIME_S)
        for shift_s in _MISJUDGED_BY_S:
            response = before.response(awaited.clearance, self._fleet, start_s, course.seems_s + shift_s - start_s)
            if response and not course.takes_another_way((prediction := before.rejoined(*response)).trajectory, now_s):
                # The tracker goes on from the start of the prediction, which lies before that of the clearance.
                course.along_nm = -distance_without_holds_nm(response[0])
                return prediction
        return self._found_aside(before, course, now_s) or before

    def sighted(self, prediction: Assignment, now_s: float) -> Assignment | None:
        """A new prediction, from where the flight seems to be now. None at the very exit."""
        course = self._courses[prediction.aircraft.flight.flight_id]
        track = course.track
        assert prediction.clearance is not None
        model, route = prediction.clearance
        tracked, course.tracked = course.tracked, None
        if not (tracked and tracked[0] is prediction and tracked[1] == now_s):
            follow(track, course.steady.trajectory, prediction.trajectory, math.inf, now_s)
        if abs(track.left_nm) >= STRAY_ASIDE_NM and (found := self._found_aside(prediction, course, now_s)):
            return found
        along_nm = course.along_nm + track.along_nm + (0.0 if track.holding else track.ahead_nm)
        settled = track.climb_fpm == 0 and abs(track.higher_ft) < 1
        if settled or track.holding or along_nm < 0:
            return self._retimed(prediction, course, along_nm, now_s)
        seen = Deviation.copied(
            prediction.seen,
            seen_nm=along_nm,
            seen_s=now_s,
            seen_ft=track.altitude_ft,
            seen_kt=(track.predicted_nm_per_s + track.faster_nm_per_s) * S_PER_HOUR,
            seen_fpm=track.climb_fpm,
        )
        trajectory = self._fleet.fly(model._replace(deviation=seen), route)
        if trajectory is None:
            return None
        course.along_nm = along_nm
        return Assignment(prediction.aircraft, route, trajectory, prediction.clearance, self._seen_errors())

    def strays_at_s(self, prediction: Assignment, from_s: float, until_s: float) -> float:
        """When the flight is next found to be too far from its prediction, or else `until_s`."""
        course = self._courses[prediction.aircraft.flight.flight_id]
        truth = course.steady.trajectory
        until_s = min(until_s, max(truth.item(-1, TIME_S) + SCAN_S, from_s))
        time_s = follow(course.track, truth, prediction.trajectory, from_s, until_s)
        course.tracked = prediction, time_s
        return time_s

    def release(self, flight_id: str) -> None:
        del self.flown[flight_id]
        self._courses.pop(flight_id, None)
        self.traffic.remove(flight_id)

    def _found_aside(self, prediction: Assignment, course: _Course, now_s: float) -> Assignment | None:
        """A flight that has left its predicted track is predicted from where it is seen, to its next way point."""
        steady = course.steady
        assert steady.clearance is not None
        flown = part_of(steady.trajectory, -math.inf, now_s)
        if now_s >= steady.trajectory[-1, TIME_S] or flown[-1, HOLDING] or now_s - flown[-2, TIME_S] < _AN_INSTANT_S:
            return None
        east, north = (flown[-1] - flown[-2])[[X_NM, Y_NM]]
        flown[:, [X_NM, Y_NM]] += np.array([-north, east]) * course.track.left_error_nm / math.hypot(east, north)
        model, route = steady.clearance
        ahead = min(len(steady.route) - int(flown[-1, TOWARDS]), len(route))
        model, route = model._replace(deviation=prediction.seen), tuple(route[len(route) - ahead :])
        # It may be cutting the corner of that way point already.
        ways = [Clearance(model, each).followed(self._fleet, flown) for each in dict.fromkeys([route, route[1:]])]
        found = sorted(filter(None, ways), key=lambda way: course.takes_another_way(way[1], now_s))
        if not found:
            return None
        clearance, path = found[0]
        course.along_nm = 0.0
        return Assignment(prediction.aircraft, clearance.route, path, clearance, prediction.seen)

    def _retimed(self, prediction: Assignment, course: _Course, along_nm: float, now_s: float) -> Assignment | None:
        """A flight that is at its predicted level is merely early or late, so it need not be flown again."""
        track = course.track
        before = prediction.trajectory
        path = np.empty((len(before) + _MORE_ROWS, POINT_COLUMNS))
        rows = retimed(track, before, now_s, self._fading_s, path)
        if rows < 2:
            return None
        course.along_nm = along_nm
        faded = math.exp((before.item(0, TIME_S) - now_s) / self._fading_s)
        speed_error = prediction.seen.speed_error * faded + track.faster_nm_per_s / track.predicted_nm_per_s
        seen = Deviation.copied(self._fading, speed_error=speed_error)
        return Assignment(prediction.aircraft, prediction.route, path[:rows], prediction.clearance, seen)

    def _seen_errors(self) -> Deviation:
        """The errors that the builder took from the sighting that it was last given."""
        state = self._fleet.state
        return Deviation.copied(self._fading, speed_error=state.seen_speed_error, rate_error=state.seen_rate_error)

    def _put(self, truth: Assignment) -> Assignment:
        flight_id = truth.aircraft.flight.flight_id
        self.flown[flight_id] = truth
        self.traffic.put(flight_id, truth.trajectory)
        return truth
