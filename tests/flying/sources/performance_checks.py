"""What the tests of the performance sources share."""

from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numba
import numpy as np
from pycontrails.models.ps_model import PSFlight

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import temperature_k
from rogena_sim.flying.fleet import Fleet
from rogena_sim.flying.fuel import fuel_flow
from rogena_sim.flying.sources import open_source
from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.settings import FlightSettings, PerformanceSettings
from rogena_sim.model.units import GRAVITY_MPS2, M_PER_FT, MPS_PER_KT

_DUMMIES = Path(find_spec("pyBADA").origin).parent / "aircraft"
BADA3, BADA4 = _DUMMIES / "BADA3" / "DUMMY", _DUMMIES / "BADA4" / "DUMMY"


def bada(folder):
    return open_source(PerformanceSettings("bada", str(folder)))


def trial(source, aircraft_type, entry_fl, exit_fl, route=()):
    """The trajectory of a flight of 400 NM at its type's own speeds."""
    flight = Flight("trial", 0.0, Position(0.0, 0.0), Position(400.0, 0.0), entry_fl, exit_fl, aircraft_type)
    fleet = Fleet(source, plane_for(Schedule((flight,), planar=True)), FlightSettings(), 0.0)
    return fleet.fly(fleet.aircraft(flight, list(flight.entry), list(flight.exit)).model, route)


@numba.njit
def _compiled_flow(rows, altitude_ft, speed_kt, climb_fpm, gain_kt_per_min, mass_kg):
    """Python cannot call the builder's own functions."""
    return fuel_flow(rows, altitude_ft, speed_kt, climb_fpm, gain_kt_per_min, mass_kg)


def flow_kg_h(performance, altitude_ft, speed_kt, climb_fpm=0, gain_kt_per_min=0, mass_kg=None):
    state = (altitude_ft, speed_kt, climb_fpm, gain_kt_per_min, mass_kg or performance.nominal_mass_kg)
    return 60 * _compiled_flow(performance.rows, *map(float, state))


def poll_schumann_kg_h(designator, altitude_ft, speed_kt, mass_kg=None, climb_fpm=0):
    """The flow at a steady speed from pycontrails itself; by default half way between empty and take-off mass."""
    model = PSFlight()
    masses = model.aircraft_engine_params[designator]
    mass_kg = mass_kg or (masses.amass_oew + masses.amass_mtow) / 2
    altitudes_ft = np.array([float(altitude_ft)])
    performance_with = partial(
        model.calculate_aircraft_performance,
        aircraft_type=designator,
        altitude_ft=altitudes_ft,
        air_temperature=temperature_k(altitudes_ft),
        time=None,
        true_airspeed=np.array([speed_kt * MPS_PER_KT]),
        aircraft_mass=mass_kg,
        engine_efficiency=None,
        fuel_flow=None,
        q_fuel=43.13e6,
        correct_fuel_flow=False,
        engine_deterioration_factor=0.025,
    )
    drag_n = performance_with(thrust=None).thrust
    slope = climb_fpm * M_PER_FT / 60 / (speed_kt * MPS_PER_KT)
    return 3600 * performance_with(thrust=drag_n + mass_kg * GRAVITY_MPS2 * slope).fuel_flow[0]


def assert_sound(performance):
    rows = performance.rows
    assert rows.shape == (len(table.ALTITUDES_FT), table.COLUMNS)
    assert np.isfinite(rows).all()
    assert (rows > 0).all()
    flown_kt = rows[:, [table.CRUISE_KT, table.CLIMB_KT, table.DESCENT_KT, table.HOLD_KT]]
    assert (rows[:, [table.MIN_KT]] <= flown_kt).all()
    assert (flown_kt <= rows[:, [table.MAX_KT]]).all()
    for nominal, greatest in ((table.CLIMB_FPM, table.MAX_CLIMB_FPM), (table.DESCENT_FPM, table.MAX_DESCENT_FPM)):
        assert (rows[:, nominal] <= rows[:, greatest]).all()
        assert rows[:, greatest].max() < 7000
