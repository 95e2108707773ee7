"""Saying how far long work has come, and how long the rest should take."""

import time
from collections import deque
from collections.abc import Callable

Progress = Callable[[str], None]

SECONDS_BETWEEN_LOG_LINES = 5.0
RECENT_REPORTS = 200


class Pace:
    """Adds the time left to each line, at the rate of the latest work.

    Work is counted in evaluations of the likelihood. `later` is that of the stages yet to begin.
    """

    def __init__(self, progress: Progress = lambda message: None, later: float = 0.0) -> None:
        self._progress, self.later, self.stage = progress, later, ""
        self._marks: deque[tuple[float, float]] = deque(maxlen=RECENT_REPORTS)

    def __call__(self, message: str, done: float = 0.0, left: float = 0.0) -> None:
        """`done` is the work since the last line, and `left` what remains of this stage."""
        now, total = time.monotonic(), done + (self._marks[-1][1] if self._marks else 0.0)
        self._marks.append((now, total))
        then, before = self._marks[0]
        if total > before and (work := left + self.later):
            message += f"; about {_rounded(work * (now - then) / (total - before))} left"
        self._progress(self.stage + message)


def _rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def now_and_then(write: Progress) -> Progress:
    """For a log: passes on a line every few seconds, and none of work that ends sooner."""
    last = time.monotonic()

    def log(message: str) -> None:
        nonlocal last
        if time.monotonic() - last > SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            write(message)

    return log
