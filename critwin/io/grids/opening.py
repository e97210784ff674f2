"""NetCDF, HDF5, Zarr and GRIB as xarray data sets whose values stay on disk."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import xarray as xr

from critwin.compute import cluster
from critwin.errors import InputError
from critwin.io.files.opening import damaged, first_bytes, is_netcdf
from critwin.io.files.self_contained import check_hdf5, check_zarr
from critwin.io.grids.calendars import decoded_times, with_real_dates
from critwin.io.grids.declared import check_axes
from critwin.io.grids.lazy import lazy_array
from critwin.io.grids.rex import is_rex, rex_dataset
from critwin.support.extras import optional

__all__ = ["Arrays", "in_memory", "open_arrays"]

# Messages that differ in any of these do not fit in one array.
_GRIB_KIND = ("paramId", "typeOfLevel", "stepType", "stepUnits", "dataType", "gridType", "numberOfPoints")


@dataclass(frozen=True, eq=False)
class Arrays:
    """A data set, and where it is from."""

    dataset: xr.Dataset
    label: str
    origin: str
    path: Path | None = None
    close: Callable[[], None] = lambda: None
    calendar: str = ""
    """The calendar in which its times were given, if NumPy's dates could not hold them."""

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
    return _in_real_dates(Arrays(data, "The xarray object", "xarray object"))


def _in_real_dates(file: Arrays) -> Arrays:
    dataset, calendar = with_real_dates(file.dataset, file.label)
    return replace(file, dataset=dataset, calendar=calendar)


def open_arrays(path: Path, label: str) -> list[Arrays]:
    """The data sets of a file or a Zarr folder. GRIB has one for each variable."""
    if path.is_dir():
        zarr = optional("zarr", "zarr", "Reading Zarr")
        with _in_words(label):
            check_zarr(path, label)
            check_axes(dict(zarr.open_group(path, mode="r").arrays()), label)
        return [_opened(path, label, "Zarr store", "zarr")]
    head = first_bytes(path)
    if head.startswith(b"CDF\x05"):
        raise InputError(f"{label} is NetCDF in the CDF-5 variant. Convert it with: nccopy -k nc4 IN OUT")
    if is_netcdf(head):
        if not head.startswith(b"CDF"):
            with _in_words(label), h5py.File(path) as content:
                check_hdf5(content, label)
                check_axes({name: each for name, each in content.items() if isinstance(each, h5py.Dataset)}, label)
                if is_rex(content):
                    return [Arrays(rex_dataset(content, path.absolute(), label), label, "NREL HDF5 file", path)]
                if _is_foreign(content):
                    raise InputError(
                        f"{label} is HDF5, but neither NetCDF nor in NREL's layout. Save it as NetCDF or CSV; "
                        "PyPSA does so with export_to_netcdf."
                    )
        return [_opened(path, label, "NetCDF file", "scipy" if head.startswith(b"CDF") else "h5netcdf")]
    with _in_words(label):
        return [Arrays(dataset, label, "GRIB file", path) for dataset in _grib_datasets(path)]


def _is_foreign(content: h5py.File) -> bool:
    """NetCDF marks the file, or at least its dimensions."""
    has_dimensions = any(isinstance(each, h5py.Dataset) and each.is_scale for each in content.values())
    return "_NCProperties" not in content.attrs and not has_dimensions


def _opened(path: Path, label: str, origin: str, engine: str) -> Arrays:
    chunks: Any = {} if engine == "zarr" and cluster.is_connected() else None
    with (
        _in_words(label),
        xr.open_dataset(path.absolute(), engine=engine, cache=False, decode_cf=False, chunks=chunks) as raw,
    ):
        dataset = decoded_times(xr.decode_cf(raw, decode_times=False, decode_timedelta=False), label)
        # Closing a data set makes it forget how to, so the file's own closer is kept.
        return _in_real_dates(Arrays(dataset, label, origin, path, raw._close or raw.close))


@contextmanager
def _in_words(label: str) -> Iterator[None]:
    """The libraries raise all of these for a damaged file, and warn of what a user cannot act on."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError, EOFError) as error:
        raise damaged(label) from error


def _grib_datasets(path: Path) -> list[xr.Dataset]:
    """A data set for each kind of message. The file is scanned once, and no index is written beside it."""
    cfgrib = optional("cfgrib", "grib", "Reading GRIB")
    with _as_damage():
        keys = cfgrib.dataset.compute_index_keys(("time", "step", "valid_time"))
        index = cfgrib.dataset.open_fileindex(cfgrib.FileStream(str(path), errors="raise"), "", keys)
        moments: dict[tuple[Any, ...], Counter[tuple[Any, ...]]] = {}
        for values, _ in index.field_ids_index:
            header = dict(zip(index.index_keys, values, strict=True))
            slot = tuple(header.get(key) for key in ("valid_time", "level:float", "number"))
            moments.setdefault(tuple(header[key] for key in _GRIB_KIND), Counter())[slot] += 1
        datasets = []
        for kind, counts in moments.items():
            # One time axis would hide forecasts that overlap.
            time_dims = ("valid_time",) if max(counts.values()) == 1 else ("time", "step")
            part = index.subindex(dict(zip(_GRIB_KIND, kind, strict=True)))
            datasets.append(_grib_dataset(cfgrib.dataset.open_from_index(part, time_dims=time_dims, errors="raise")))
        return datasets


def _grib_dataset(content: Any) -> xr.Dataset:
    variables = {}
    for name, each in content.variables.items():
        data, encoding = each.data, {}
        if hasattr(data, "geo_ndim"):
            # A message is decoded whole, like a chunk.
            encoding = {"chunksizes": (1,) * (len(data.shape) - data.geo_ndim) + data.shape[-data.geo_ndim :]}
            data = lazy_array(data.shape, data.dtype, partial(_decoded, data))
        variables[name] = xr.Variable(each.dimensions, data, each.attributes, encoding)
    return xr.decode_cf(xr.Dataset(variables, attrs=content.attributes), decode_timedelta=False)


def _decoded(messages: Any, key: tuple[Any, ...]) -> Any:
    with _as_damage():
        return messages[key]


@contextmanager
def _as_damage() -> Iterator[None]:
    """ecCodes' errors derive from no built-in kind."""
    eccodes = optional("eccodes", "grib", "Reading GRIB")
    try:
        yield
    except eccodes.CodesInternalError as error:
        raise OSError(str(error)) from error
