"""What the tests of the performance sources share."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from rogena_sim.flying import table
from rogena_sim.flying.fleet import Fleet
from rogena_sim.flying.sources import open_source
from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.settings import FlightSettings, PerformanceSettings

_DUMMIES = Path(find_spec("pyBADA").origin).parent / "aircraft"
BADA3, BADA4 = _DUMMIES / "BADA3" / "DUMMY", _DUMMIES / "BADA4" / "DUMMY"


def bada(folder):
    return open_source(PerformanceSettings("bada", str(folder)))


def trial(source, aircraft_type, entry_fl, exit_fl, route=()):
    """The trajectory of a flight of 400 NM at its type's own speeds."""
    flight = Flight("trial", 0.0, Position(0.0, 0.0), Position(400.0, 0.0), entry_fl, exit_fl, aircraft_type)
    fleet = Fleet(source, plane_for(Schedule((flight,), planar=True)), FlightSettings(), 0.0)
    return fleet.fly(fleet.aircraft(flight, list(flight.entry), list(flight.exit)).craft, route)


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
