import signal

import pytest
from hypothesis import HealthCheck, settings

import rogena_sim
from tests.support import EXAMPLE, EXAMPLE_AREAS

# A shell starts a background job with SIGINT ignored. The commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

_UNTIMED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, max_examples=150, **_UNTIMED)
settings.register_profile("fuzz", max_examples=20_000, **_UNTIMED)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The northern-Germany example, flown with its areas."""
    return rogena_sim.simulate(EXAMPLE, EXAMPLE_AREAS, out=tmp_path_factory.mktemp("example") / "run")


@pytest.fixture
def cases_in_process(monkeypatch):
    """A study's cases run here, one by one, which spares the start of its worker processes."""
    monkeypatch.setattr("rogena_sim.studies.workers.available_cores", lambda: 1)
    monkeypatch.setattr("rogena_sim.studies.workers.Children.call", lambda _, function, *values: function(*values))
