"""Runs the cases of any study on any workers, and keeps each as it finishes."""

import logging
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait

from rogena_sim.model.errors import FAULTS_SHOWN
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import Job, Outcome, code_digest, failure, work
from rogena_sim.studies.workers import ProcessDiedError, WorkerLostError, Workers

_Result = tuple[Outcome, dict[str, bytes]]
_LOOK_AROUND_S = 5.0

_log = logging.getLogger(__name__)


def run_jobs(
    jobs: Iterable[Job], folder: StudyFolder, workers: Workers, then: Callable[[Job, Outcome], Iterable[Job]]
) -> int:
    """`then` hears of each outcome, stored or new, and may ask for further jobs. Returns how many were run.

    When a whole worker dies, any of its jobs may be the cause. Each is run once more, at the end and with no other
    beside it, and fails only if its worker dies then too.
    """
    waiting = deque(jobs)
    suspects: deque[Job] = deque()
    running: dict[Future[_Result], Job] = {}
    said: set[str] = set()
    alone = False
    ran = 0

    def start(job: Job) -> None:
        running[workers.executor.submit(work, job.packed(), code_digest(), folder.keep_runs)] = job

    def end(job: Job, outcome: Outcome) -> None:
        _pass_on(outcome.warnings, said)
        waiting.extend(then(job, outcome))

    while waiting or running or suspects:
        slots = workers.slots()
        while waiting and len(running) < slots:
            job = waiting.popleft()
            if stored := folder.finished(job.id):
                end(job, stored)
            else:
                start(job)
        if not running and suspects:
            start(suspects.popleft())
            alone = True
        for future in wait(running, _LOOK_AROUND_S, FIRST_COMPLETED).done:
            job = running.pop(future)
            if _lost_its_worker(future) and not alone:
                _pass_on(["A worker has died. Its cases run once more at the end, one at a time."], said)
                suspects.append(job)
                continue
            alone = False
            outcome, files = _result(future)
            folder.keep(job.id, outcome, files)
            ran += 1
            end(job, outcome)
    return ran


def _lost_its_worker(future: Future[_Result]) -> bool:
    if future.cancelled():
        return True
    error = future.exception()
    # Dask's own error is told by its name, since Dask need not be installed.
    return isinstance(error, WorkerLostError | CancelledError) or type(error).__name__ == "KilledWorker"


def _result(future: Future[_Result]) -> _Result:
    if _lost_its_worker(future):
        return Outcome(error="its worker died twice, the second time with this case alone"), {}
    try:
        return future.result()
    except ProcessDiedError as error:
        return Outcome(error=f"its worker died ({error})"), {}
    except Exception as error:  # whatever stops one case must not stop the others
        return failure(error), {}


def _pass_on(warnings: Iterable[str], said: set[str]) -> None:
    """Log each different warning once, up to a limit."""
    for warning in warnings:
        if warning in said:
            continue
        said.add(warning)
        if len(said) <= FAULTS_SHOWN:
            _log.warning("%s", warning)
        elif len(said) == FAULTS_SHOWN + 1:
            _log.warning("Further warnings are only in the study's folder, in cases/.")
