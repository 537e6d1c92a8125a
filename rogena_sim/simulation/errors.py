"""The hidden errors of a run. Each depends on the seed and a flight's id, and never on what is planned."""

import math
import random

import numpy as np

from rogena_sim.flying.air import Wave
from rogena_sim.flying.fleet import Aircraft, Fleet
from rogena_sim.flying.geometry import norm
from rogena_sim.flying.records import Deviation, FlightModel, HiddenError
from rogena_sim.model.compiled import Record, Records, entry_point, kernel
from rogena_sim.model.plane import WGS84_ECCENTRICITY_SQUARED, WGS84_RADIUS_NM, Plane
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import FLOWN_NM, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import S_PER_HOUR, Floats
from rogena_sim.simulation.radar import Track, tracker

ERRORS_APART_S = 60.0
_MOST_SIGMAS = 2.5  # a crew would correct anything beyond this
_GREATEST_RATE_ERROR = 0.7
_FAST_KT = 500.0
_WAVES = 32
_WIND_DEPTH_FT = 10_000.0  # how far up and down the forecast's error stays alike
_TURN_ERROR_S_PER_NM = 30.0  # in this time, a turn of 15 degrees takes a flight a mile aside
_RESPONSE_SHAPE = 4.0  # of a gamma distribution, whose standard deviation is then half its mean
_WANDER_PERIODS_S = (310.0, 530.0, 890.0)
_STEERING_S = 30.0  # a flight follows the waves with this lag, which also carries it smoothly through its turns
_HOMING_NM = 8.0  # within this distance of its exit, the error dies away


@entry_point
def _drift(draws: Floats, kept: HiddenError, size: HiddenError, errors: Records[HiddenError]) -> None:
    """Turn normal draws into errors of which each keeps a share of the one before: Ornstein-Uhlenbeck processes."""
    speed = draws[0, 0]
    rate = draws[0, 1]
    for index in range(len(errors)):
        errors[index].speed = size.speed * min(max(speed, -_MOST_SIGMAS), _MOST_SIGMAS)
        share = size.rate * min(max(rate, -_MOST_SIGMAS), _MOST_SIGMAS)
        errors[index].rate = min(max(share, -_GREATEST_RATE_ERROR), _GREATEST_RATE_ERROR)
        speed = kept.speed * speed + math.sqrt(1 - kept.speed**2) * draws[index + 1, 0]
        rate = kept.rate * rate + math.sqrt(1 - kept.rate**2) * draws[index + 1, 1]


class Wander(Record):
    """How a flight keeps its track: three slow waves across it, which count from its entry."""

    entry_s: float
    size_nm: float
    first_rad: float
    second_rad: float
    third_rad: float


@kernel
def _aside_nm(wander: Wander, time_s: float) -> float:
    phases_rad = (wander.first_rad, wander.second_rad, wander.third_rad)
    total = 0.0
    for wave in range(3):
        rad_per_s = 2 * math.pi / _WANDER_PERIODS_S[wave]
        lag_gain = norm(1.0, rad_per_s * _STEERING_S)
        total += lag_gain * math.sin(phases_rad[wave] + rad_per_s * (time_s - wander.entry_s))
    grown = min((time_s - wander.entry_s) / (2 * _STEERING_S), 1.0)
    return grown * wander.size_nm * math.sqrt(2 / 3) * total


