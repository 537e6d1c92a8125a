"""Where cases run, and what a death there costs."""

import os
import signal
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from rogena_sim.simulation.cores import available_cores
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import Outcome
from rogena_sim.studies.runner import run_jobs
from rogena_sim.studies.workers import ProcessDiedError, WorkerLostError, Workers, open_workers


def test_a_call_that_kills_its_process_costs_only_itself():
    with open_workers(1, None) as workers:
        first = workers.executor.submit(os.getpid).result()
        assert workers.executor.submit(os.getpid).result() == first != os.getpid()
        assert workers.executor.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
        with pytest.raises(ValueError, match="'x'"):
            workers.executor.submit(int, "x").result()
        with pytest.raises(ProcessDiedError, match="lack of memory"):
            workers.executor.submit(os.kill, first, signal.SIGKILL).result()
        assert workers.executor.submit(os.getpid).result() != first


class FragileWorker:
    """It dies with every case that it is handed together with the deadly one."""

    def __init__(self):
        self.started = []
        self._in_hand = []

    def slots(self):
        self._in_hand = []
        return 2

    def submit(self, work, name, code, keep_run):
        self.started.append(name)
        self._in_hand.append(name)
        future = Future()
        if "deadly" in self._in_hand:
            future.set_exception(WorkerLostError())
        else:
            future.set_result((Outcome({"flights": 1}), {}))
        return future


def test_a_case_that_kills_a_whole_worker_runs_twice_and_its_neighbour_is_spared(tmp_path):
    jobs = [SimpleNamespace(id=name, packed=lambda name=name: name) for name in ("deadly", "beside", "later")]
    worker = FragileWorker()
    errors = {}

    def note(job, outcome):
        errors[job.id] = outcome.error
        return []

    run_jobs(jobs, StudyFolder(tmp_path, "sweep", False), Workers(worker, worker.slots), note)
    assert sorted(worker.started) == ["beside", "beside", "deadly", "deadly", "later"]
    assert errors == {
        "beside": "",
        "later": "",
        "deadly": "its worker died twice, the second time with this case alone",
    }


@pytest.mark.parametrize(("quota", "cores"), [("250000 100000\n", 3), ("max 100000\n", 8), ("9000000 100000\n", 8)])
def test_a_containers_share_of_the_cores_limits_the_workers(quota, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(8), raising=False)
    (tmp_path / "cpu.max").write_text(quota)
    assert available_cores(tmp_path / "cpu.max") == cores
