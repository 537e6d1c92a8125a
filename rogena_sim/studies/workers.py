"""Where cases run: on local processes or on a Dask cluster. Both are standard executors."""

import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from rogena_sim.model.errors import Fault, InputError, missing_extra

_CONNECT_S = 15


class Workers(NamedTuple):
    """`slots` tells how many cases may be under way at once. A cluster can grow during a study."""

    executor: Executor
    slots: Callable[[], int]


def _begin_worker(scratch: str) -> None:
    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            shutil.rmtree(scratch, ignore_errors=True)
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tempfile.tempdir = scratch
    threading.Thread(target=follow_parent, daemon=True).start()


class _Lanes(Executor):
    """A pool for each process. In one shared pool, a worker's death would fail the cases of all the others."""

    def __init__(self) -> None:
        self._scratch = tempfile.mkdtemp(prefix="rogena-sim-")
        self._lanes: dict[ProcessPoolExecutor, Future[Any]] = {}
        self._strangers = set(multiprocessing.active_children())

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        for lane in [lane for lane, last in self._lanes.items() if last.done()]:
            try:
                self._lanes[lane] = lane.submit(function, *args, **kwargs)
            except BrokenExecutor:
                del self._lanes[lane]
                lane.shutdown()
            else:
                return self._lanes[lane]
        lane = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _begin_worker, (self._scratch,))
        self._lanes[lane] = lane.submit(function, *args, **kwargs)
        return self._lanes[lane]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for process in set(multiprocessing.active_children()) - self._strangers:
            process.kill()
        for lane in self._lanes:
            lane.shutdown()
        shutil.rmtree(self._scratch, ignore_errors=True)


@contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """Local processes, one a core unless `count` is given; or the workers of a Dask scheduler."""
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        with _Lanes() as lanes:
            yield Workers(lanes, lambda: count or cores or 1)
        return
    if count is not None:
        raise InputError(Fault("both --workers and --scheduler are given", "Give one of them"))
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("cluster", "--scheduler") from None
    try:
        client: Any = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        problem, cure = f"no Dask scheduler answers at {scheduler!r}", "Give the address that 'dask scheduler' prints"
        raise InputError(Fault(problem, cure)) from None

    def slots() -> int:
        if client.status != "running":
            raise ConnectionError(f"the scheduler at {scheduler} is gone. The finished cases are kept")
        return 2 * max(sum(client.nthreads().values()), 1)  # a case in hand, and the next one waiting

    with client:
        if not client.nthreads():
            logging.getLogger(__name__).info("The scheduler has no workers yet. Waiting for them.")
        yield Workers(client.get_executor(pure=False), slots)
