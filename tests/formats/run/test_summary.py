from rogena_sim.formats.run.summary import in_words
from tests.support import fly, head_on


def test_a_saving_of_fuel_in_spite_of_detours_is_explained():
    summary = fly(head_on()).summary
    assert summary["extra_fuel_kg"] > 0
    assert "lower speeds" not in in_words(summary)
    assert "lower speeds" in in_words(summary | {"extra_fuel_kg": -40.0})