@entry_point
def wandering(wander: Wander, steady: Floats, path: Floats) -> None:
    """Move the rows of `path`, a copy of `steady`, across the track. Its first row says where the flight is."""
    last = len(path) - 1
    homing = min((steady[last, FLOWN_NM] - steady[0, FLOWN_NM]) / _HOMING_NM, 1.0)
    aside_x, aside_y = (path[0, X_NM] - steady[0, X_NM]) / homing, (path[0, Y_NM] - steady[0, Y_NM]) / homing
    for row in range(1, last):
        dx, dy = steady[row, X_NM] - steady[row - 1, X_NM], steady[row, Y_NM] - steady[row - 1, Y_NM]
        span_s = steady[row, TIME_S] - steady[row - 1, TIME_S]
        left = _aside_nm(wander, steady[row, TIME_S] - span_s / 2) / norm(dx, dy)
        share = 1 - math.exp(-span_s / _STEERING_S)
        aside_x += share * (-left * dy - aside_x)
        aside_y += share * (left * dx - aside_y)
        homing = min((steady[last, FLOWN_NM] - steady[row, FLOWN_NM]) / _HOMING_NM, 1.0)
        path[row, X_NM] += homing * aside_x
        path[row, Y_NM] += homing * aside_y
    for row in range(1, last + 1):
        steady_nm = norm(steady[row, X_NM] - steady[row - 1, X_NM], steady[row, Y_NM] - steady[row - 1, Y_NM])
        longer = norm(path[row, X_NM] - path[row - 1, X_NM], path[row, Y_NM] - path[row - 1, Y_NM]) / steady_nm
        path[row, FLOWN_NM] = path[row - 1, FLOWN_NM] + longer * (steady[row, FLOWN_NM] - steady[row - 1, FLOWN_NM])


