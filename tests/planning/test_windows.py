"""A search flies only a window of a long flight. The whole flight is its oracle."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rogena_sim import Waypoint
from rogena_sim.flying.builder.legs import on_nominal
from rogena_sim.flying.fleet import changed
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, FUEL_KG, TIME_S, X_NM, Y_NM, point_at
from rogena_sim.planning.windows import cut_out, first_window
from tests.support import flight, fly

POINTS = "250 20 350|500 -30 350|650 0 370|900 10 370"


def request_for(x_nm, wind_kt):
    """That of a long flight which meets another head-on at about this place."""
    requests = []

    class Asked:
        def plan(self, request):
            requests.append(request)

    own = flight("A", (0, 0), (1200, 0), 250, exit_fl=200, speed_kt=None, waypoints=POINTS)
    chosen = {"routes.nominal": "filed", "planner.max_entry_delay_s": 0, "wind.speed_kt": wind_kt}
    path = fly([own], settings=chosen).trajectories
    time_s, y_nm, feet = (
        np.interp(x_nm, path["x_nm"], each)
        for each in (path["timestamp"].astype(int) / 1e6, path["y_nm"], path["altitude"])
    )
    other = flight("B", (x_nm + 1, y_nm), (x_nm - 9, y_nm), feet / 100, time_s - 4, waypoints=f"{x_nm - 4} {y_nm}")
    fly([own, other | {"fixed_route": True}], Asked(), settings=chosen)
    return requests[0]


@settings(max_examples=25)
@given(
    x_nm=st.integers(60, 1100),
    wind_kt=st.sampled_from([0, 60]),
    share=st.floats(0.05, 0.95),
    aside_nm=st.floats(-7, 7),
    factor=st.sampled_from([1, 0.95]),
)
def test_a_route_costs_in_its_window_what_it_costs_the_whole_flight(x_nm, wind_kt, share, aside_nm, factor):
    request = request_for(x_nm, wind_kt)
    fleet = request.situation.fleet
    window = first_window(request)
    short, kept = cut_out(request, window)
    x, y = on_nominal(request.model, window.from_nm + share * (window.to_nm - window.from_nm))
    route = [*kept, Waypoint(x, y + aside_nm, speed_factor=factor)]
    part, whole = (fleet.fly(model, route) for model in (short, request.model))
    assert part[-1, FLOWN_NM] < 350

    added = [path[-1] - fleet.fly(model, kept)[-1] for path, model in ((part, short), (whole, request.model))]
    assert added[0][FLOWN_NM] == pytest.approx(added[1][FLOWN_NM], abs=0.02)
    assert added[0][FUEL_KG] == pytest.approx(added[1][FUEL_KG], abs=2)
    for time_s in np.linspace(window.start_s, min(window.end_s, part[-1, TIME_S]), 20):
        apart = point_at(part, time_s) - point_at(whole, time_s)
        assert np.hypot(apart[X_NM], apart[Y_NM]) < 0.05
        assert abs(apart[ALTITUDE_FT]) < 50


@pytest.mark.parametrize(("behind_nm", "aside_nm"), [(0, 0), (1.2, 0), (0, 0.1)])
def test_a_level_change_begins_where_it_was_planned_for_a_flight_that_is_slightly_off_its_route(behind_nm, aside_nm):
    request = request_for(400, 0)
    model = changed(request.model, x=-behind_nm, y=aside_nm, altitude_ft=35_000)
    path = request.situation.fleet.fly(model, [Waypoint(*on_nominal(model, 90), fl=370)])
    assert path[path[:, ALTITUDE_FT] == 35_000][:2, X_NM].max() == pytest.approx(30, abs=1.5)
