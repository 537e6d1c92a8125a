"""Calls made in child processes, so that each has a core to itself and a crash costs only that call.

`multiprocessing` cannot do this job. A Dask worker is a daemon, which it forbids to have children; and it would run a
user's script again in every child.
"""

import contextlib
import gc
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

# Ctrl-C reaches the children too, and it is the parent's to handle.
_START = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import serve; serve()"
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_LENGTH_BYTES = 8


class ProcessDiedError(Exception):
    """The child ended before it answered."""


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(_LENGTH_BYTES))
    stream.write(message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes | None:
    """The next message, or None if the other end is gone."""
    head = stream.read(_LENGTH_BYTES)
    length = int.from_bytes(head)
    message = stream.read(length)
    return message if len(head) == _LENGTH_BYTES and len(message) == length else None


class _Child:
    def __init__(self) -> None:
        self._scratch = tempfile.mkdtemp(prefix="rogena-sim-")
        import_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": import_path},
        )

    def ask(self, request: bytes) -> bytes | None:
        """The answer, or None if the child has died."""
        assert self.process.stdin and self.process.stdout
        try:
            _send(self.process.stdin, request)
        except OSError:
            return None
        return _receive(self.process.stdout)

    def close(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:
            pass  # leaving the block closes the pipes and waits
        shutil.rmtree(self._scratch, ignore_errors=True)


class Children:
    """Starts as many children as there are calls under way at once, and uses each again, since its start is slow."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._closed = False

    def call(self, function: Callable[..., Any], /, *arguments: Any) -> Any:
        """What the function returns or raises in a child. Raises `ProcessDiedError` if the child dies."""
        request = pickle.dumps((function, arguments))
        child = self._take()
        answer = None
        try:
            answer = child.ask(request)
        finally:
            self._give_back(child, alive=answer is not None)
        if answer is None:
            raise ProcessDiedError(_ending(child.process.returncode))
        value, error = pickle.loads(answer)
        if error is not None:
            raise error
        return value

    def close_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for child in idle:
            child.close()

    def close(self) -> None:
        """End every child. The calls under way raise `ProcessDiedError`."""
        with self._lock:
            self._closed = True
            for child in self._busy:
                child.process.kill()
        self.close_idle()

    def _take(self) -> _Child:
        with self._lock:
            if self._closed:
                raise ProcessDiedError("stopped")
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().close()
            child = self._idle.pop() if self._idle else _Child()
            self._busy.add(child)
        return child

    def _give_back(self, child: _Child, alive: bool) -> None:
        with self._lock:
            self._busy.remove(child)
            if alive and not self._closed:
                self._idle.append(child)
                return
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.process.wait(0 if alive else 1)  # so that it is known by its own exit status
        child.close()


def _ending(status: int) -> str:
    if status == -9:
        return "killed, perhaps for lack of memory"
    return f"signal {-status}" if status < 0 else f"exit status {status}"


def serve() -> None:
    """The life of a child: it answers requests until its parent is gone."""
    scratch = sys.argv[1]
    tempfile.tempdir = scratch
    gc.set_threshold(100_000, 20, 100)  # frequent collections do not earn the time that they take
    # The answers get standard output to themselves, and whatever a call prints goes to standard error.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with os.fdopen(os.dup(0), "rb") as stream:
            while (request := _receive(stream)) is not None:
                requests.put(request)
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        answer = _answer(requests.get())
        with contextlib.suppress(BrokenPipeError):  # the listener is about to end this process
            _send(answers, answer)


def _answer(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps((function(*arguments), None))
    except Exception as error:  # the parent raises it again
        try:
            answer = pickle.dumps((None, error))
            pickle.loads(answer)
        except Exception:  # not every exception survives pickling
            return pickle.dumps((None, RuntimeError(f"{type(error).__name__}: {error}")))
        return answer
