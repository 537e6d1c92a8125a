import json
import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

import rogena_sim
from rogena_sim import InputError
from rogena_sim.studies.study_file import read_study
from tests.crowds import crowd
from tests.support import assert_same_tables, command, started, until, write_schedule

STUDY = """schedule = "day.csv"
seeds = [0, 1]
[settings]
"planner.reassign" = false
[sweep]
"traffic.factor" = [1, 1.5]
"""
MANY = f'schedule = "day.csv"\nseeds = {list(range(24))}\n'


def study_in(folder, text=STUDY):
    write_schedule(folder / "day.csv", crowd(0, 20))
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def results(folder):
    return pd.read_parquet(folder / "results.parquet")


def finished(folder):
    """When each finished case was written."""
    files = (folder / "cases").glob("*.json")
    return {path.name: path.stat().st_mtime_ns for path in files if not json.loads(path.read_text())["error"]}


def workers_of(process):
    return [each for each in psutil.Process(process.pid).children() if "popen_loky" in " ".join(each.cmdline())]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    command("sweep", study_in(folder), "-o", folder / "out", "--workers", 1, "--keep-runs")
    return folder / "out"


def test_a_case_equals_the_same_run_on_its_own(alone):
    table = results(alone)
    assert table[["traffic.factor", "seed", "flights"]].to_numpy().tolist() == [
        [1, 0, 20],
        [1, 1, 20],
        [1.5, 0, 30],
        [1.5, 1, 30],
    ]
    for case in table.to_dict("records"):
        settings = {"planner.reassign": False, "traffic.factor": case["traffic.factor"], "seed": case["seed"]}
        run = rogena_sim.simulate(alone.parent / "day.csv", settings=settings)
        assert_same_tables(rogena_sim.load_run(alone / "runs" / case["case"]), run)
        assert case["distance_ratio"] == run.summary["distance_ratio"]


def test_means_have_students_interval(alone):
    one, other = results(alone)["fuel_kg"][2:]
    means = pd.read_parquet(alone / "means.parquet").iloc[1]
    assert means[["fuel_kg", "fuel_kg_margin"]].tolist() == pytest.approx(
        [(one + other) / 2, 12.7062 * abs(one - other) / 2]
    )
    assert (alone / "plots/traffic.factor.png").read_bytes().startswith(b"\x89PNG")


def test_two_workers_give_the_same_and_only_changed_cases_run_again(alone, tmp_path, request):
    rogena_sim.sweep(study_in(tmp_path), tmp_path / "out", workers=2)
    request.getfixturevalue("cases_in_process")
    pd.testing.assert_frame_equal(results(tmp_path / "out"), results(alone), check_exact=True)
    study = study_in(tmp_path, STUDY.replace("1.5", "2"))
    assert rogena_sim.sweep(study, tmp_path / "out").ran == 2
    write_schedule(tmp_path / "day.csv", crowd(1, 20))
    assert rogena_sim.sweep(study, tmp_path / "out").ran == 4


