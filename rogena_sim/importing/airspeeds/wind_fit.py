"""The wind by level and time, from the ground speeds of straight and level flight.

Aircraft at one level have much the same airspeed, so their velocities over the ground lie near a circle whose centre
is the wind. The airspeed of a stretch is taken as that of its level, plus that of its type, plus the flight's own.
All of these and the wind are found in one robust least-squares fit, in which neighbouring nodes support each other.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rogena_sim.api.airspeeds import Stretches
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Flight
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints
from rogena_sim.model.wind import WindField

_STEP_FT = 2000.0

# Our own assumptions. A component of the wind is about 12 kt near the ground and 37 kt at FL360. There it changes by
# about 4 kt in an hour, and by about 6 kt in 2,000 ft.
_GROUND_WIND_KT = 12.0
_WIND_KT_PER_FT = 0.0007
_ALIKE_FOR_S = 170 * S_PER_HOUR
_ALIKE_FOR_FT = 150_000.0


class WindGrid(NamedTuple):
    """Nodes are numbered by time, then by altitude."""

    times_s: Floats
    altitudes_ft: Floats

    @property
    def nodes(self) -> int:
        return len(self.times_s) * len(self.altitudes_ft)

    def shares(self, time_s: Floats, altitude_ft: Floats) -> sparse.csr_array:
        """A row for each point, with the share that each node has in its wind."""
        rows = np.arange(len(time_s))
        matrix = sparse.csr_array((len(rows), self.nodes))
        for moment, by_time in _neighbours(self.times_s, time_s):
            for level, by_level in _neighbours(self.altitudes_ft, altitude_ft):
                node = moment * len(self.altitudes_ft) + level
                matrix += sparse.csr_array((by_time * by_level, (rows, node)), shape=matrix.shape)
        return matrix

    def surprises(self) -> sparse.csr_array:
        """Turns one component of the wind at the nodes into numbers that are expected to be independent, 0 ± 1."""
        usual_kt = _GROUND_WIND_KT + _WIND_KT_PER_FT * np.maximum(self.altitudes_ft, 0.0)
        by_level = _innovations(self.altitudes_ft, _ALIKE_FOR_FT) @ sparse.diags_array(1 / usual_kt)
        return sparse.kron(_innovations(self.times_s, _ALIKE_FOR_S), by_level, format="csr")


def _grid_for(stretches: Stretches) -> WindGrid:
    """The full hours and the even levels on both sides of all the flying."""
    ends_s = np.concatenate([stretches.time_s - stretches.span_s / 2, stretches.time_s + stretches.span_s / 2])
    hours = (ends_s / S_PER_HOUR).round(6)
    steps = np.maximum(stretches.altitude_ft, 0.0) / _STEP_FT
    altitudes_ft = np.arange(np.floor(steps.min()), np.ceil(steps.max()) + 1) * _STEP_FT
    return WindGrid(np.union1d(np.floor(hours), np.ceil(hours)) * S_PER_HOUR, altitudes_ft)


def _neighbours(axis: Floats, values: Floats) -> list[tuple[Floats, Floats]]:
    """The node below and the node above each value, each with its share."""
    place = np.interp(values, axis, np.arange(len(axis)))
    return [(np.floor(place).astype(np.int64), 1 - place % 1), (np.ceil(place).astype(np.int64), place % 1)]


def _innovations(axis: Floats, alike_for: float) -> sparse.csr_array:
    """For values of size 1 whose likeness fades along an axis: what is new in each, in units of what is usual."""
    likeness = np.exp(-np.diff(axis, prepend=-np.inf) / alike_for)
    usual = np.sqrt(1 - likeness**2)
    previous = sparse.eye_array(len(axis), k=-1, format="csr")
    return sparse.csr_array(sparse.diags_array(1 / usual) - sparse.diags_array(likeness / usual) @ previous)


USABLE_ERROR_KT = 10.0
_CURE = "Give a wind file with --wind, or import more traffic, with flights in several directions"
_FEWEST_FLIGHTS = 5
_ROUNDS = 12
_DRAWS = 200  # the errors are found from these to within 5 %

# Our own assumptions about airspeeds, which give way to the tracks as there are more of them.
_LEVEL_KT = 400.0
_LEVELS_ALIKE_FOR_FT = 2e6  # neighbouring levels differ by about 18 kt
_TYPE_KT = 60.0
_FLIGHT_KT = 25.0
_STRETCH_KT = 8.0
_ASSUMED_FROM_COUNT = 10  # the last two count for as much as this many values
_SCATTER_BAND_FT = 10_000.0  # airspeeds scatter much more at low levels
_TAILS = 4.0  # the degrees of freedom of Student's t, by which odd flights and stretches count for less


class FittedWind(NamedTuple):
    """Errors are the root mean square of the vector's error, if the wind is the same in all places."""

    field: WindField
    errors_kt: Floats  # by time and level
    flying_s: Floats  # how much of the traffic's flying time each of those stands for
    flights: int  # those that flew straight and level
    scatter_kt: float  # by how much a flight's airspeed still varies from stretch to stretch

    @property
    def error_kt(self) -> float:
        """Over all the flying."""
        return float(np.sqrt(np.average(self.errors_kt**2, weights=self.flying_s)))


