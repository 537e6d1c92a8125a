"""The clock of a live session."""

import math
import time


class Clock:
    """Runs at `speed` times the wall clock while playing, and never beyond its horizon."""

    def __init__(self, start_s: float) -> None:
        self.playing = False
        self.speed = 30.0
        self.horizon_s = start_s
        self._time_s = start_s
        self._since = time.monotonic()

    def now(self) -> float:
        """Call this before any change, so that the change counts from now."""
        wall = time.monotonic()
        self._time_s = min(self._time_s + (wall - self._since) * self.speed * self.playing, self.horizon_s)
        self._since = wall
        return self._time_s

    def allow(self, horizon_s: float) -> None:
        self.horizon_s = max(horizon_s, self.now())

    def jump(self) -> None:
        """Go to the horizon."""
        self._time_s = self.horizon_s

    def wait_s(self) -> float:
        """The seconds on the wall until the horizon is reached."""
        left_s = self.horizon_s - self.now()
        return 0.0 if left_s <= 0 else left_s / self.speed if self.playing else math.inf
