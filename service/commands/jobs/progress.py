"""A job's progress, on standard error."""

import sys
from time import monotonic

from estimators.types import Json

BAR_WIDTH = 30
LONG_WAIT_SECONDS = 10


class ProgressBar:
    """A terminal or a notebook gets one line that is redrawn. A log gets a line at each tenth."""

    def __init__(self, is_shown: bool = True) -> None:
        self._is_shown = is_shown
        self._can_redraw = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._drawn = ""
        self._logged: object = None
        self._since = monotonic()
        self._first: tuple[float, float] | None = None
        """The time at which some progress was first seen, and that progress."""

    def show(self, job: Json) -> None:
        if not self._is_shown:
            return
        progress = job["progress"]
        filled = int(BAR_WIDTH * progress)
        state = self._state(job)
        line = f"[{'#' * filled:-<{BAR_WIDTH}}] {int(100 * progress):3d}%  {state}"
        if self._can_redraw:
            print(f"\r{line:<{len(self._drawn)}}", end="", file=sys.stderr, flush=True)
            self._drawn = line
        elif self._logged != (step := (state.startswith("still"), job["status"], int(10 * progress))):
            print(line, file=sys.stderr, flush=True)
            self._logged = step

    def say(self, message: str) -> None:
        self.end()
        if self._is_shown:
            print(message, file=sys.stderr, flush=True)

    def end(self) -> None:
        if self._drawn:
            print(file=sys.stderr)
        self._drawn = ""

    def _state(self, job: Json) -> str:
        now, progress = monotonic(), job["progress"]
        if job["status"] == "queued" and now - self._since > LONG_WAIT_SECONDS:
            return "still queued; is a worker running?"
        if job["status"] != "running" or not progress:
            return str(job["status"])
        if self._first is None or progress < self._first[1]:
            self._first = now, progress
        if progress == self._first[1]:
            return "running"
        left = (now - self._first[0]) * (1 - progress) / (progress - self._first[1])
        return f"about {left / 60:.0f} min left" if left > 90 else f"about {max(left, 1):.0f} s left"
