"""Interruptions, full disks, and inputs that invite an endless run."""

import gzip
import resource
import signal
import subprocess

import pytest

import rogena_sim
from rogena_sim import InputError
from rogena_sim.formats.files.packed import unpacked
from tests.importing.readers.recordings import track, write_traffic
from tests.support import (
    COMMAND,
    EXAMPLE,
    SCHEDULES,
    box,
    command,
    flight,
    fly,
    head_on,
    started,
    until,
    write_areas,
)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_harms_no_earlier_one(stop, tmp_path):
    fly(head_on(), out=tmp_path / "run")
    before = contents(tmp_path / "run")
    with started("run", EXAMPLE, "-o", tmp_path / "run", "--overwrite", "--set", "traffic.factor=5") as process:
        until(lambda: list(tmp_path.glob(".run.*")))
        process.send_signal(stop)
        said = process.communicate()[1]
    assert contents(tmp_path / "run") == before
    left = list(tmp_path.glob(".run.*"))
    if stop == signal.SIGKILL:
        with pytest.raises(InputError, match="not a run folder"):
            rogena_sim.load_run(*left)
    else:
        assert (process.returncode, said.splitlines()[-1], left) == (1, "Interrupted.", [])


@pytest.mark.parametrize(
    "words",
    [
        ("run", EXAMPLE, "-o", "run", "--overwrite", "--planner", "direct"),
        ("generate", "-o", "earlier.csv"),
        ("import", "tracks.csv", "-o", "earlier.csv"),
        ("export", "run", "--to", "csv", "-o", "earlier.csv"),
        ("report", "run"),
    ],
    ids=lambda words: words[0],
)
def test_a_full_disk_leaves_everything_as_it_was(words, tmp_path):
    fly(head_on(), out=tmp_path / "run")
    write_traffic(tmp_path / "tracks.csv", *(track(f"a{n}", (7, 47), (8, 47)) for n in range(30)))
    for name in ("earlier.csv", "run/report.html"):
        (tmp_path / name).write_text("an earlier result")
    before = contents(tmp_path)
    # A limit on the size of files fails a write just as a full disk does.
    done = command(
        *words, status=1, cwd=tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
    )
    assert "Stopped:" in done.stderr
    assert contents(tmp_path) == before


def test_overwrite_is_needed_and_replaces_only_a_run(tmp_path):
    fly(head_on(), out=tmp_path / "run")
    with pytest.raises(InputError, match="--overwrite"):
        fly(head_on(), out=tmp_path / "run")
    with pytest.raises(InputError, match="no earlier result"):
        fly(head_on(), out=tmp_path, overwrite=True)
    assert fly(head_on()[:1], out=tmp_path / "run", overwrite=True).summary["flights"] == 1


def test_500_flights_at_one_point_and_time_all_fly_and_the_surplus_is_reported():
    run = fly([flight(f"F{n:03}", (0, 0), (100, n / 10)) for n in range(500)])
    assert run.summary["flights"] == 500
    assert run.summary["max_delay_s"] <= 1800
    assert run.summary["unresolved"] == len({*run.conflicts["flight_a"], *run.conflicts["flight_b"]}) >= 450


def test_a_region_closed_by_an_area_is_flown_and_reported(tmp_path):
    wall = write_areas(tmp_path / "wall.json", ([box(40, -60, 160, 60), box(60, -40, 140, 40)], {}))
    run = fly([flight(f"F{n}", (0, 10 * n), (100, 10 * n)) for n in range(3)], areas=wall)
    assert (run.summary["unresolved"], run.summary["intrusions"], run.summary["delayed"]) == (3, 3, 0)


def test_other_limits_are_refused(tmp_path):
    with pytest.raises(InputError, match="100,000 vertices"):
        fly(head_on(), areas=write_areas(tmp_path / "a.json", ([[[n, n % 2] for n in range(100_002)]], {})))
    (tmp_path / "large.gz").write_bytes(gzip.compress(bytes(10**7)))
    with pytest.raises(InputError, match="holds more than"), unpacked(tmp_path / "large.gz", 10**6):
        pass


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [
        ("fastapi", ("console", SCHEDULES / "head-on.csv"), "console"),
        ("distributed", ("capacity", SCHEDULES / "head-on.csv", "-o", "out", "--scheduler", "127.0.0.1:1"), "cluster"),
    ],
)
def test_a_missing_extra_gets_the_command_that_installs_it(module, words, extra, tmp_path):
    without = f"import sys; sys.modules[{module!r}] = None; from rogena_sim.cli.main import main; main()"
    done = subprocess.run([COMMAND[0], "-c", without, *words], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 2
    assert f'pip install ".[{extra}]"' in done.stderr


def test_whatever_replaces_a_file_or_a_run_says_so(tmp_path, caplog):
    caplog.set_level("INFO")
    for _ in range(2):
        assert "Replaced" not in caplog.text
        run = fly(head_on(), out=tmp_path / "run", overwrite=True)
        rogena_sim.export(run, "csv", tmp_path / "run.csv")
    assert f"Replaced the earlier result in {tmp_path / 'run'}." in caplog.text
    assert f"Replaced the earlier {tmp_path / 'run.csv'}." in caplog.text
