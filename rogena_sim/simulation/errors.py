"""The hidden errors of a run. Each depends on the seed and a flight's id, and never on what is planned."""

import math
import random

import numpy as np

from rogena_sim.flying.air import Air, Wave
from rogena_sim.flying.fleet import Aircraft
from rogena_sim.flying.records import Deviation, FlightModel, HiddenError
from rogena_sim.model.compiled import Records, entry_point
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.settings import Settings
from rogena_sim.model.trajectory import TIME_S
from rogena_sim.model.units import S_PER_HOUR, Floats

ERRORS_APART_S = 60.0
_MOST_SIGMAS = 2.5  # a crew would correct anything beyond this
_GREATEST_RATE_ERROR = 0.7
_FAST_KT = 500.0
_WAVES = 32
_WIND_DEPTH_FT = 10_000.0  # how far up and down the forecast's error stays alike
_RESPONSE_SHAPE = 4.0  # of a gamma distribution, whose standard deviation is then half its mean


@entry_point
def _wander(draws: Floats, kept: HiddenError, size: HiddenError, errors: Records[HiddenError]) -> None:
    """Turn normal draws into errors of which each keeps a share of the one before: Ornstein-Uhlenbeck processes."""
    speed = draws[0, 0]
    rate = draws[0, 1]
    for index in range(len(errors)):
        errors[index].speed = size.speed * min(max(speed, -_MOST_SIGMAS), _MOST_SIGMAS)
        share = size.rate * min(max(rate, -_MOST_SIGMAS), _MOST_SIGMAS)
        errors[index].rate = min(max(share, -_GREATEST_RATE_ERROR), _GREATEST_RATE_ERROR)
        speed = kept.speed * speed + math.sqrt(1 - kept.speed**2) * draws[index + 1, 0]
        rate = kept.rate * rate + math.sqrt(1 - kept.rate**2) * draws[index + 1, 1]


class HiddenErrors:
    """`air` is the true air. `spare_kt` is about the most that the errors add to a ground speed."""

    def __init__(self, settings: Settings, forecast: Air) -> None:
        self._sizes = sizes = settings.uncertainty
        self._seed = settings.seed if sizes.seed is None else sizes.seed
        self._size = HiddenError(speed=sizes.scale * sizes.airspeed_share, rate=sizes.scale * sizes.vertical_rate_share)
        self._kept = HiddenError(
            speed=math.exp(-ERRORS_APART_S / sizes.airspeed_memory_s),
            rate=math.exp(-ERRORS_APART_S / sizes.vertical_rate_memory_s),
        )
        self.air = forecast._replace(waves=self._waves())
        self.spare_kt = _MOST_SIGMAS * (float(self._size.speed) * _FAST_KT + sizes.scale * sizes.wind_kt)

    def true_model(self, aircraft: Aircraft) -> FlightModel:
        """The flight with its errors, which count from its entry. A flight that takes very long keeps its last."""
        direct_s = aircraft.direct.item(-1, TIME_S) - aircraft.direct.item(0, TIME_S)
        errors = HiddenError.array(int((2 * direct_s + S_PER_HOUR) / ERRORS_APART_S))
        draws = self.draws(aircraft.flight.flight_id, len(errors) + 2)
        _wander(draws[1:], self._kept, self._size, errors)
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
        size_s = self._sizes.scale * self._sizes.entry_time_s
        return random.Random(stream_seed(self._seed, "entry", flight_id)).gauss(0, size_s) if size_s else 0.0

    def _waves(self) -> Records[Wave]:
        """Plane waves whose sum has the stated size, and whose correlation falls to 1/e at the stated extents."""
        sizes = self._sizes
        if not sizes.wind_kt:
            return Wave.array(0)
        chance = np.random.default_rng(stream_seed(self._seed, "wind"))
        extents = np.array([sizes.wind_extent_nm, sizes.wind_extent_nm, _WIND_DEPTH_FT, sizes.wind_memory_s])
        rates_rad = chance.standard_normal((_WAVES, 4)) * math.sqrt(2) / extents
        directions_rad, phases_rad = chance.uniform(0, 2 * math.pi, (2, _WAVES))
        amplitude_kt = sizes.scale * sizes.wind_kt * math.sqrt(2 / _WAVES)
        x_kt, y_kt = amplitude_kt * np.cos(directions_rad), amplitude_kt * np.sin(directions_rad)
        return Wave.typed(np.column_stack([x_kt, y_kt, phases_rad, rates_rad]).reshape(-1))
