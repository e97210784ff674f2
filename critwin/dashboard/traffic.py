"""What the pages of all workers are doing, so that jobs can give way to sliders, and outdated drawing be dropped."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qs

import orjson

from critwin.support.byte_cache import ByteCache, byte_cache
from critwin.support.folders import cache_folder

__all__ = ["Courtesy", "is_superseded", "note_drawing", "note_link", "shared_notes"]

_BUSY_SECONDS = 0.25
_PAUSE_PER_SECOND, _LONGEST_PAUSE_SECONDS = 4, 2.0


def shared_notes() -> ByteCache:
    """Where workers tell each other of their jobs and pages."""
    return byte_cache("jobs", 50)


def note_drawing(page: str) -> None:
    with suppress(OSError):
        _last_drawing().write_text(_mark(page), encoding="utf-8")


class Courtesy:
    """For one page's job: while other pages are being drawn, it works a fifth of the time."""

    def __init__(self, page: str) -> None:
        self._page, self._working_since = page, time.monotonic()

    def pause(self) -> None:
        """Call it between steps of the work."""
        worked = time.monotonic() - self._working_since
        until = time.monotonic() + min(_PAUSE_PER_SECOND * worked, _LONGEST_PAUSE_SECONDS)
        while self._others_are_busy() and (left := until - time.monotonic()) > 0:
            time.sleep(min(left, _BUSY_SECONDS))
        self._working_since = time.monotonic()

    def _others_are_busy(self) -> bool:
        with suppress(OSError):
            is_recent = time.time() - _last_drawing().stat().st_mtime < _BUSY_SECONDS
            return is_recent and _last_drawing().read_text(encoding="utf-8") != _mark(self._page)
        return False


def note_link(page: str, link: str) -> None:
    """The settings at which a page has come to rest."""
    shared_notes().put(f"link {page}", orjson.dumps((time.time(), link)))


def is_superseded(page: str, link: str, since: float) -> bool:
    """Whether the page has since come to rest at other values of the settings in a panel's `link`."""
    noted = shared_notes().get(f"link {page}")
    when, latest = orjson.loads(noted) if noted else (0, "")
    asked, present = (parse_qs(each.removeprefix("?")) for each in (link, latest))
    return when > since and any(present.get(name) != values for name, values in asked.items())


def _mark(page: str) -> str:
    """A page's token is a secret."""
    return hashlib.sha256(page.encode(errors="replace")).hexdigest()


def _last_drawing() -> Path:
    return cache_folder() / "drawing"
