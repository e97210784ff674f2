"""How long work tells its caller where it stands."""

import sys
import time
from collections.abc import Callable

__all__ = ["Progress", "TerminalProgress", "silent"]

Progress = Callable[[str, float], None]
"""Called with what is being done and the share of it that is finished."""


def silent(task: str, share: float) -> None:
    """Report nothing."""


class TerminalProgress:
    """Report on standard error: one moving line on a terminal, a line per tenth in a log.

    Work that is over within `patience` seconds is not reported at all.
    """

    def __init__(self, patience: float = 0.5) -> None:
        self._quiet_until = time.monotonic() + patience
        self._last: tuple[str, int] | None = None

    def __enter__(self) -> "TerminalProgress":
        return self

    def __exit__(self, *_: object) -> None:
        self.finish()

    def __call__(self, task: str, share: float) -> None:
        interactive = sys.stderr.isatty()
        percent = int(share * 100) if interactive else int(share * 10) * 10
        if self._last and task != self._last[0]:
            self.finish()
        if time.monotonic() < self._quiet_until or (task, percent) == self._last or (share >= 1 and not self._last):
            return
        self._last = (task, percent) if share < 1 else None
        print(f"{task}: {percent}%", end="\r" if interactive and share < 1 else "\n", file=sys.stderr, flush=True)

    def finish(self) -> None:
        """Leave the moving line."""
        if self._last and sys.stderr.isatty():
            print(file=sys.stderr)
        self._last = None
