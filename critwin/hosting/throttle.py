"""A limit on attempts to sign in, shared by all workers."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager

from critwin.support.folders import cache_folder
from critwin.support.records import changing

__all__ = ["forgive", "seconds_to_wait"]

_PERIOD_SECONDS = 300
# One guesser cannot lock an account's owner out, and many cannot guess freely.
_MOST_FOR_BOTH, _MOST_FROM_ADDRESS, _MOST_FOR_NAME = 5, 30, 50


def seconds_to_wait(name: str, address: str) -> int:
    """0 if an attempt may go ahead. It then counts as failed until it is forgiven, so that parallel ones count too."""
    now, own = time.time(), _digest(name)
    with _attempts() as attempts:
        attempts[:] = [attempt for attempt in attempts if 0 <= now - attempt[0] < _PERIOD_SECONDS]
        for most, times in (
            (_MOST_FOR_BOTH, [at for at, *who in attempts if who == [own, address]]),
            (_MOST_FROM_ADDRESS, [at for at, _, other in attempts if other == address]),
            (_MOST_FOR_NAME, [at for at, other, _ in attempts if other == own]),
        ):
            if len(times) >= most:
                return int(times[-most] + _PERIOD_SECONDS - now) + 1
        attempts.append([now, own, address])
    return 0


def forgive(name: str, address: str) -> None:
    with _attempts() as attempts:
        attempts[:] = [attempt for attempt in attempts if attempt[1:] != [_digest(name), address]]


@contextmanager
def _attempts() -> Iterator[list[list]]:
    with changing(cache_folder() / "sign-in" / "attempts.json", 1) as record:
        yield record.setdefault("attempts", [])


def _digest(name: str) -> str:
    """People type their password as their name."""
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16]
