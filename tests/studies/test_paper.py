import pandas as pd
import pytest

from rogena_sim.report.paper.reproduction import reproduce
from rogena_sim.studies.paper import experiments
from rogena_sim.studies.paper.scenarios import forty_flights
from rogena_sim.studies.paper.trials import run_trial
from tests.importing.readers.recordings import track, write_traffic


def test_the_quick_reproduction_puts_the_papers_figures_beside_ours(tmp_path):
    tracks = write_traffic(tmp_path / "tracks.csv", track("a", (8, 50), (10, 50)), track("b", (10, 50), (8, 50)))
    found = reproduce(tmp_path / "paper", tracks, True, lambda done, total: None)
    page = (tmp_path / "paper/README.md").read_text("utf-8")
    assert all(text in page for text in ("93.13", "1.02230", "2,013", "| FL350 | 2 | 1 |", "The scenarios differ"))
    assert found[-1][1] == "holds"
    runs = pd.read_csv(tmp_path / "paper/tables2and3.csv")
    assert set(runs["planner"]) == set(experiments.FORTY_FLIGHT_PLANNERS)
    assert runs["conflicts"].between(15, 19).all()
    assert (runs["direct_nm"] / runs["flights"]).mean() == pytest.approx(155, abs=8)
    assert (pd.read_csv(tmp_path / "paper/table1.csv")["conflicts"] == 1).all()


def test_rogena_adds_less_than_modga_with_a_fraction_of_its_evaluations():
    schedules = [forty_flights(seed) for seed in range(500, 512)]
    ours, papers = ([run_trial(each, planner, 0) for each in schedules] for planner in ("rogena", "modga"))
    assert not any(trial.losses for trial in ours)
    assert sum(trial.extra_nm for trial in ours) < 0.9 * sum(trial.extra_nm for trial in papers)
    assert sum(trial.evaluations for trial in ours) < 0.2 * sum(trial.evaluations for trial in papers)
