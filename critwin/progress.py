"""How long work tells its caller where it stands."""

import sys
from collections.abc import Callable

__all__ = ["Progress", "TerminalProgress", "silent"]

Progress = Callable[[str, float], None]
"""Called with what is being done and the share of it that is finished."""


def silent(task: str, share: float) -> None:
    """Report nothing."""


class TerminalProgress:
    """Report on standard error: one moving line on a terminal, a line per tenth in a log."""

    def __init__(self) -> None:
        self._last: tuple[str, int] | None = None

    def __call__(self, task: str, share: float) -> None:
        if share >= 1 and (self._last is None or self._last[0] != task):
            return  # It was over at once.
        interactive = sys.stderr.isatty()
        percent = int(share * 100) if interactive else int(share * 10) * 10
        if (task, percent) == self._last:
            return
        self._last = (task, percent)
        end = "\r" if interactive and share < 1 else "\n"
        print(f"{task}: {percent}%", end=end, file=sys.stderr, flush=True)
