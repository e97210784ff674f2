"""NetCDF, Zarr and GRIB as xarray data sets whose values stay on disk."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import xarray as xr

from critwin.compute import cluster
from critwin.errors import InputError
from critwin.io.files.opening import first_bytes
from critwin.io.files.self_contained import check_hdf5, check_zarr
from critwin.io.grids.grib import grib_datasets
from critwin.io.grids.signatures import is_netcdf
from critwin.support.extras import optional

__all__ = ["Arrays", "in_memory", "open_arrays"]


@dataclass(frozen=True, eq=False)
class Arrays:
    """A data set, and where it is from."""

    dataset: xr.Dataset
    label: str
    origin: str
    path: Path | None = None
    close: Callable[[], None] = lambda: None

    @contextmanager
    def reading(self) -> Iterator[None]:
        """xarray reopens a closed file on demand, so hundreds of files need only one handle."""
        try:
            with _in_words(self.label) if self.path else nullcontext():
                yield
        finally:
            self.close()


def in_memory(data: xr.Dataset | xr.DataArray) -> Arrays:
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name="values" if data.name is None else data.name)
    return Arrays(data, "The xarray object", "xarray object")


def open_arrays(path: Path, label: str) -> list[Arrays]:
    """The data sets of a file or a Zarr folder. GRIB has one for each variable."""
    if path.is_dir():
        optional("zarr", "zarr", "Reading Zarr")
        with _in_words(label):
            check_zarr(path, label)
        return [_opened(path, label, "Zarr store", "zarr")]
    head = first_bytes(path)
    if head.startswith(b"CDF\x05"):
        raise InputError(f"{label} is NetCDF in the CDF-5 variant. Convert it with: nccopy -k nc4 IN OUT")
    if is_netcdf(head):
        if not head.startswith(b"CDF"):
            with _in_words(label), h5py.File(path) as content:
                check_hdf5(content, label)
        return [_opened(path, label, "NetCDF file", "scipy" if head.startswith(b"CDF") else "h5netcdf")]
    with _in_words(label):
        return [Arrays(dataset, label, "GRIB file", path) for dataset in grib_datasets(path)]


def _opened(path: Path, label: str, origin: str, engine: str) -> Arrays:
    chunks: Any = {} if engine == "zarr" and cluster.is_connected() else None
    with (
        _in_words(label),
        xr.open_dataset(path.absolute(), engine=engine, cache=False, decode_cf=False, chunks=chunks) as raw,
    ):
        if any(str(each.attrs.get("units")).lower().startswith("months since") for each in raw.coords.values()):
            raise InputError(f"{label} has monthly steps, too coarse for critical windows. Use steps of a day or less.")
        masked = xr.decode_cf(raw, decode_times=False, decode_timedelta=False)
        try:
            dataset = xr.decode_cf(
                masked, decode_times=xr.coders.CFDatetimeCoder(use_cftime=False), decode_timedelta=False
            )
        except (ValueError, OverflowError):
            raise InputError(
                f"{label} has times that are not real dates. Save them in the standard calendar, "
                "with units such as 'hours since 2020-01-01'."
            ) from None
        # Closing a data set makes it forget how to, so the file's own closer is kept.
        return Arrays(dataset, label, origin, path, raw._close or raw.close)


@contextmanager
def _in_words(label: str) -> Iterator[None]:
    """The libraries raise all of these for a damaged file, and warn of what a user cannot act on."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError, EOFError) as error:
        raise InputError(f"{label} is cut short or damaged. Copy or download it again.") from error
