"""ERA5 from the Copernicus Climate Data Store, through ECMWF's own client."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import requests

from critwin.errors import InputError
from critwin.io.download.cds_file import speeds_in
from critwin.io.download.cds_key import PROFILE, find_key
from critwin.io.download.cds_requests import box_size, boxes, halves, request_for
from critwin.io.download.clock import Report, pause
from critwin.io.download.period import Period
from critwin.io.download.pieces import Piece
from critwin.io.download.places import Cells
from critwin.io.download.service import RESUME, TIMEOUT, Service, TransientError
from critwin.io.source import Block
from critwin.support.extras import optional
from critwin.support.safe_writing import replacing, write_bytes
from critwin.support.values import counted

__all__ = ["Cds"]

_DATASET = "reanalysis-era5-single-levels"
_LICENCE_PAGE = f"https://cds.climate.copernicus.eu/datasets/{_DATASET}?tab=download#manage-licences"
_TOO_LARGE = re.compile(r"cost limits? exceeded|too large", re.IGNORECASE)
_BYTES_PER_VALUE = 8
_USUAL_QUEUE_SECONDS = 1800
_LONGEST_POLL_SECONDS = 30
_CHUNK_BYTES = 1 << 20


class _RefusalError(Exception):
    """The CDS's own words for a request or a job that it will not serve."""


class Cds(Service):
    name = "Copernicus CDS"
    licence = (
        "Licence: CC BY 4.0; credit ERA5 (Copernicus Climate Change Service; Hersbach et al. 2023, "
        "doi:10.24381/cds.adbb2d47)."
    )
    public_url = "https://cds.climate.copernicus.eu/api"
    url_variable = "CRITWIN_CDS_URL"

    _client: Any = None

    def pieces(self, cells: Cells, period: Period) -> list[Piece]:
        groups = boxes(cells, np.arange(len(cells)))
        return [Piece(self.folder, year, cells[group], group) for year in period.years() for group in groups]

    def fits(self, n_cells: int, period: Period) -> bool:
        return True

    def n_bytes(self, piece: Piece) -> int:
        return box_size(piece.cells) * piece.period.hours * _BYTES_PER_VALUE

    def duration(self, pieces: Sequence[Piece]) -> tuple[float, str]:
        return len(pieces) * _USUAL_QUEUE_SECONDS, (
            f"It takes {counted(len(pieces), 'request')} in the CDS queue, of minutes to hours each, and needs a free "
            "account that has accepted ERA5's licence. It can be stopped and resumed."
        )

    def download(self, piece: Piece, report: Report) -> Iterator[Block]:
        self._connect(report)
        return self._speeds(piece, piece.period, report)

    def _connect(self, report: Report) -> None:
        if self._client is None:
            client = optional("ecmwf.datastores", "cds", "Downloading from the CDS").Client
            self._key, self._key_place = find_key()
            # Left to itself the client tries 500 times, and seems to hang when offline.
            start = partial(client, url=self.url, key=self._key, timeout=TIMEOUT, maximum_tries=1, progress=False)
            # It looks for announcements, and only warns if that fails: the first request will tell why.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                self._client = self._online(start, report)
            self._reached = False

    def _speeds(self, piece: Piece, period: Period, report: Report) -> Iterator[Block]:
        file = piece.work_folder / f"{period.first}_{period.last}.nc"
        too_large = file.with_suffix(".too-large")
        if not (file.exists() or too_large.exists()):
            try:
                self._retrieve(request_for(piece.cells, period), file, report)
            except _RefusalError as refusal:
                file.with_suffix(".job").unlink(missing_ok=True)
                if period.days == 1 or not _TOO_LARGE.search(str(refusal)):
                    raise InputError(
                        f"The CDS did not deliver {period}: {refusal}. Try again later. {RESUME}"
                    ) from None
                write_bytes(too_large, b"")
        if too_large.exists():
            for half in halves(period):
                yield from self._speeds(piece, half, report)
            return
        try:
            yield from speeds_in(file, piece.cells, period, report)
        except InputError as fault:
            file.unlink()
            file.with_suffix(".job").unlink(missing_ok=True)
            raise InputError(f"The CDS sent an unusable file for {period}. {fault} Try again later. {RESUME}") from None

    def _retrieve(self, request: dict[str, Any], file: Path, report: Report) -> None:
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

    def _earlier_job(self, ticket: Path, report: Report) -> Any:
        """The job of an interrupted run, with its place in the queue, unless the CDS has dropped it."""
        if not ticket.exists():
            return None
        try:
            job = self._ask(lambda: self._client.get_remote(ticket.read_text()), report)
            self._ask(lambda: job.results_ready and job.get_results(), report)
        except _RefusalError:
            return None
        return job

    def _save(self, address: str, size: int, file: Path, report: Report) -> None:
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

    def _ask(self, call: Callable[[], Any], report: Report, reason: str = "") -> Any:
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
            return InputError(f"The CDS does not accept the key in {self._key_place}. Copy it again from {PROFILE}.")
        return _RefusalError(words)

    def _cleaned(self, words: str) -> str:
        """A server's message on one line, and without the key, should it quote that."""
        return " ".join(words.replace(self._key, "(key)").split())[:300].rstrip(".")
