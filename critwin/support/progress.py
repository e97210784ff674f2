"""How long work tells its caller where it stands."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import TextIO

__all__ = ["Progress", "TerminalProgress", "showing", "silent"]

Progress = Callable[[str, float], None]
"""Called with what is being done and the share of it that is finished."""

_PATIENCE_SECONDS, _TICK_SECONDS = 1.0, 0.25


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


@contextmanager
def showing(progress: Progress | bool | None, task: str) -> Iterator[Progress]:
    """For the library's `progress`: the caller's own function or, if it is True and someone watches, a moving line."""
    if callable(progress):
        yield progress
    elif progress and (stream := _watched_stream()):
        with _Ticker(task, stream) as ticker:
            yield ticker
    else:
        yield silent


def _watched_stream() -> TextIO | None:
    """A notebook paints standard error red, as if something were wrong."""
    if type(sys.stdout).__module__.startswith("ipykernel"):
        return sys.stdout
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None


class _Ticker:
    """A thread draws the line, so that its clock also runs while a kernel compiles or nothing is reported."""

    def __init__(self, task: str, stream: TextIO) -> None:
        self._task, self._stream, self._state, self._width = task, stream, task, 0
        self._began, self._ended = time.monotonic(), Event()
        self._thread = Thread(target=self._tick, daemon=True)

    def __enter__(self) -> "_Ticker":
        self._thread.start()
        return self

    def __exit__(self, fault: type[BaseException] | None, *_: object) -> None:
        self._ended.set()
        self._thread.join()
        if self._width:
            self._draw(f"{self._task}: {'stopped' if fault else 'done'}", end="\n")

    def __call__(self, task: str, share: float) -> None:
        self._state = f"{task}: {int(share * 100)}%"

    def _tick(self) -> None:
        pause = _PATIENCE_SECONDS
        while not self._ended.wait(pause):
            self._draw(self._state)
            pause = _TICK_SECONDS

    def _draw(self, state: str, end: str = "") -> None:
        line = f"{state} ({time.monotonic() - self._began:.0f} s)"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end=end, file=self._stream, flush=True)
