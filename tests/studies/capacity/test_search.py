import json
import random
from dataclasses import replace

import pandas as pd
import pytest

from rogena_sim.api.library import choices_for
from rogena_sim.api.scenario import read_scenario
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.formats.settings import resolve
from rogena_sim.model.settings import TrafficSettings
from rogena_sim.scheduling.growth import grown
from rogena_sim.studies.capacity.criterion import Criterion, kind_of_search
from rogena_sim.studies.capacity.search import Question, SeedSearch, conclusion
from rogena_sim.studies.capacity.study import _is_open_to, _with_a_separation_limit
from rogena_sim.studies.job import Outcome, checked_job
from tests.crowds import crowd
from tests.support import EXAMPLE, command, write_schedule


def outcome(extra_pct=0.0, late=0, unresolved=0, losses=0, intrusions=0):
    figures = {"flights": 100, "unresolved": unresolved, "nominal_ratio": 1 + extra_pct / 100}
    figures |= {"losses": losses, "intrusions": intrusions}
    return Outcome(figures | {"peak_entries_per_hour": 50, "peak_workload_pct": 80}, [(59, 100 - late), (60, late)])


@pytest.mark.parametrize(
    ("criterion", "run", "failed"),
    [
        (Criterion(), outcome(0.99, 5), []),
        (Criterion(), outcome(late=6), ["delay"]),
        (Criterion(), outcome(1.01, unresolved=1), ["unresolved", "distance"]),
        (Criterion(max_workload_pct=70), outcome(), ["workload"]),
        # One in 1,000 flights allows these 100 flights one loss, and 20 in 1,000 allow them two.
        (Criterion(None, max_losses=1), outcome(unresolved=2, losses=1), []),
        (Criterion(None, max_losses=1), outcome(losses=1, intrusions=1), ["losses"]),
        (Criterion(None, max_losses=20), outcome(losses=3), ["losses"]),
        (Criterion(1, max_losses=0), outcome(unresolved=2, losses=1), ["unresolved", "losses"]),
    ],
)
def test_the_criterion(criterion, run, failed):
    assert [check.name for check in criterion.checks(run) if not check.passed] == failed


@pytest.fixture(scope="module")
def question():
    return Question(checked_job(read_scenario(EXAMPLE)), Criterion(), [0], 0.05, 100)


def searched(question, seed, limit):
    """A search in an invented airspace whose extra distance reaches 1 % at this factor."""
    search = SeedSearch(question, seed)
    factor = 1.0
    while factor:
        factor = search.next_factor(factor, outcome((factor / limit) ** 2))
    return search


@pytest.mark.parametrize("limit", [0.3, 1.02, 7.7])
def test_the_search_brackets_a_known_limit(question, limit):
    search = searched(question, 0, limit)
    answer = conclusion([search])
    assert len(search.outcomes) <= 9
    assert search.passed < limit <= search.failed <= 1.05 * search.passed
    assert answer["factor"] == pytest.approx(limit, rel=0.025)
    assert answer["bound_by"] == {"distance": 1}


def test_where_nothing_fails_the_answer_is_a_lower_bound(question):
    answer = conclusion([searched(question, 0, 500)])
    assert (answer["factor"], answer["lower_bound"]) == (100, True)


@pytest.mark.parametrize(("seeds", "spread"), [(5, 0.0), (5, 0.01), (5, 0.08), (3, 0.02)])
def test_95_per_cent_intervals_cover_the_true_limit(question, seeds, spread):
    """`spread` is how much a limit differs from seed to seed. The smaller it is, the more the brackets matter."""
    chance = random.Random(1)
    studies = 400
    covered = 0
    for study in range(studies):
        limit = chance.uniform(1.5, 12)
        own_seeds = range(seeds * study, seeds * (study + 1))
        answer = conclusion([searched(question, seed, chance.gauss(limit, spread * limit)) for seed in own_seeds])
        covered += answer["factor_low"] <= limit <= answer["factor_high"]
    assert 0.90 <= covered / studies <= 0.99


def test_a_study_from_the_command_line(tmp_path):
    words = (
        "capacity",
        write_schedule(tmp_path / "day.csv", crowd(0, 20, window_s=7200)),
        "-o",
        tmp_path / "out",
        "--seeds",
        2,
    )
    answer = json.loads(command(*words, "--precision", 20, "--max-extra", 0.2, "--workers", 1, "--json").stdout)
    runs = pd.read_parquet(tmp_path / "out/results.parquet").set_index(["seed", "traffic.factor"])
    for seed in answer["seeds"]:
        assert runs.loc[(seed["seed"], seed["factor"]), "nominal_ratio"] < 1.002
        assert seed["factor"] < seed["failed_at"] <= 1.2 * seed["factor"]
    assert answer["factor_low"] <= answer["factor"] <= answer["factor_high"]
    assert f"{answer['factor']:.2f}" in (tmp_path / "out/report.html").read_text("utf-8")
    assert "--overwrite" in command(*words, "--max-extra", 2, status=2).stderr


def test_a_higher_factor_contains_the_lower_ones_flights():
    schedule = read_schedule(EXAMPLE)
    flights = [set(grown(schedule, TrafficSettings(factor, 600, 5), 7).flights) for factor in (0.3, 0.5, 1, 1.25, 2.5)]
    assert list(map(len, flights)) == [151, 251, 502, 628, 1255]
    assert flights[0] < flights[1] < flights[2] < flights[3] < flights[4]
    assert flights[3] != set(grown(schedule, TrafficSettings(1.25, 600, 5), 8).flights)


def test_a_folder_of_the_first_release_is_resumed_by_its_own_question(question):
    criterion = {
        "max_unresolved": 0,
        "delay_s": 60.0,
        "on_time_pct": 95.0,
        "max_extra_pct": 1.0,
        "max_workload_pct": None,
    }
    stored = {"case": "2be5a6e01085c4b0", "criterion": criterion, "seeds": [0], "precision": 0.05, "max_factor": 100.0}
    manifest = {"question": stored, "summary": {"seeds": [{"seed": 0, "factor": 2.5, "flights": 1255}]}}
    assert _is_open_to(manifest, question)
    assert not _is_open_to(manifest, replace(question, criterion=Criterion(max_extra_pct=2)))
    assert not _is_open_to(manifest | {"summary": {"seeds": [{"factor": 2.5, "flights": 50}]}}, question)


@pytest.mark.parametrize(
    ("preset", "given", "checked", "kind"),
    [
        (None, {}, "unresolved", "geometric"),
        ("realistic", {}, "losses", "uncertainty"),
        ("realistic", {"max_unresolved": 3}, "unresolved", "uncertainty"),
    ],
)
def test_what_limits_separation_and_which_limit_that_finds(preset, given, checked, kind):
    settings = resolve(choices_for(None, preset=preset))
    criterion = _with_a_separation_limit(Criterion(**{"max_unresolved": None} | given), settings)
    assert [check.name for check in criterion.checks(outcome())] == [checked, "delay", "distance"]
    assert kind_of_search(settings, [checked]) == kind
    assert kind_of_search(settings, ["workload"]) == "controllers"
