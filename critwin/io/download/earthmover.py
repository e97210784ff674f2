"""ERA5 from Earthmover's free copy on Amazon S3: an Icechunk store whose chunks are small in space and long in time."""

import re
import warnings
from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import xarray as xr

from critwin.errors import InputError
from critwin.io.download.era5_grids import Extract
from critwin.io.download.period import FIRST_DAY, Period
from critwin.io.download.places import GRID_DEGREES, Era5Cells
from critwin.io.download.resources import Resource
from critwin.io.download.service import CREDIT, RESUME, Duration, Piece, Service, TransientError, is_plain_address
from critwin.io.download.waiting import Heartbeat, in_words, watched
from critwin.io.files.opening import user_path
from critwin.io.limits import size_text
from critwin.io.source import Block
from critwin.support.extras import optional
from critwin.support.values import counted

__all__ = ["Earthmover"]

_REGION, _BRANCH, _GROUP = "us-east-1", "main", "single/temporal"

# A plan needs no network, so it relies on this layout. Were it to change, reading would be slower but still right.
_CHUNK_DAYS, _CHUNK_SIDE = 364, 12
_CHUNK_BYTES = _CHUNK_DAYS * 24 * _CHUNK_SIDE**2 * 4
_NORTH_POLE, _COLUMNS = round(90 / GRID_DEGREES), round(360 / GRID_DEGREES)

_BYTES_PER_SECOND = 5_000_000


class Earthmover(Service):
    name = "Earthmover"
    public_url = "s3://earthmover-icechunk-era5/icechunkV2"
    url_variable = "CRITWIN_EARTHMOVER_URL"
    size_wording = "{} before compression"

    _era5: xr.Dataset

    @property
    def licence(self) -> str:
        return f"Licence: CC BY 4.0; credit Earthmover's copy of {CREDIT}."

    def pieces(self, cells: Era5Cells, period: Period, resource: Resource) -> list[Piece]:
        """Each lies within one chunk of each field, so that no chunk is fetched twice."""
        # The store's rows run south from the pole, and its columns east from Greenwich.
        rows, columns = (_NORTH_POLE - cells[:, 0]) // _CHUNK_SIDE, cells[:, 1] % _COLUMNS // _CHUNK_SIDE
        tiles = rows * _COLUMNS + columns
        order = np.argsort(tiles, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1)
        return self._cut(resource, _chunk_spans(period), cells, groups)

    def n_bytes(self, piece: Piece) -> int:
        return len(piece.resource.era5_names) * _CHUNK_BYTES

    def duration(self, pieces: Sequence[Piece]) -> Duration:
        n_bytes = sum(map(self.n_bytes, pieces))
        seconds = n_bytes / _BYTES_PER_SECOND
        return Duration(
            seconds,
            in_words(seconds),
            f"It reads {counted(n_bytes // _CHUNK_BYTES, 'object')}, which takes {in_words(seconds)} at "
            f"{size_text(_BYTES_PER_SECOND)}/s. It needs no key, and can be stopped and resumed.",
        )

    def check_usable(self) -> None:
        icechunk, *_ = (
            optional(module, "earthmover", "Downloading from Earthmover") for module in ("icechunk", "pcodec", "zarr")
        )
        if self.is_public and int(icechunk.__version__.partition(".")[0]) < 2:
            raise InputError(
                f"Earthmover's store needs icechunk 2, which needs Python 3.12 or later; this is icechunk "
                f"{icechunk.__version__}. Install critwin under such a Python, with its extra earthmover. "
                "Or use --service open-meteo."
            )

    def connect(self, period: Period, report: Heartbeat) -> None:
        import icechunk

        try:
            self._era5 = watched(self._opened, report, "Opening Earthmover's store")
            last_hour = self._era5.indexes["valid_time"][-1]
        except (icechunk.IcechunkError, OSError, KeyError) as error:
            raise InputError(
                f"Cannot open Earthmover's ERA5 at {self.url} ({_cause_of(error)}). Check that you are online, "
                f"and the address (--url or {self.url_variable})."
            ) from None
        if period.times()[-1] > last_hour:
            raise InputError(
                f"Earthmover's copy is updated quarterly, and ends at {last_hour:%Y-%m-%d %H:%M}. "
                "Choose an earlier period, or use --service open-meteo."
            )

    def download(self, piece: Piece, report: Heartbeat) -> Iterator[Block]:
        try:
            extract = Extract([self._era5], piece.resource, piece.cells, piece.period)
        except InputError as fault:
            raise InputError(f"The store at {self.url} is not as expected. {fault} Use another --service.") from None
        block = self._retrying(lambda: watched(partial(_whole, extract), report), report)
        # Kept, hours that the store has yet to fill would stay a gap for good.
        if np.isnan(block[-1]).any():
            raise InputError(
                f"Earthmover has no values yet for the end of {piece.period.last}. "
                f"Choose an earlier period, or use --service open-meteo. {RESUME}"
            )
        yield block

    def _is_address(self, url: str) -> bool:
        """A bucket at Amazon, a bucket on another S3 server, or a folder."""
        return is_plain_address(url, ("s3", "http", "https")) if "://" in url else user_path(url).is_dir()

    def _opened(self) -> xr.Dataset:
        import icechunk

        icechunk.set_logs_filter("off")  # Its faults are raised as well.
        warnings.filterwarnings("ignore", "Numcodecs codecs are not in the Zarr version 3 specification")
        session = icechunk.Repository.open(_storage(icechunk, self.url)).readonly_session(_BRANCH)
        return xr.open_zarr(session.store, group=_GROUP, consolidated=False, chunks=None)


def _storage(icechunk: Any, url: str) -> Any:
    if "://" not in url:
        return icechunk.local_filesystem_storage(str(user_path(url)))
    parts = urlsplit(url)
    if parts.scheme == "s3":
        return icechunk.s3_storage(bucket=parts.netloc, prefix=parts.path.strip("/"), region=_REGION, anonymous=True)
    bucket, _, prefix = parts.path.strip("/").partition("/")
    server = {"endpoint_url": f"{parts.scheme}://{parts.netloc}", "allow_http": True, "force_path_style": True}
    return icechunk.s3_storage(bucket=bucket, prefix=prefix, region=_REGION, anonymous=True, **server)


def _whole(extract: Extract) -> Block:
    import icechunk

    try:
        return extract.read(slice(None))
    except (icechunk.IcechunkError, OSError, RuntimeError) as error:  # pcodec raises the last on a damaged chunk.
        raise TransientError(f"did not send a chunk ({_cause_of(error)})") from None


def _cause_of(error: Exception) -> str:
    """Icechunk draws a tree of causes, whose last says most."""
    causes = re.findall(r"^\s*(?:x|×|`->|╰─▶)\s+(.+)", str(error), re.MULTILINE) or [str(error)]
    return " ".join(causes[-1].split())[:200].rstrip(".")


def _chunk_spans(period: Period) -> list[Period]:
    """The period, cut where the store's chunks are."""
    first, last = ((day - FIRST_DAY).days // _CHUNK_DAYS for day in (period.first, period.last))
    starts = [FIRST_DAY + timedelta(days=number * _CHUNK_DAYS) for number in range(first, last + 1)]
    return [
        Period(max(start, period.first), min(start + timedelta(days=_CHUNK_DAYS - 1), period.last)) for start in starts
    ]