class _Design(NamedTuple):
    """The shared unknowns are the wind's east and north at each node, then the airspeeds of levels and of types."""

    cruise: Stretches
    winds: sparse.csr_array  # stretches by nodes
    airspeeds: sparse.csr_array  # stretches by levels and types
    surprises: sparse.csr_array  # what is expected of the shared unknowns, as numbers that should be 0 ± 1
    run: Ints  # for each stretch, which run it is in: the stretches of one flight at about one level


def fitted_wind(flights: Sequence[Flight], stretches: Stretches) -> FittedWind:
    """Raises `InputError` if the tracks leave the wind too uncertain."""
    cruise = stretches.take(stretches.telling)
    cruisers = len(np.unique(cruise.flight))
    if cruisers < _FEWEST_FLIGHTS:
        problem = f"the tracks cannot tell the wind: {cruisers} of their flights fly straight and level for a while"
        raise InputError(Fault(problem, _CURE))
    grid = _grid_for(stretches)
    design = _design(flights, cruise, grid)
    unknowns, draw_error, scatter_kt = _fitted(design)
    chance = np.random.default_rng(0)
    squares_kt2 = sum(draw_error(chance)[: 2 * grid.nodes] ** 2 for _ in range(_DRAWS)) / _DRAWS
    shape = (len(grid.times_s), len(grid.altitudes_ft))
    east_kt, north_kt = unknowns[: 2 * grid.nodes].reshape(2, *shape, 1, 1)
    fit = FittedWind(
        field=WindField(grid.times_s, grid.altitudes_ft, np.zeros(1), np.zeros(1), east_kt, north_kt),
        errors_kt=np.sqrt(np.reshape(squares_kt2, (2, *shape)).sum(axis=0)),
        flying_s=(stretches.span_s @ grid.shares(stretches.time_s, stretches.altitude_ft)).reshape(shape),
        flights=cruisers,
        scatter_kt=scatter_kt,
    )
    if not fit.error_kt <= USABLE_ERROR_KT:
        problem = (
            f"the tracks cannot tell the wind: the {cruisers:,} flights that fly straight and level leave it uncertain "
            f"by {fit.error_kt:.1f} kt, and over {USABLE_ERROR_KT:.0f} kt is of no use"
        )
        raise InputError(Fault(problem, _CURE))
    return fit


def _design(flights: Sequence[Flight], cruise: Stretches, grid: WindGrid) -> _Design:
    by_level = WindGrid(np.zeros(1), grid.altitudes_ft).shares(cruise.time_s, cruise.altitude_ft)
    _, type_of_flight = np.unique([flight.aircraft_type.upper() for flight in flights], return_inverse=True)
    by_type = _membership(type_of_flight[cruise.flight])
    surprises = [
        grid.surprises(),
        grid.surprises(),
        _innovations(grid.altitudes_ft, _LEVELS_ALIKE_FOR_FT) / _LEVEL_KT,
        sparse.eye_array(by_type.shape[1]) / _TYPE_KT,
    ]
    # A flight may fly another speed at another level.
    starts = (np.diff(cruise.flight) != 0) | (np.abs(np.diff(cruise.altitude_ft)) > 2500)
    return _Design(
        cruise=cruise,
        winds=grid.shares(cruise.time_s, cruise.altitude_ft),
        airspeeds=sparse.hstack([by_level, by_type], format="csr"),
        surprises=sparse.block_diag(surprises, format="csr"),
        run=np.concatenate([[0], np.cumsum(starts)]),
    )


def _membership(groups: Ints) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))


