"""The truth: what is flown, logged and judged. The planner is shown only what radar would show of it."""

from dataclasses import dataclass, replace

import numpy as np

from rogena_sim.flying.fleet import Aircraft, changed, continuing, no_headway
from rogena_sim.flying.records import Deviation, FlightModel
from rogena_sim.model.trajectory import FLOWN_NM, FUEL_KG, TIME_S, point_at, shifted
from rogena_sim.planning.assignment import QUICKEST_RESPONSE_S, Assignment, Clearance
from rogena_sim.planning.situation import Situation
from rogena_sim.separation.traffic import Traffic
from rogena_sim.simulation.errors import HiddenErrors
from rogena_sim.simulation.sightings import sight, strays_at_s

_AN_INSTANT_S = 0.01


class ExactSky:
    """Every flight flies its plan, so the planner's picture is the truth."""

    def __init__(self, situation: Situation) -> None:
        self.flown = situation.assignments
        self.traffic = situation.traffic

    def entered(self, plan: Assignment, true: Aircraft) -> Assignment:
        """What a flight flies that enters with this plan. `true` is the flight with its hidden errors."""
        return plan

    def cleared(self, plan: Assignment, now_s: float) -> Assignment:
        """What a flight under way flies that is given this plan now."""
        return plan

    def release(self, flight_id: str) -> None:
        """The planner's picture lets go of the flight by itself."""


@dataclass(slots=True)
class _Course:
    """The clearance that a flight is seen to follow, from `since_s` on, and how many it has been given in flight."""

    clearance: Clearance
    since_s: float
    given: int = 0


class UncertainSky(ExactSky):
    """Flights fly their clearances with hidden errors, and crews take their time to respond."""

    def __init__(self, situation: Situation, errors: HiddenErrors) -> None:
        self.flown = {}
        self.traffic = Traffic()
        self._fleet = situation.fleet
        self._errors = errors
        self._fading = Deviation(deviates=True, fading_s=situation.settings.uncertainty.airspeed_memory_s)
        self._courses: dict[str, _Course] = {}

    def as_seen(self, aircraft: Aircraft, true: Aircraft) -> Aircraft:
        """An entering flight with the errors that its first speed and rate show, and its predicted direct link."""
        entry_s = true.direct.item(0, TIME_S)
        seen = Deviation.copied(self._fading)
        sight(true.direct, entry_s, entry_s + _AN_INSTANT_S, seen)
        seen.seen_nm = 0.0
        seen.seen_s = entry_s
        seen.seen_ft = aircraft.model.intent.altitude_ft
        if self._fleet.fly(aircraft.model._replace(deviation=seen), ()) is None:
            raise no_headway(aircraft.flight)
        model = aircraft.model._replace(deviation=self._seen_errors())
        direct = self._fleet.fly(model, ())
        return aircraft if direct is None else replace(aircraft, model=model, direct=direct)

    def entered(self, plan: Assignment, true: Aircraft) -> Assignment:
        if plan.clearance is None:
            return self._put(plan)
        path = self._fleet.fly(true.model, plan.route) if plan.route else true.direct
        if path is None:
            raise no_headway(true.flight)
        self._courses[true.flight.flight_id] = _Course(plan.clearance, path.item(0, TIME_S))
        return self._put(Assignment(true, plan.route, path, plan.clearance))

    def cleared(self, plan: Assignment, now_s: float) -> Assignment:
        """The crew turns from wherever the flight is when it responds. It skips a way point that is then too near.

        If the exit is too near by then, the flight stays on its route.
        """
        flight_id = plan.aircraft.flight.flight_id
        truth = self.flown[flight_id]
        course = self._courses[flight_id]
        assert plan.clearance is not None
        planned_model, route = plan.clearance
        course.given += 1
        response_s = self._errors.response_s(flight_id, course.given, bool(route) and route[0].speed_factor != 1)
        flown = truth.committed(now_s, max(response_s, QUICKEST_RESPONSE_S))
        if flown is None:
            return truth
        start = changed(continuing(planned_model, flown), lenient=True)
        for kept in range(len(route), -1, -1):
            onward = self._fleet.fly(_with_errors(start, truth, flown.item(-1, FUEL_KG)), route[:kept])
            if onward is not None:
                course.clearance = Clearance(start, route[:kept])
                course.since_s = flown.item(-1, TIME_S)
                return self._put(truth.rejoined(flown, course.clearance, onward))
        return truth

    def responds_at_s(self, flight_id: str) -> float:
        """When the flight begins, or began, to follow its last clearance."""
        return self._courses[flight_id].since_s

    def sighted(self, prediction: Assignment, now_s: float) -> Assignment | None:
        """A new prediction, from where the flight is now. None at the very exit."""
        flight_id = prediction.aircraft.flight.flight_id
        course = self._courses[flight_id]
        seen = Deviation.copied(prediction.seen)
        if not sight(self.flown[flight_id].trajectory, course.since_s, now_s, seen):
            return self._sighted_in_a_hold(prediction, now_s)
        model, route = course.clearance
        trajectory = self._fleet.fly(model._replace(deviation=seen), route)
        if trajectory is None:
            return None
        return Assignment(prediction.aircraft, route, trajectory, course.clearance, self._seen_errors())

    def strays_at_s(self, prediction: Assignment, from_s: float) -> float:
        truth = self.flown[prediction.aircraft.flight.flight_id]
        return strays_at_s(truth.trajectory, prediction.trajectory, from_s)

    def release(self, flight_id: str) -> None:
        del self.flown[flight_id]
        self._courses.pop(flight_id, None)
        self.traffic.remove(flight_id)

    def _sighted_in_a_hold(self, prediction: Assignment, now_s: float) -> Assignment | None:
        """The flight's clearance, predicted from its start and moved in time to where the flight now is."""
        flight_id = prediction.aircraft.flight.flight_id
        course = self._courses[flight_id]
        truth = self.flown[flight_id].trajectory
        model, route = course.clearance
        path = self._fleet.fly(model._replace(deviation=prediction.seen), route)
        if path is None:
            return None
        flown_nm = (point_at(truth, now_s) - point_at(truth, course.since_s))[FLOWN_NM]
        path = shifted(path, now_s - np.interp(flown_nm, path[:, FLOWN_NM], path[:, TIME_S]))
        path = np.vstack([point_at(path, now_s), path[path[:, TIME_S] > now_s + _AN_INSTANT_S]])
        return Assignment(prediction.aircraft, route, path, course.clearance, prediction.seen)

    def _seen_errors(self) -> Deviation:
        """The errors that the builder took from the sighting that it was last given."""
        state = self._fleet.state
        return Deviation.copied(self._fading, speed_error=state.seen_speed_error, rate_error=state.seen_rate_error)

    def _put(self, truth: Assignment) -> Assignment:
        flight_id = truth.aircraft.flight.flight_id
        self.flown[flight_id] = truth
        self.traffic.put(flight_id, truth.trajectory)
        return truth


def _with_errors(model: FlightModel, truth: Assignment, burnt_kg: float) -> FlightModel:
    """A flight under way, with its true mass and its hidden errors."""
    true = truth.aircraft.model
    return true._replace(intent=changed(model, mass_kg=true.intent.mass_kg - burnt_kg).intent)
