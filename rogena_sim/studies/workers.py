"""Where cases run: on this machine or on a Dask cluster. Either way, each runs in a child process."""

import gc
import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import loky
import psutil

from rogena_sim.model.errors import Fault, InputError, missing_extra
from rogena_sim.simulation.cores import available_cores

MOST_WORKERS = 1024
_CONNECT_S = 15
_IDLE_S = 60.0
_WATCH_S = 0.2
_CHILD_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # loky would take a larger case for a leak, and start a cold process
}

_log = logging.getLogger(__name__)


class Workers(NamedTuple):
    """`slots` tells how many cases may be under way at once. A cluster can grow during a study."""

    executor: Executor
    slots: Callable[[], int]


class ProcessDiedError(Exception):
    """The child process ended before it answered."""


class WorkerLostError(Exception):
    """A whole Dask worker died with this call under way. The cause may be any of the calls that it had in hand."""


@contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """Local processes, one a core unless `count` is given; or the workers of a Dask scheduler."""
    if count is not None and scheduler is not None:
        raise InputError(Fault("both --workers and --scheduler are given", "Give one of them"))
    if count is not None and not 1 <= count <= MOST_WORKERS:
        raise InputError(Fault(f"--workers is {count}", f"Give a number from 1 to {MOST_WORKERS:,}"))
    if scheduler is None:
        slots = count or available_cores()
        with _Local(slots) as executor:
            yield Workers(executor, lambda: slots)
    else:
        with _connected(scheduler) as client:
            cluster = _Cluster(client, scheduler)
            yield Workers(cluster, cluster.slots)


class Children:
    """A child process for each thread that calls. It is used again, since its start is slow.

    Each has a loky pool to itself, because the death of one process fails every call of its pool. With `idle_s`, a
    child ends when it has had no call for so long.
    """

    def __init__(self, idle_s: float | None = None) -> None:
        self._idle_s = idle_s
        self._pools: dict[int, loky.ProcessPoolExecutor] = {}
        self._lock = threading.Lock()
        self._closed = False

    def call(self, function: Callable[..., Any], /, *arguments: Any) -> Any:
        """What the function returns or raises in the child. Raises `ProcessDiedError` if the child dies."""
        with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch:
            try:
                return self._submit(_in_scratch, scratch, function, *arguments).result()
            except loky.BrokenProcessPool as error:
                was_killed = "SIGKILL" in str(error)
                raise ProcessDiedError("killed, perhaps for lack of memory" if was_killed else "it crashed") from None

    def _submit(self, *call: Any) -> Any:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise ProcessDiedError("stopped")
            if thread in self._pools:
                with suppress(loky.BrokenProcessPool):  # its process died before this call, so another takes over
                    return self._pools[thread].submit(*call)
            self._pools[thread] = loky.ProcessPoolExecutor(
                1, timeout=self._idle_s, initializer=_begin_as_child, initargs=(os.getpid(),), env=_CHILD_ENVIRONMENT
            )
            return self._pools[thread].submit(*call)

    def close(self) -> None:
        """End every child, whatever it is doing."""
        with self._lock:
            self._closed = True
        for pool in self._pools.values():
            pool.shutdown(kill_workers=True)


def _begin_as_child(parent_id: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the children too, and it is the parent's to handle
    gc.set_threshold(100_000, 20, 100)  # frequent collections do not earn the time that they take
    threading.Thread(target=_end_with_parent, args=(parent_id,), daemon=True).start()


def _end_with_parent(parent_id: int) -> None:
    """A parent that is killed can neither end its children nor remove their scratch folders."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_S)
    for scratch in _scratch_in_use:
        shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


_scratch_in_use: list[str] = []


def _in_scratch(scratch: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Make a call whose temporary files go to a folder that the parent removes, even after a crash."""
    tempfile.tempdir = scratch
    _scratch_in_use[:] = [scratch]
    return function(*arguments)


class _Local(Executor):
    """Each thread waits for one child process."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._children = Children()

    def submit(self, function: Callable[..., Any], /, *args: Any) -> Future[Any]:  # type: ignore[override]
        return self._threads.submit(self._children.call, function, *args)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._children.close()
        self._threads.shutdown(cancel_futures=True)


def _connected(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("cluster", "--scheduler") from None
    try:
        return Client(scheduler, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        problem = f"no Dask scheduler answers at {scheduler!r}"
        raise InputError(Fault(problem, "Give the address that 'dask scheduler' prints")) from None


class _Cluster(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False)
        self._had_workers = True

    def submit(self, function: Callable[..., Any], /, *args: Any) -> Future[Any]:  # type: ignore[override]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # the inputs travel with the case on purpose
            future: Future[Any] = self._executor.submit(_on_dask_worker, uuid.uuid4().hex, function, *args)
        return future

    def slots(self) -> int:
        if self._client.status != "running":
            raise ConnectionError(f"the scheduler at {self._address} is gone. The finished cases are kept")
        threads: int = sum(self._client.nthreads().values())
        if self._had_workers and not threads:
            _log.warning("The scheduler has no workers. Waiting for them.")
        self._had_workers = threads > 0
        return 2 * max(threads, 1)  # a case in hand, and the next one waiting


_ON_THIS_WORKER = Children(_IDLE_S)


def _on_dask_worker(name: str, function: Callable[..., Any], *args: Any) -> Any:
    """Dask starts a task again when its worker dies. A mark on the scheduler keeps the call from running again."""
    from distributed import Event

    begun: Any = Event(f"rogena-sim-{name}")  # type: ignore[no-untyped-call]
    if begun.is_set():
        begun.clear()
        raise WorkerLostError
    begun.set()
    # Dask makes its workers daemons, which may have no children since those could outlive them. Ours do not.
    multiprocessing.current_process().daemon = False
    try:
        return _ON_THIS_WORKER.call(function, *args)
    finally:
        begun.clear()