def _fitted(design: _Design) -> tuple[Floats, Callable[[np.random.Generator], Floats], float]:
    """The shared unknowns, a function that draws a possible error of them, and the scatter within flights."""
    cruise = design.cruise
    nodes = design.winds.shape[1]
    counts = np.bincount(design.run)
    band = (np.maximum(cruise.altitude_ft, 0.0) // _SCATTER_BAND_FT).astype(np.int64)
    band_of_run = band[np.cumsum(counts) - 1]
    several = counts[design.run] > 1
    unknowns = np.zeros(design.surprises.shape[1])
    stretch_weights = np.full(len(band), _STRETCH_KT**-2)
    run_weights = np.full(len(counts), _FLIGHT_KT**-2)
    scatter_kt = _STRETCH_KT
    for number in range(_ROUNDS):
        air_east_kt = cruise.east_kt - design.winds @ unknowns[:nodes]
        air_north_kt = cruise.north_kt - design.winds @ unknowns[nodes : 2 * nodes]
        airspeed_kt = np.hypot(air_east_kt, air_north_kt)
        misfit_kt = airspeed_kt - design.airspeeds @ unknowns[2 * nodes :]
        if number:
            run_kt = np.bincount(design.run, misfit_kt * stretch_weights) / np.bincount(design.run, stretch_weights)
            within_kt = (misfit_kt - run_kt[design.run]) * np.sqrt(counts / np.maximum(counts - 1, 1))[design.run]
            usual_kt = _scatters_kt(within_kt[several], band[several], band.max() + 1, _STRETCH_KT)[band]
            stretch_weights = _robust_weights(within_kt, usual_kt)
            scatter_kt = float(usual_kt.mean())
            usual_kt = _scatters_kt(run_kt, band_of_run, band.max() + 1, _FLIGHT_KT)[band_of_run]
            run_weights = _robust_weights(run_kt, usual_kt)
        tail_winds = [sparse.diags_array(each / airspeed_kt) @ design.winds for each in (air_east_kt, air_north_kt)]
        slopes = sparse.hstack([*tail_winds, design.airspeeds], format="csr")
        equations = _Equations(design, slopes, stretch_weights, run_weights)
        unknowns = equations.solve(misfit_kt + slopes @ unknowns)
    return unknowns, equations.draw_error, scatter_kt


def _scatters_kt(values_kt: Floats, band: Ints, bands: int, assumed_kt: float) -> Floats:
    """The standard deviation in each band, from the median size, and drawn towards the assumed one if they are few."""
    scatters_kt = np.full(bands, assumed_kt)
    for number in np.unique(band):
        sizes_kt = np.abs(values_kt[band == number])
        squares_kt2 = len(sizes_kt) * (1.4826 * np.median(sizes_kt)) ** 2 + _ASSUMED_FROM_COUNT * assumed_kt**2
        scatters_kt[number] = np.sqrt(squares_kt2 / (len(sizes_kt) + _ASSUMED_FROM_COUNT))
    return scatters_kt


def _robust_weights(values_kt: Floats, usual_kt: Floats) -> Floats:
    return np.asarray(_TAILS / (_TAILS * usual_kt**2 + values_kt**2))


class _Equations:
    """The normal equations of the shared unknowns. Each run's own airspeed is eliminated from them."""

    def __init__(self, design: _Design, slopes: sparse.csr_array, stretch_weights: Floats, run_weights: Floats) -> None:
        self._design = design
        self._stretch_weights = stretch_weights
        self._run_weights = run_weights
        self._weighted = (sparse.diags_array(stretch_weights) @ slopes).T.tocsr()
        by_run = self._weighted @ _membership(design.run)
        self._through_runs = by_run @ sparse.diags_array(1 / (np.bincount(design.run, stretch_weights) + run_weights))
        matrix = self._weighted @ slopes - self._through_runs @ by_run.T + design.surprises.T @ design.surprises
        self._factors = splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)

    def solve(self, stretches_kt: Floats) -> Floats:
        """The unknowns that best explain a value for each stretch."""
        by_run = np.bincount(self._design.run, stretches_kt * self._stretch_weights)
        return np.asarray(self._factors.solve(self._weighted @ stretches_kt - self._through_runs @ by_run))

    def draw_error(self, chance: np.random.Generator) -> Floats:
        """What one draw of all that the fit does not know would do to the unknowns."""
        design = self._design
        stretches_kt = chance.standard_normal(len(design.run)) / np.sqrt(self._stretch_weights)
        runs_kt = chance.standard_normal(len(self._run_weights)) / np.sqrt(self._run_weights)
        expected = design.surprises.T @ chance.standard_normal(design.surprises.shape[0])
        return np.asarray(self.solve(stretches_kt + runs_kt[design.run]) + self._factors.solve(expected))
