"""NetCDF files, classic and version 4."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from critwin.errors import InputError
from critwin.io.files import first_bytes
from critwin.io.options import ReadOptions
from critwin.io.source import Block, Rows, Source
from critwin.progress import Progress

__all__ = ["is_netcdf", "open_netcdf"]

_ENGINES = {b"CDF\x01": "scipy", b"CDF\x02": "scipy", b"\x89HDF": "h5netcdf"}


def is_netcdf(head: bytes) -> bool:
    return head[:4] in _ENGINES


@contextmanager
def open_netcdf(path: Path, options: ReadOptions, progress: Progress) -> Iterator[Source]:
    import xarray as xr

    from critwin.io.grids.arrays import array_source

    head = first_bytes(path)
    with path.open("rb") as file:
        if file.read(4) != head[:4]:
            raise InputError(f"{path.name} is a gzipped NetCDF file. Unpack it first.")
    with _in_words(path):
        raw = xr.open_dataset(path, engine=_ENGINES[head[:4]], cache=False, decode_times=False, decode_timedelta=False)
    with raw:
        try:
            dataset = xr.decode_cf(
                raw, decode_times=xr.coders.CFDatetimeCoder(use_cftime=False), decode_timedelta=False
            )
        except (ValueError, OverflowError):
            raise InputError(
                f"{path.name} has times that are not real dates. Save them in the standard calendar, "
                "with units such as 'hours since 2020-01-01'."
            ) from None
        with _in_words(path):
            source = array_source(dataset, options, path.name)

        def read(rows: Rows) -> Block:
            with _in_words(path):
                return source.read(rows)

        yield replace(source, origin="NetCDF file", files=(path.name,), read=read)


@contextmanager
def _in_words(path: Path) -> Iterator[None]:
    """The NetCDF libraries raise all of these for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
        raise InputError(f"{path.name} is cut short, damaged or not NetCDF. Copy or download it again.") from error
