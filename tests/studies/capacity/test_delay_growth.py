import pandas as pd
import pytest

from rogena_sim.report.studies.delay_growth import growth_in_words
from rogena_sim.studies.capacity.delay_growth import delay_curves

FACTOR = "traffic.factor"


def results(factors, full_at=(1.1, 1.2, 1.3)):
    """Each seed's delay rises as the square of the traffic over a factor of its own, to 30 s at 0.25 beyond it."""
    return pd.DataFrame(
        {FACTOR: factor, "seed": seed, "status": "ok", "flow_delay_s_per_flight": 480 * max(factor - full, 0) ** 2}
        for factor in factors
        for seed, full in enumerate(full_at)
    )


@pytest.mark.parametrize(
    ("cases", "finding"),
    [
        (
            results([1, 1.3, 1.8], [1.2]),
            "passes 0.5 minutes a flight at factor 1.45 (interpolated between 1.3 and 1.8)",
        ),
        (results([1, 1.3, 1.4, 1.5, 1.6]), "at factor 1.44 (interpolated between 1.4 and 1.5; 95 % interval"),
        (results([1, 1.3]), "stays within 0.5 minutes a flight up to factor 1.3"),
        (results([2, 3]), "is over 0.5 minutes a flight at factor 2 already"),
    ],
)
def test_the_factor_at_which_delay_passes_the_target(cases, finding):
    lines = growth_in_words(delay_curves(cases, [FACTOR]))
    assert finding in lines[0]
    assert "controllers' limit" in lines[-1]


def test_a_sweep_that_held_no_flight_has_a_finding_only_if_it_was_regulated():
    assert delay_curves(results([0.5, 1]), [FACTOR]) == []
    assert "stays within" in growth_in_words(delay_curves(results([0.5, 1]), [FACTOR], regulated=True))[0]