class HiddenErrors:
    """`air` is the true air. `spare_kt` is about the most that the errors add to a ground speed."""

    def __init__(self, settings: Settings, fleet: Fleet) -> None:
        self._sizes = sizes = settings.uncertainty
        self._seed = settings.seed if sizes.seed is None else sizes.seed
        self._size = HiddenError(speed=sizes.scale * sizes.airspeed_share, rate=sizes.scale * sizes.vertical_rate_share)
        self._kept = HiddenError(
            speed=math.exp(-ERRORS_APART_S / sizes.airspeed_memory_s),
            rate=math.exp(-ERRORS_APART_S / sizes.vertical_rate_memory_s),
        )
        self.air = fleet.air._replace(waves=self._waves(fleet.plane, fleet.origin_s))
        self._tracker = tracker(sizes)
        self.spare_kt = _MOST_SIGMAS * (float(self._size.speed) * _FAST_KT + sizes.scale * sizes.wind_kt)

    def true_model(self, aircraft: Aircraft) -> FlightModel:
        """The flight with its errors, which count from its entry. A flight that takes very long keeps its last."""
        direct_s = aircraft.direct.item(-1, TIME_S) - aircraft.direct.item(0, TIME_S)
        errors = HiddenError.array(int((2 * direct_s + S_PER_HOUR) / ERRORS_APART_S))
        draws = self.draws(aircraft.flight.flight_id, len(errors) + 2)
        _drift(draws[1:], self._kept, self._size, errors)
        shift = min(max(draws.item(0), -_MOST_SIGMAS), _MOST_SIGMAS)
        deviation = Deviation(
            deviates=True,
            errors_from_s=aircraft.model.intent.time_s,
            errors_apart_s=ERRORS_APART_S,
            descent_shift_nm=shift * self._sizes.scale * self._sizes.top_of_descent_nm,
        )
        return aircraft.model._replace(air=self.air, deviation=deviation, errors=errors)

    def draws(self, flight_id: str, rows: int) -> Floats:
        """Pairs of normal draws: the first for the top of descent, and then one for each `ERRORS_APART_S`."""
        return np.random.default_rng(stream_seed(self._seed, "errors", flight_id)).standard_normal((rows, 2))

    def response_s(self, flight_id: str, number: int, speed: bool) -> float:
        """How long the crew takes to follow its clearance of this number."""
        sizes = self._sizes
        mean_s = sizes.scale * (sizes.speed_response_s if speed else sizes.response_s)
        chance = random.Random(stream_seed(self._seed, "response", flight_id, number))
        return mean_s * chance.gammavariate(_RESPONSE_SHAPE, 1 / _RESPONSE_SHAPE)

    def entry_error_s(self, flight_id: str) -> float:
        """How much later than it will the planner expects a flight to enter."""
        return self._drawn(self._sizes.entry_time_s, "entry", flight_id)

    def waited_s(self, flight_id: str, number: int, delay_s: float) -> float:
        """How long a flight does wait that is given an entry delay in its case of this number."""
        return max(delay_s + round(self._drawn(self._sizes.delay_s, "delay", flight_id, number), 1), min(delay_s, 1.0))

    def turn_error_s(self, flight_id: str, number: int) -> float:
        """How much later than it did a crew seems, on the radar, to have followed its clearance of this number."""
        return self._drawn(self._sizes.radar_nm * _TURN_ERROR_S_PER_NM, "turn", flight_id, number)

    def track(self, flight_id: str) -> Track:
        return Track.copied(self._tracker, key=stream_seed(self._seed, "radar", flight_id) >> 1)

    def off_track(self, aircraft: Aircraft, steady: Trajectory, start: Floats | None = None) -> Trajectory:
        """A true path with its error across the track. `start` is the row at which the flight truly is as it begins."""
        size_nm = self._sizes.scale * self._sizes.cross_track_nm
        if not size_nm:
            return steady
        bits = stream_seed(self._seed, "track keeping", aircraft.flight.flight_id)
        first, second, third = ((bits >> shift & 0xFFFF) * math.tau / 0x10000 for shift in (0, 16, 32))
        entry_s = aircraft.model.intent.time_s
        wander = Wander(entry_s=entry_s, size_nm=size_nm, first_rad=first, second_rad=second, third_rad=third)
        path = steady.copy()
        if start is not None:
            path[0, [X_NM, Y_NM, FLOWN_NM]] = start[[X_NM, Y_NM, FLOWN_NM]]
        wandering(wander, steady, path)
        return path

    def _drawn(self, size: float, *names: str | int) -> float:
        size *= self._sizes.scale
        return random.Random(stream_seed(self._seed, *names)).gauss(0, size) if size else 0.0

    def _waves(self, plane: Plane, origin_s: float) -> Records[Wave]:
        """Plane waves whose sum has the stated size, and whose correlation falls to 1/e at the stated extents.

        They are drawn in space about the Earth, and in time since 1970. So they depend on nothing in the schedule.
        """
        sizes = self._sizes
        if not sizes.wind_kt:
            return Wave.array(0)
        chance = np.random.default_rng(stream_seed(self._seed, "wind"))
        extents = np.array([*[sizes.wind_extent_nm] * 3, _WIND_DEPTH_FT, sizes.wind_memory_s])
        rates_rad = chance.standard_normal((_WAVES, 5)) * math.sqrt(2) / extents
        directions = chance.standard_normal((_WAVES, 3))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        centre_nm, axes = _frame(plane)
        phases_rad = chance.uniform(0, math.tau, _WAVES) + rates_rad[:, :3] @ centre_nm + rates_rad[:, 4] * origin_s
        # Two thirds of the variance are horizontal.
        amplitudes_kt = sizes.scale * sizes.wind_kt * math.sqrt(3 / _WAVES) * directions @ axes.T
        bend = np.full(_WAVES, math.sqrt(plane.curvature))
        columns = [amplitudes_kt, phases_rad % math.tau, rates_rad[:, :3] @ axes.T, rates_rad[:, 3:], bend]
        return Wave.typed(np.column_stack(columns).reshape(-1))


def _frame(plane: Plane) -> tuple[Floats, Floats]:
    """Where the plane's centre lies from the Earth's, and its east, north and up as rows."""
    if plane.flat:
        return np.zeros(3), np.eye(3)
    longitude, latitude = math.radians(plane.longitude), math.radians(plane.latitude)
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    up = np.array([math.cos(latitude) * east[1], -math.cos(latitude) * east[0], math.sin(latitude)])
    radius_nm = WGS84_RADIUS_NM / math.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * up[2] ** 2)
    return radius_nm * up * [1, 1, 1 - WGS84_ECCENTRICITY_SQUARED], np.array([east, np.cross(up, east), up])
