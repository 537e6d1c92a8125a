import numpy as np
import pytest

from rogena_sim.console.surroundings import Surroundings
from rogena_sim.model.plane import Plane
from rogena_sim.model.wind import WindField


def test_barbs_turn_with_true_north_follow_level_and_time_and_end_where_the_wind_does():
    east_kt = np.array([[10.0, 30.0], [50.0, 70.0]])[:, :, None, None] * np.ones((1, 1, 2, 2))
    axes = [np.array(each, float) for each in ([1000, 2000], [20_000, 40_000], [50, 70], [-40, 10])]
    plane = Plane(0.0, 60.0)
    shown = Surroundings(plane, WindField(*axes, east_kt, 0 * east_kt), origin_s=1000)
    x_nm, y_nm, x_kt, y_kt, from_deg = np.array(shown.wind((-800, -800, 800, 800), 500, 300)["barbs"]).T
    assert from_deg == pytest.approx(270, abs=0.1)
    assert np.hypot(x_kt, y_kt) == pytest.approx(40, abs=0.05)
    assert (y_kt[x_nm < -300] < -5).all()  # west of the centre, the parallels run downhill to the east
    longitude, latitude = plane.on_earth(x_nm, y_nm)
    assert 9 < longitude.max() <= 10.001
    assert 49.999 <= latitude.min() < 51


def test_a_view_far_off_the_map_is_empty():
    found = Surroundings(Plane(8.0, 47.0), None, 0).map((9000, 9000, 9100, 9100))
    assert not found["land"]
    assert not found["coasts"]
