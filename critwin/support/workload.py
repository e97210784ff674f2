"""Work says how large it is before it starts, so that a server can move it from a request to a job, or stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["Overseer", "announce", "overseen"]

Overseer = Callable[[str, float], None]
"""Called with what is about to be done, and its size in values read. May raise, to prevent it."""

_overseer: ContextVar[Overseer] = ContextVar("overseer", default=lambda task, size: None)


def announce(task: str, size: float) -> None:
    """Call it where no cache has the answer."""
    _overseer.get()(task, size)


@contextmanager
def overseen(overseer: Overseer) -> Iterator[None]:
    """For the work that this thread starts within the block."""
    before = _overseer.set(overseer)
    try:
        yield
    finally:
        _overseer.reset(before)
