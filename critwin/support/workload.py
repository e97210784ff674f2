"""Work says how large it is before it starts, so that a server can move it from a request to a job, or stop it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

__all__ = ["HeavyWorkError", "Overseer", "announce", "light_only", "overseen"]

Overseer = Callable[[float], None]
"""Called with the size of what is about to be done, in values read. May raise, to prevent it."""

_LIGHT_VALUES = 1_000_000_000
_overseer: ContextVar[Overseer] = ContextVar("overseer", default=lambda size: None)


def announce(size: float) -> None:
    """Call it where no cache has the answer."""
    _overseer.get()(size)


@contextmanager
def overseen(overseer: Overseer) -> Iterator[None]:
    """For the work that this thread starts within the block."""
    before = _overseer.set(overseer)
    try:
        yield
    finally:
        _overseer.reset(before)


class HeavyWorkError(Exception):
    """The work was not started, as it is too large for where it was asked for."""


def light_only(share: float = 1, also: Overseer = lambda size: None) -> AbstractContextManager[None]:
    """Within the block, work beyond that `share` of a few tenths of a second in all raises `HeavyWorkError`.

    `also` oversees the work that is light enough.
    """
    spent = 0.0

    def overseer(size: float) -> None:
        nonlocal spent
        spent += size
        if spent > share * _LIGHT_VALUES:
            raise HeavyWorkError
        also(size)

    return overseen(overseer)
