"""ERA5 from the Copernicus Climate Data Store, through ECMWF's own client."""

import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import requests
from numpy.typing import NDArray

from critwin.dataset import row_blocks
from critwin.errors import InputError
from critwin.io.download.era5_grids import Extract
from critwin.io.download.period import Period
from critwin.io.download.places import GRID_DEGREES, Era5Cells
from critwin.io.download.resources import Resource
from critwin.io.download.service import CREDIT, RESUME, TIMEOUT, Duration, Piece, Service, TransientError
from critwin.io.download.waiting import Heartbeat, pause
from critwin.io.files.finding import Finder
from critwin.io.files.opening import user_path
from critwin.io.grids.opening import open_arrays
from critwin.io.source import Block
from critwin.support.extras import optional
from critwin.support.progress import silent
from critwin.support.safe_writing import replacing, write_bytes
from critwin.support.values import counted

__all__ = ["Cds"]

_DATASET = "reanalysis-era5-single-levels"
_LICENCE_PAGE = f"https://cds.climate.copernicus.eu/datasets/{_DATASET}?tab=download#manage-licences"
_TOO_LARGE = re.compile(r"cost limits? exceeded|too large", re.IGNORECASE)
_BYTES_PER_VALUE = 4
_MOST_FIELD_HOURS = 121_000 // 6  # Its limit on a request's cost, where an hour of a field in NetCDF costs 6.
_USUAL_QUEUE_SECONDS = 1800
_LONGEST_POLL_SECONDS = 30
_CHUNK_BYTES = 1 << 20

_PROFILE = "https://cds.climate.copernicus.eu/profile"

_KEY_VARIABLES = ("ECMWF_DATASTORES_KEY", "CDSAPI_KEY")
_KEY_FILES = {"ECMWF_DATASTORES_RC_FILE": "~/.ecmwfdatastoresrc", "CDSAPI_RC": "~/.cdsapirc"}

_MOST_CELLS = 6_000  # A year of such a box is 0.4 GB.
_WIDE_GAP = 8


class _RefusalError(Exception):
    """The CDS's own words for a request or a job that it will not serve."""