def test_a_dask_cluster_without_the_studys_files_gives_the_same_though_a_worker_dies(alone, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    dask, loopback = (
        [sys.executable, "-m", "dask"],
        ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"],
    )
    place = {"cwd": tmp_path / "elsewhere", "stderr": subprocess.DEVNULL}
    about = tmp_path / "elsewhere/scheduler.json"
    cluster = [subprocess.Popen([*dask, "scheduler", "--port", "0", "--scheduler-file", about, *loopback], **place)]
    try:
        until(lambda: about.exists() and about.read_text().rstrip().endswith("}"))
        address = json.loads(about.read_text())["address"]
        worker = [*dask, "worker", address, "--nthreads", "2", *loopback]
        doomed = subprocess.Popen([*worker, "--no-nanny"], **place)
        cluster.append(doomed)
        words = ("sweep", study_in(tmp_path), "-o", tmp_path / "out", "--scheduler", address, "--keep-runs")
        with started(*words) as sweep:
            until(lambda: len(workers_of(doomed)) == 2)  # each of its threads has a process, and so a core
            doomed.kill()
            cluster.append(subprocess.Popen(worker, **place))  # under its nanny, this one is a daemon
            assert "A worker has died" in sweep.communicate(timeout=600)[1]
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    pd.testing.assert_frame_equal(results(tmp_path / "out"), results(alone), check_exact=True)
    assert len(list((tmp_path / "out/runs").iterdir())) == 4


def test_a_bad_input_fails_its_own_case_only(tmp_path):
    names = [f"day{number}.csv" for number in range(20)]
    for number, name in enumerate(names):
        write_schedule(tmp_path / name, [row | {"entry_fl": 35000} if number == 2 else row for row in crowd(number, 2)])
    done = command(
        "sweep", study_in(tmp_path, f"[sweep]\nschedule = {json.dumps(names)}"), "-o", tmp_path / "out", status=1
    )
    table = results(tmp_path / "out")
    assert table["status"].tolist() == ["ok"] * 2 + ["failed"] + ["ok"] * 17
    assert "day2.csv, line 2, column entry_fl" in table["error"][2]
    assert "Failed: schedule=day2.csv" in done.stderr


def test_a_killed_worker_costs_one_case_which_runs_the_next_time(tmp_path):
    words = ("sweep", study_in(tmp_path, MANY), "-o", tmp_path / "out", "--workers", 2)
    with started(*words) as sweep:
        until(lambda: finished(tmp_path / "out"))
        for worker in workers_of(sweep):
            worker.suspend()
        until(lambda: psutil.Process(sweep.pid).cpu_percent(0.3) == 0)  # so that each has been handed a case
        victim, other = workers_of(sweep)
        victim.kill()
        other.resume()
        assert "its worker died" in sweep.communicate()[1]
    assert (sweep.returncode, results(tmp_path / "out")["status"].value_counts().to_dict()) == (
        1,
        {"ok": 23, "failed": 1},
    )
    before = finished(tmp_path / "out")
    assert "0 failed; 1 run now" in command(*words).stdout
    assert before.items() < finished(tmp_path / "out").items()


def test_a_killed_sweep_loses_and_repeats_no_finished_case(tmp_path):
    words = ("sweep", study_in(tmp_path, MANY), "-o", tmp_path / "out", "--workers", 2)
    with started(*words) as sweep:
        until(lambda: len(finished(tmp_path / "out")) >= 3)
        workers = workers_of(sweep)
        sweep.kill()
        sweep.communicate()
    until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))
    before = finished(tmp_path / "out")
    assert not (tmp_path / "out/results.parquet").exists()
    assert f"0 failed; {24 - len(before)} run now" in command(*words).stdout
    assert before.items() < finished(tmp_path / "out").items()


def test_ctrl_c_leaves_no_process_and_no_scratch_file(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    with started("sweep", study_in(tmp_path, MANY), "-o", tmp_path / "out", "--workers", 1) as sweep:
        until(lambda: finished(tmp_path / "out"))
        (worker,) = workers_of(sweep)
        worker.send_signal(signal.SIGINT)
        sweep.send_signal(signal.SIGINT)
        assert sweep.communicate()[1].endswith("Interrupted.\n")
    assert not worker.is_running()
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("traffic.factor", "traffic.factr", r"line 6.*Did you mean 'traffic.factor'"),
        ("1.5]", "-1]", "traffic.factor cannot be -1"),
        ("[1, 1.5]", "2", "no list of values"),
        ("[0, 1]", "[0, 0]", "a value twice"),
        ("seeds", "seed", "Did you mean 'seeds'"),
        ('schedule = "day.csv"', "", "names no schedule"),
        ("[1, 1.5]", f"{list(range(1, 1000))}\n'log.interval_s' = {list(range(1, 1000))}", "at most 100,000"),
    ],
    ids=range(7),
)
def test_a_fault_in_the_study_is_refused_before_any_case(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_study(study_in(tmp_path, STUDY.replace(old, new)))


def test_a_folder_of_something_else_is_left_alone(tmp_path):
    assert "no earlier result" in command("sweep", study_in(tmp_path), "-o", tmp_path, status=2).stderr
    assert sorted(os.listdir(tmp_path)) == ["day.csv", "study.toml"]  # noqa: PTH208
