"""Times as they stand in a link."""

from dataclasses import dataclass
from datetime import UTC, datetime

from critwin.errors import InputError

__all__ = ["TimeSpan", "as_moment"]


def as_moment(text: str, name: str) -> datetime:
    """In UTC, without a zone."""
    try:
        time = datetime.fromisoformat(text)
        return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time
    except (ValueError, OverflowError):
        raise InputError(f"{name} {text[:40]!r} is not understood. Write it like 2016-01-31T18:00.") from None


@dataclass(frozen=True)
class TimeSpan:
    start: datetime
    end: datetime

    @classmethod
    def of(cls, text: str) -> "TimeSpan":
        """From two times with ".." between them."""
        start, _, end = text.partition("..")
        return cls(*sorted([as_moment(start, "The zoom’s start"), as_moment(end, "The zoom’s end")]))

    def __str__(self) -> str:
        return "..".join(time.isoformat(timespec="minutes") for time in (self.start, self.end))