class Cds(Service):
    name = "Copernicus CDS"
    public_url = "https://cds.climate.copernicus.eu/api"
    url_variable = "CRITWIN_CDS_URL"

    @property
    def licence(self) -> str:
        return f"Licence: CC BY 4.0; credit {CREDIT}."

    def pieces(self, cells: Era5Cells, period: Period, resource: Resource) -> list[Piece]:
        spans: list[Period] = []
        for year in period.years():
            fits = len(resource.era5_names) * year.hours <= _MOST_FIELD_HOURS
            spans += [year] if fits else _halves(year)
        return self._cut(resource, spans, cells, _boxes(cells, np.arange(len(cells))))

    def n_bytes(self, piece: Piece) -> int:
        return _box_size(piece.cells) * piece.period.hours * len(piece.resource.era5_names) * _BYTES_PER_VALUE

    def duration(self, pieces: Sequence[Piece]) -> Duration:
        waits = counted(len(pieces), "request")
        return Duration(
            len(pieces) * _USUAL_QUEUE_SECONDS,
            f"{waits} of minutes to hours each",
            f"It takes {waits} in the CDS queue, of minutes to hours each, and needs a free account that has accepted "
            "ERA5's licence. It can be stopped and resumed.",
        )

    def check_usable(self) -> None:
        optional("ecmwf.datastores", "cds", "Downloading from the CDS")
        _find_key()

    def connect(self, period: Period, report: Heartbeat) -> None:
        from ecmwf.datastores import Client

        self._key, self._key_place = _find_key()
        # Left to itself the client tries 500 times, and seems to hang when offline.
        start = partial(Client, url=self.url, key=self._key, timeout=TIMEOUT, maximum_tries=1, progress=False)
        # It looks for announcements, and only warns if that fails: the first request will tell why.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            self._client: Any = self._online(start, report)
        self._reached = False

    def download(self, piece: Piece, report: Heartbeat) -> Iterator[Block]:
        return self._values(piece, piece.period, report)

    def _values(self, piece: Piece, period: Period, report: Heartbeat) -> Iterator[Block]:
        file = piece.work_folder / f"{period.first}_{period.last}.nc"
        too_large = file.with_suffix(".too-large")
        if not (file.exists() or too_large.exists()):
            try:
                self._retrieve(_request_for(piece, period), file, report)
            except _RefusalError as refusal:
                file.with_suffix(".job").unlink(missing_ok=True)
                if period.days == 1 or not _TOO_LARGE.search(str(refusal)):
                    raise InputError(
                        f"The CDS did not deliver {period}: {refusal}. Try again later. {RESUME}"
                    ) from None
                write_bytes(too_large, b"")
        if too_large.exists():
            for half in _halves(period):
                yield from self._values(piece, half, report)
            return
        try:
            yield from _values_in(file, piece, period, report)
        except InputError as fault:
            file.unlink()
            file.with_suffix(".job").unlink(missing_ok=True)
            raise InputError(f"The CDS sent an unusable file for {period}. {fault} Try again later. {RESUME}") from None

    def _retrieve(self, request: dict[str, Any], file: Path, report: Heartbeat) -> None:
        ticket = file.with_suffix(".job")
        job = self._earlier_job(ticket, report)
        if job is None:
            job = self._ask(lambda: self._client.submit(_DATASET, request), report)
            write_bytes(ticket, job.request_id.encode())
        seconds, reason = 1.0, f"Waiting in the CDS queue (request {job.request_id})"
        while not self._ask(lambda: job.results_ready, report, reason):
            pause(seconds, reason, report)
            seconds = min(seconds * 1.5, _LONGEST_POLL_SECONDS)
        results = self._ask(job.get_results, report)
        self._retrying(lambda: self._save(results.location, results.content_length, file, report), report)

    def _earlier_job(self, ticket: Path, report: Heartbeat) -> Any:
        """The job of an interrupted run, with its place in the queue, unless the CDS has dropped it."""
        if not ticket.exists():
            return None
        try:
            job = self._ask(lambda: self._client.get_remote(ticket.read_text(encoding="utf-8")), report)
            self._ask(lambda: job.results_ready and job.get_results(), report)
        except _RefusalError:
            return None
        return job

    def _save(self, address: str, size: int, file: Path, report: Heartbeat) -> None:
        """The client's own download can neither be cancelled nor kept from leaving half a file."""
        with self._online(lambda: requests.get(address, stream=True, timeout=TIMEOUT), report) as reply:
            if reply.status_code in (404, 410):
                raise _RefusalError("its file has expired")
            if not reply.ok:
                raise TransientError(f"did not send its file (HTTP {reply.status_code})")
            chunks = reply.iter_content(_CHUNK_BYTES)
            with replacing(file) as draft:
                while chunk := self._online(lambda: next(chunks, b""), report):
                    draft.write(chunk)
                if draft.tell() != size:
                    raise TransientError(f"sent {draft.tell():,} of {size:,} bytes")

    def _ask(self, call: Callable[[], Any], report: Heartbeat, reason: str = "") -> Any:
        """A call of the client, with a few retries and its errors put in words."""
        from ecmwf.datastores.processing import LinkError, ProcessingFailedError

        def attempt() -> Any:
            try:
                return self._online(call, report, reason)
            except requests.HTTPError as error:
                raise self._explained(error) from None
            except ProcessingFailedError as error:
                raise _RefusalError(self._cleaned(str(error))) from None
            except (LinkError, KeyError, AssertionError):
                raise InputError(f"{self.url} does not answer as the CDS does. Check the address.") from None

        return self._retrying(attempt, report)

    def _explained(self, error: requests.HTTPError) -> Exception:
        status = 500 if error.response is None else error.response.status_code
        words = self._cleaned(str(error).partition("\n")[2]) or f"HTTP {status} from {self.url}"
        if status >= 500 or status in (408, 429):
            return TransientError(f"is overloaded or down (HTTP {status})")
        if re.search("licen[cs]e", words, re.IGNORECASE):
            return InputError(f"Your CDS account has not accepted ERA5's licence. Accept it once at {_LICENCE_PAGE}")
        if status == 401:
            return InputError(f"The CDS does not accept the key in {self._key_place}. Copy it again from {_PROFILE}.")
        return _RefusalError(words)

    def _cleaned(self, words: str) -> str:
        """A server's message on one line, and without the key, should it quote that."""
        return " ".join(words.replace(self._key, "(key)").split())[:300].rstrip(".")


