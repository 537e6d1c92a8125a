"""Where cases run: on this machine or on a Dask cluster. Either way, each runs in a child process."""

import logging
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from rogena_sim.model.errors import Fault, InputError, missing_extra
from rogena_sim.simulation.cores import available_cores
from rogena_sim.studies.processes import Children

MOST_WORKERS = 1024
_CONNECT_S = 15
_IDLE_S = 60.0

_log = logging.getLogger(__name__)


class Workers(NamedTuple):
    """`slots` tells how many cases may be under way at once. A cluster can grow during a study."""

    executor: Executor
    slots: Callable[[], int]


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


class _SharedChildren:
    """The children of one Dask worker, shared by its threads. They end soon after a study, and free their memory."""

    def __init__(self) -> None:
        self._children = Children()
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None

    def call(self, function: Callable[..., Any], *args: Any) -> Any:
        try:
            return self._children.call(function, *args)
        finally:
            with self._lock:
                if self._timer:
                    self._timer.cancel()
                self._timer = threading.Timer(_IDLE_S, self._children.close_idle)
                self._timer.daemon = True
                self._timer.start()


_ON_THIS_WORKER = _SharedChildren()


def _on_dask_worker(name: str, function: Callable[..., Any], *args: Any) -> Any:
    """Dask starts a task again when its worker dies. A mark on the scheduler keeps the call from running again."""
    from distributed import Event

    begun: Any = Event(f"rogena-sim-{name}")  # type: ignore[no-untyped-call]
    if begun.is_set():
        begun.clear()
        raise WorkerLostError
    begun.set()
    try:
        return _ON_THIS_WORKER.call(function, *args)
    finally:
        begun.clear()
