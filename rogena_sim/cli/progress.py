"""Progress, on standard error: a bar in a terminal, and lines in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

_LINES = 20
_LONGEST_SILENCE_S = 60.0


@contextmanager
def progress_bar(label: str, logged: bool = False) -> Iterator[Callable[[float, float], None]]:
    """Yield a function of (done, total) that draws a bar. Without a terminal it is silent, unless it is `logged`."""
    if not sys.stderr.isatty():
        yield _Lines(label) if logged else lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Lines:
    """Logs a line for each twentieth of the work, and for any step that comes a minute after the last line."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._started_s = time.monotonic()
        self._last_line_s = self._started_s
        self._last_part = -1.0

    def __call__(self, done: float, total: float) -> None:
        now_s = time.monotonic()
        part = done * _LINES // total
        if part == self._last_part and now_s - self._last_line_s < _LONGEST_SILENCE_S:
            return
        self._last_part = part
        self._last_line_s = now_s
        elapsed = timedelta(seconds=round(now_s - self._started_s))
        logging.getLogger(__name__).info("%s: %d of %d done after %s.", self._label, done, total, elapsed)