def _find_key() -> tuple[str, str]:
    """The token and its place, one of those where the official clients look. Messages never name the token."""
    for key, place in _key_candidates():
        if key := key.strip().strip("\"'"):
            if ":" in key:
                raise InputError(
                    f"The CDS key in {place} has the old form UID:KEY, which the CDS no longer accepts. "
                    f"Replace it with the personal access token from {_PROFILE}."
                )
            if not re.fullmatch(r"[\w.-]+", key, re.ASCII):
                raise InputError(f"The CDS key in {place} is not a token. Copy it again from {_PROFILE}.")
            return key, place
    raise InputError(
        f"The CDS needs the personal access token of a free account, from {_PROFILE}. Set CDSAPI_KEY to it, "
        "or write `key: TOKEN` in ~/.cdsapirc. --service open-meteo needs no key."
    )


def _key_candidates() -> Iterator[tuple[str, str]]:
    for variable in _KEY_VARIABLES:
        yield os.environ.get(variable, ""), variable
    for variable, usual in _KEY_FILES.items():
        path = user_path(os.environ.get(variable) or usual)
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            continue
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}). Check it, or set CDSAPI_KEY.") from None
        # PowerShell writes UTF-16.
        text = content.decode("utf-16" if b"\0" in content else "utf-8-sig", "replace")
        if match := re.search(r"^\s*key\s*:(.*)", text, re.MULTILINE):
            yield match[1], str(path)


def _boxes(cells: Era5Cells, columns: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The `columns` of `cells` in groups with a box of moderate size each. Few, since each request queues."""
    own = cells[columns]
    if _box_size(own) <= _MOST_CELLS:
        return [columns]
    along = own[:, np.argmax(np.ptp(own, axis=0))]
    steps = np.unique(along)
    gaps = np.diff(steps)
    cut = steps[np.argmax(gaps)] if gaps.max() > max(_WIDE_GAP, 2 * np.median(gaps)) else (steps[0] + steps[-1]) / 2
    return _boxes(cells, columns[along <= cut]) + _boxes(cells, columns[along > cut])


def _box_size(cells: Era5Cells) -> int:
    north, west, south, east = _edges(cells)
    return (north - south + 1) * (east - west + 1)


def _request_for(piece: Piece, period: Period) -> dict[str, Any]:
    """For a period within one year. The CDS combines every month with every day, so it may send more."""
    first, last = period.first, period.last
    days = range(first.day, last.day + 1) if first.month == last.month else range(1, 32)
    return {
        "product_type": ["reanalysis"],
        "variable": list(piece.resource.era5_names.values()),
        "year": [str(first.year)],
        "month": [f"{month:02}" for month in range(first.month, last.month + 1)],
        "day": [f"{day:02}" for day in days],
        "time": [f"{hour:02}:00" for hour in range(24)],
        "area": [edge * GRID_DEGREES for edge in _edges(piece.cells)],
        "data_format": "netcdf",
        "download_format": "unarchived",
    }


def _halves(period: Period) -> tuple[Period, Period]:
    """Cut between months, where it has several."""
    first, last = period.first, period.last
    if first.month == last.month:
        second = first + timedelta(days=period.days // 2)
    else:
        second = date(first.year, (first.month + last.month + 1) // 2, 1)
    return Period(first, second - timedelta(days=1)), Period(second, last)


def _edges(cells: Era5Cells) -> tuple[int, int, int, int]:
    """North, west, south and east in grid steps. A line is widened, towards 0°, so that it is an area."""
    low, high = cells.min(axis=0), cells.max(axis=0)
    flat = low == high
    (south, west), (north, east) = (low - (flat & (low > 0))).tolist(), (high + (flat & (low <= 0))).tolist()
    return north, west, south, east


def _values_in(path: Path, piece: Piece, period: Period, report: Heartbeat) -> Iterator[Block]:
    """Runs of hours by variable by cell. Raises `InputError` if the file lacks any of them."""
    with ExitStack() as stack:
        # Sums over an hour and instants come as two files in a zip, though none was asked for.
        files = [arrays for part in Finder(stack, silent).files(path) for arrays in open_arrays(part, part.name)]
        for file in files:
            stack.enter_context(file.reading())
        extract = Extract([file.dataset for file in files], piece.resource, piece.cells, period)
        is_empty = np.ones((len(piece.resource.units), len(piece.cells)), bool)
        for hours in row_blocks(period.hours, _box_size(piece.cells)):
            report("")
            block = extract.read(hours)
            is_empty &= np.isnan(block).all(axis=0)
            yield block
    if is_empty.any():
        raise InputError(f"It has only empty values at {is_empty.any(axis=0).sum():,} of the grid points.")
