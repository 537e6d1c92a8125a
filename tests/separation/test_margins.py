"""The margins for a crew that responds early or late, and for a flight that leaves late."""

import numpy as np
import pytest

from rogena_sim.formats.settings import choices_from_preset, resolve
from rogena_sim.model.plane import Plane
from rogena_sim.model.trajectory import POINT_COLUMNS
from rogena_sim.planning.caution import FOR_PLANS, margin_fields
from rogena_sim.separation.minima import Minima, minima_record
from rogena_sim.separation.traffic import Traffic

SETTINGS = resolve(choices_from_preset("realistic"))
PLANNED = Minima.copied(
    minima_record(SETTINGS.separation, Plane(10, 53, flat=True)), **margin_fields(SETTINGS, FOR_PLANS)
)


def path(*rows):
    """Each row has a time, x, y and altitude. The present is at 0 s."""
    return np.pad(np.array(rows, float), ((0, 0), (0, POINT_COLUMNS - 4)))


def meets(own, other, **changes):
    traffic = Traffic(150.0, 15.0)
    traffic.put("other", other)
    return bool(traffic.losses("own", own, Minima.copied(PLANNED, **changes)))


def test_a_climb_is_not_cleared_under_traffic_that_an_early_crew_would_still_meet():
    climb = path((17, 2.125, 0, 35_000), (137, 17.125, 0, 37_000))
    just_passed = path((-10, -0.75, 0, 36_000), (190, -25.75, 0, 36_000))
    assert meets(climb, just_passed)
    assert not meets(climb, just_passed, early_s=0.0)
    assert not meets(path((17, 2.125, 0, 35_000), (137, 17.125, 0, 35_000)), just_passed)


@pytest.mark.parametrize(("turn_deg", "blocked"), [(10, False), (70, True)])
def test_a_sharp_turn_keeps_more_room_than_a_gentle_one(turn_deg, blocked):
    ahead = np.exp(1j * np.radians(turn_deg))
    end = 1 + 15 * ahead
    own = path((17, 0, 0, 35_000), (25, 1, 0, 35_000), (145, end.real, end.imag, 35_000))
    there, gone = (1 + (along_nm - 6.2j) * ahead for along_nm in (20, 0))
    opposite = path((5, there.real, there.imag, 35_000), (165, gone.real, gone.imag, 35_000))
    assert meets(own, opposite) == blocked
    assert not meets(own, opposite, turn_nm=0.0)


def test_a_flight_that_is_due_to_leave_still_blocks_an_entry_for_some_seconds():
    entering = path((0, 0, 0, 35_000), (80, 10, 0, 35_000))
    assert meets(entering, path((-81, 10, 1, 35_000), (-1, 0, 1, 35_000)))
    assert not meets(entering, path((-90, 10, 1, 35_000), (-10, 0, 1, 35_000)))


def test_a_flight_that_is_due_to_leave_may_not_have_reached_its_exit_level():
    entering = path((0, 0, 0, 35_000), (80, 10, 0, 35_000))
    assert meets(entering, path((-81, 10, 1, 35_000), (-1, 0, 1, 34_000)))
    assert not meets(entering, path((-81, 10, 1, 34_000), (-1, 0, 1, 34_000)))


def test_a_climb_that_runs_into_its_descent_may_peak_higher_than_predicted():
    above = path((0, 75, 0, 37_000), (600, 0, 0, 37_000))
    peak = path((0, 0, 0, 32_000), (300, 37.5, 0, 35_900), (600, 75, 0, 32_000))
    levelled = path((0, 0, 0, 32_000), (290, 36.25, 0, 35_900), (310, 38.75, 0, 35_900), (600, 75, 0, 32_000))
    assert meets(peak, above)
    assert not meets(levelled, above)


@pytest.mark.parametrize(("descends_s", "blocked"), [(40, True), (100, False)])
def test_a_descent_that_is_due_soon_may_begin_at_once(descends_s, blocked):
    entering = path((0, 0, 0, 36_000), (200, -25, 0, 36_000))
    rows = [(-8, 1, 1, 37_000), (descends_s, 2 + descends_s / 8, 1, 37_000), (200, 27, 1, 35_000)]
    assert meets(entering, path(*rows)) == meets(path(*rows), entering) == blocked
