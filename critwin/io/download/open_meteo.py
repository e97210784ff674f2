"""ERA5 from Open-Meteo's archive API, which needs no key."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from pathlib import Path

import numpy as np
import requests

from critwin import __version__
from critwin.errors import InputError
from critwin.io.download import clock
from critwin.io.download.clock import Report, pause
from critwin.io.download.open_meteo_reply import VARIABLE, reason_of, speeds_of
from critwin.io.download.period import Period
from critwin.io.download.pieces import Piece
from critwin.io.download.places import GRID_DEGREES, Cells
from critwin.io.download.quota import CALLS, DAY, DAYS_PER_CALL, HOUR, MINUTE, Quota, weight, window_end
from critwin.io.download.service import RESUME, TIMEOUT, Service, TransientError
from critwin.io.source import Block
from critwin.support.values import counted

__all__ = ["OpenMeteo"]

_CELLS_PER_REQUEST = 50  # A year of them is 7 MB of JSON, and four such requests fit a minute's quota.
_BYTES_PER_VALUE = 16
_SECONDS_PER_REQUEST = 5
_WINDOW_NAMES = {MINUTE: "minutely", HOUR: "hourly", DAY: "daily"}
_BUSY_SECONDS = 10
_MOST_REFUSALS = 8


class OpenMeteo(Service):
    name = "Open-Meteo"
    licence = (
        "Licence: CC BY 4.0; credit Open-Meteo.com and ERA5 (Copernicus Climate Change Service; Hersbach et al. "
        "2023, doi:10.24381/cds.adbb2d47). Open-Meteo's free service is for non-commercial use only."
    )
    public_url = "https://archive-api.open-meteo.com"
    url_variable = "CRITWIN_OPEN_METEO_URL"

    def pieces(self, cells: Cells, period: Period) -> list[Piece]:
        batches = np.split(np.arange(len(cells)), range(_CELLS_PER_REQUEST, len(cells), _CELLS_PER_REQUEST))
        return [Piece(self.folder, span, cells[batch], batch) for span in _spans(period) for batch in batches]

    def fits(self, n_cells: int, period: Period) -> bool:
        # Requests are whole, so the end of the hour's quota cannot be counted on.
        return weight(n_cells, period.days) <= 0.95 * CALLS[HOUR]

    def n_bytes(self, piece: Piece) -> int:
        return piece.n_values * _BYTES_PER_VALUE

    def duration(self, pieces: Sequence[Piece]) -> tuple[float, str]:
        weights = [weight(len(piece.cells), piece.period.days) for piece in pieces]
        seconds = Quota.read(self._ledger).seconds_for(weights, clock.now(), _SECONDS_PER_REQUEST)
        advice = " It can be stopped and resumed; --service cds has no such quota." if seconds > HOUR else ""
        return seconds, (
            f"It takes {_in_words(seconds)}, and uses {counted(math.ceil(sum(weights)), 'call')} of Open-Meteo's free "
            f"{CALLS[MINUTE]} a minute, {CALLS[HOUR]:,} an hour and {CALLS[DAY]:,} a day.{advice}"
        )

    def download(self, piece: Piece, report: Report) -> Iterator[Block]:
        yield self._retrying(lambda: speeds_of(self._reply(piece, report), piece), report)

    @property
    def _ledger(self) -> Path:
        """The quota is per internet address, so earlier runs count too."""
        return self.folder / "quota.json"

    def _reply(self, piece: Piece, report: Report) -> bytes:
        calls = weight(len(piece.cells), piece.period.days)
        for _ in range(_MOST_REFUSALS):
            if window := Quota.read(self._ledger).full_window(calls, clock.now()):
                _wait_until(window_end(clock.now(), window), report)
            reply = self._online(partial(self._get, piece), report)
            quota = Quota.read(self._ledger)
            quota.charge(calls if reply.ok else 1, clock.now())
            quota.write(self._ledger)
            if reply.ok:
                return reply.content
            if reply.status_code >= 500:
                raise TransientError(f"is overloaded or down (HTTP {reply.status_code})")
            if reply.status_code != 429:
                raise InputError(
                    f"Open-Meteo at {self.url} refused the request (HTTP {reply.status_code}): "
                    f"{reason_of(reply.content)}. Check the address, the places and the period."
                )
            _wait_until(_free_again(reply), report)
        raise InputError(
            f"Open-Meteo keeps refusing: {reason_of(reply.content)}. Others on your network may be using its quota. "
            f"Try again later, or use --service cds. {RESUME}"
        )

    def _get(self, piece: Piece) -> requests.Response:
        lat, lon = (",".join(f"{degrees:g}" for degrees in axis) for axis in piece.cells.T * GRID_DEGREES)
        query = {
            "latitude": lat,
            "longitude": lon,
            "start_date": str(piece.period.first),
            "end_date": str(piece.period.last),
            "hourly": VARIABLE,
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
        if spans and min(spans[-1].days, year.days) < DAYS_PER_CALL:
            spans[-1] = Period(spans[-1].first, year.last)
        else:
            spans.append(year)
    return spans


def _free_again(refusal: requests.Response) -> float:
    """The time that a 429 asks for: in its header, or else by the limit that it names."""
    now, stated = clock.now(), refusal.headers.get("Retry-After", "").strip()
    try:
        until = now + int(stated) if stated.isdigit() else parsedate_to_datetime(stated).timestamp()
        return min(max(until, now + 1), window_end(now, DAY))
    except (ValueError, OverflowError):
        reason = reason_of(refusal.content).lower()
        named = [window for window, name in _WINDOW_NAMES.items() if reason.startswith(name)]
        return window_end(now, named[0]) if named else now + _BUSY_SECONDS


def _wait_until(time: float, report: Report) -> None:
    pause(
        time - clock.now(),
        f"Waiting for Open-Meteo's quota until {datetime.fromtimestamp(time, UTC):%H:%M} UTC",
        report,
    )


def _in_words(seconds: float) -> str:
    if seconds < MINUTE:
        return "under a minute"
    size, unit = (DAY, "day") if seconds > 2 * DAY else (HOUR, "hour") if seconds > 2 * HOUR else (MINUTE, "minute")
    return f"about {counted(round(seconds / size), unit)}"
