"""ERA5 from Open-Meteo's archive API, which needs no key but has a quota."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import requests

from critwin import __version__
from critwin.errors import InputError
from critwin.io.download import waiting
from critwin.io.download.period import Period
from critwin.io.download.places import GRID_DEGREES, Era5Cells, cells_of
from critwin.io.download.service import RESUME, TIMEOUT, Piece, Service, TransientError
from critwin.io.download.waiting import Heartbeat, pause
from critwin.io.source import Block
from critwin.support.safe_writing import write_bytes
from critwin.support.values import counted

__all__ = ["CallLedger", "OpenMeteo"]

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_CALLS = {_MINUTE: 600, _HOUR: 5_000, _DAY: 10_000}
"""The calls allowed in each clock minute, clock hour and UTC day."""
_DAYS_PER_CALL = 140
"""Of one variable at one location. A shorter series still costs a whole call."""

_MARGIN_SECONDS = 2  # The server's clock is not quite ours.

_CELLS_PER_REQUEST = 50  # A year of them is 7 MB of JSON, and four such requests fit a minute's quota.
_BYTES_PER_VALUE = 16
_SECONDS_PER_REQUEST = 5
_WINDOW_NAMES = {_MINUTE: "minutely", _HOUR: "hourly", _DAY: "daily"}
_BUSY_SECONDS = 10
_MOST_REFUSALS = 8

_VARIABLE = "wind_speed_100m"


def _weight(n_locations: int, days: int) -> float:
    return n_locations * max(1, days / _DAYS_PER_CALL)


def _window_end(time: float, window: int) -> float:
    """When the counter of a minute, hour or day will have been reset."""
    return (time // window + 1) * window + _MARGIN_SECONDS


@dataclass
class CallLedger:
    """What has been used of the free quota, and so when a request may be sent."""

    charges: list[tuple[float, float]] = field(default_factory=list)
    """The time and the weight of each request."""

    @classmethod
    def read(cls, path: Path) -> "CallLedger":
        try:
            return cls([(float(time), float(calls)) for time, calls in json.loads(path.read_bytes())])
        except (OSError, ValueError, TypeError):
            return cls()

    def write(self, path: Path) -> None:
        write_bytes(path, json.dumps(self.charges).encode())

    def charge(self, calls: float, time: float) -> None:
        self.charges = [*(each for each in self.charges if each[0] // _DAY == time // _DAY), (time, calls)]

    def full_window(self, calls: float, time: float) -> int | None:
        """The longest window that has no room for these calls."""
        for window in sorted(_CALLS, reverse=True):
            used = sum(spent for then, spent in self.charges if then // window == time // window)
            if used + calls > _CALLS[window]:
                return window
        return None

    def seconds_for(self, weights: Iterable[float], start: float, seconds_each: float) -> float:
        """How long these requests take one after the other, waits included."""
        ahead, time = CallLedger(self.charges), start
        for calls in weights:
            if window := ahead.full_window(calls, time):
                time = _window_end(time, window)
            time += seconds_each
            ahead.charge(calls, time)
        return time - start


class OpenMeteo(Service):
    name = "Open-Meteo"
    licence = (
        "Licence: CC BY 4.0; credit Open-Meteo.com and ERA5 (Copernicus Climate Change Service; Hersbach et al. "
        "2023, doi:10.24381/cds.adbb2d47). Open-Meteo's free service is for non-commercial use only."
    )
    public_url = "https://archive-api.open-meteo.com"
    url_variable = "CRITWIN_OPEN_METEO_URL"

    def pieces(self, cells: Era5Cells, period: Period) -> list[Piece]:
        batches = np.split(np.arange(len(cells)), range(_CELLS_PER_REQUEST, len(cells), _CELLS_PER_REQUEST))
        return [Piece(self.folder, span, cells[batch], batch) for span in _spans(period) for batch in batches]

    def fits(self, n_cells: int, period: Period) -> bool:
        # Requests are whole, so the end of the hour's quota cannot be counted on.
        return _weight(n_cells, period.days) <= 0.95 * _CALLS[_HOUR]

    def n_bytes(self, piece: Piece) -> int:
        return piece.n_values * _BYTES_PER_VALUE

    def duration(self, pieces: Sequence[Piece]) -> tuple[float, str]:
        weights = [_weight(len(piece.cells), piece.period.days) for piece in pieces]
        seconds = CallLedger.read(self._ledger_file).seconds_for(weights, waiting.now(), _SECONDS_PER_REQUEST)
        advice = " It can be stopped and resumed; --service cds has no such quota." if seconds > _HOUR else ""
        return seconds, (
            f"It takes {_in_words(seconds)}, and uses {counted(math.ceil(sum(weights)), 'call')} of Open-Meteo's free "
            f"{_CALLS[_MINUTE]} a minute, {_CALLS[_HOUR]:,} an hour and {_CALLS[_DAY]:,} a day.{advice}"
        )

    def download(self, piece: Piece, report: Heartbeat) -> Iterator[Block]:
        yield self._retrying(lambda: _speeds_of(self._reply(piece, report), piece), report)

    @property
    def _ledger_file(self) -> Path:
        """The quota is per internet address, so earlier runs count too."""
        return self.folder / "quota.json"

    def _reply(self, piece: Piece, report: Heartbeat) -> bytes:
        calls = _weight(len(piece.cells), piece.period.days)
        for _ in range(_MOST_REFUSALS):
            if window := CallLedger.read(self._ledger_file).full_window(calls, waiting.now()):
                _wait_until(_window_end(waiting.now(), window), report)
            reply = self._online(partial(self._get, piece), report)
            ledger = CallLedger.read(self._ledger_file)
            ledger.charge(calls if reply.ok else 1, waiting.now())
            ledger.write(self._ledger_file)
            if reply.ok:
                return reply.content
            if reply.status_code >= 500:
                raise TransientError(f"is overloaded or down (HTTP {reply.status_code})")
            if reply.status_code != 429:
                raise InputError(
                    f"Open-Meteo at {self.url} refused the request (HTTP {reply.status_code}): "
                    f"{_reason_of(reply.content)}. Check the address, the places and the period."
                )
            _wait_until(_free_again(reply), report)
        raise InputError(
            f"Open-Meteo keeps refusing: {_reason_of(reply.content)}. Others on your network may be using its quota. "
            f"Try again later, or use --service cds. {RESUME}"
        )

    def _get(self, piece: Piece) -> requests.Response:
        lat, lon = (",".join(f"{degrees:g}" for degrees in axis) for axis in piece.cells.T * GRID_DEGREES)
        query = {
            "latitude": lat,
            "longitude": lon,
            "start_date": str(piece.period.first),
            "end_date": str(piece.period.last),
            "hourly": _VARIABLE,
            "models": "era5",  # The default changes model within a series.
            "wind_speed_unit": "ms",
            "cell_selection": "nearest",  # The default may move to a neighbour of similar elevation.
            "timezone": "GMT",
            "timeformat": "unixtime",
        }
        address = f"{self.url.removesuffix('/v1/archive')}/v1/archive"
        return requests.get(address, query, headers={"User-Agent": f"critwin/{__version__}"}, timeout=TIMEOUT)


def _spans(period: Period) -> list[Period]:
    """Calendar years, which later downloads can reuse. A stub joins its neighbour, since it would waste quota."""
    spans: list[Period] = []
    for year in period.years():
        if spans and min(spans[-1].days, year.days) < _DAYS_PER_CALL:
            spans[-1] = Period(spans[-1].first, year.last)
        else:
            spans.append(year)
    return spans


def _free_again(refusal: requests.Response) -> float:
    """The time that a 429 asks for: in its header, or else by the limit that it names."""
    now, stated = waiting.now(), refusal.headers.get("Retry-After", "").strip()
    try:
        until = now + int(stated) if stated.isdigit() else parsedate_to_datetime(stated).timestamp()
        return min(max(until, now + 1), _window_end(now, _DAY))
    except (ValueError, OverflowError):
        reason = _reason_of(refusal.content).lower()
        named = [window for window, name in _WINDOW_NAMES.items() if reason.startswith(name)]
        return _window_end(now, named[0]) if named else now + _BUSY_SECONDS


def _wait_until(time: float, report: Heartbeat) -> None:
    pause(
        time - waiting.now(),
        f"Waiting for Open-Meteo's quota until {datetime.fromtimestamp(time, UTC):%H:%M} UTC",
        report,
    )


def _in_words(seconds: float) -> str:
    if seconds < _MINUTE:
        return "under a minute"
    size, unit = (
        (_DAY, "day") if seconds > 2 * _DAY else (_HOUR, "hour") if seconds > 2 * _HOUR else (_MINUTE, "minute")
    )
    return f"about {counted(round(seconds / size), unit)}"


def _speeds_of(content: bytes, piece: Piece) -> Block:
    """Hours by cell, if the reply holds all that was asked for. One that fails while streaming still says HTTP 200."""
    try:
        reply = orjson.loads(content)
    except orjson.JSONDecodeError:
        if content.lstrip().startswith(b"<"):
            raise InputError(
                "A web page came instead of Open-Meteo's data. Check the address, and sign in to your network "
                "if it asks for that."
            ) from None
        raise TransientError("broke off its reply") from None
    locations = reply if isinstance(reply, list) else [reply]
    if len(locations) != len(piece.cells):
        raise TransientError(f"sent {len(locations)} of {len(piece.cells)} locations")
    seconds = piece.period.times().to_numpy().astype(np.int64).tolist()
    try:
        speeds = np.column_stack([_series(*each, seconds) for each in zip(locations, piece.cells, strict=True)])
    except (LookupError, TypeError, ValueError):
        raise TransientError("sent a reply without wind speeds") from None
    # Kept, the hours that are not yet published would stay a gap for good.
    if np.isnan(speeds[-1]).all():
        raise InputError(f"Open-Meteo has no ERA5 wind yet for the end of {piece.period.last}. Give an earlier --end.")
    return speeds


def _reason_of(content: bytes) -> str:
    """Why a request was refused."""
    try:
        return str(orjson.loads(content)["reason"])[:300].rstrip(". ")
    except (LookupError, TypeError, ValueError):
        return "no reason given"


def _series(location: Any, cell: Era5Cells, seconds: list[int]) -> Block:
    place = "{:g}, {:g}".format(*cell * GRID_DEGREES)
    speeds = np.array(location["hourly"][_VARIABLE], np.float32)
    if speeds.shape != (len(seconds),) or location["hourly"]["time"] != seconds:
        raise TransientError(f"sent other hours than those asked for at {place}")
    if (unit := location["hourly_units"][_VARIABLE]) != "m/s":
        raise TransientError(f"sent speeds in {unit} instead of m/s")
    if (cells_of(location["latitude"], location["longitude"]) != cell).any():
        raise TransientError(f"sent another grid cell than {place}")
    if np.isnan(speeds).all():
        raise TransientError(f"sent only empty values for {place}")
    return speeds
