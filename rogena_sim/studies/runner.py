"""Runs the cases of any study on any workers, and keeps each as it finishes."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait

from rogena_sim.model.errors import InputError
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import Job, Outcome, code_digest, work
from rogena_sim.studies.workers import Workers

_Result = tuple[Outcome, dict[str, bytes]]
_LOOK_AROUND_S = 5.0


def _result(future: Future[_Result]) -> _Result:
    try:
        return future.result()
    except (BrokenExecutor, CancelledError):
        return Outcome(error="its worker died"), {}
    except Exception as error:  # whatever stops one case must not stop the others
        return Outcome(error=str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"), {}


def run_jobs(
    jobs: Iterable[Job], folder: StudyFolder, workers: Workers, then: Callable[[Job, Outcome], Iterable[Job]]
) -> int:
    """`then` hears of each outcome, stored or new, and may ask for further jobs. Returns how many were run."""
    waiting, ran = deque(jobs), 0
    running: dict[Future[_Result], Job] = {}
    while waiting or running:
        slots = workers.slots()
        while waiting and len(running) < slots:
            job = waiting.popleft()
            if stored := folder.finished(job.id):
                waiting += then(job, stored)
            else:
                running[workers.executor.submit(work, job.packed(), code_digest(), folder.keep_runs)] = job
        for future in wait(running, _LOOK_AROUND_S, FIRST_COMPLETED).done:
            job, (outcome, files) = running.pop(future), _result(future)
            folder.keep(job.id, outcome, files)
            ran += 1
            waiting += then(job, outcome)
    return ran
