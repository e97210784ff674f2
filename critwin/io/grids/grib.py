"""GRIB files, editions 1 and 2, through cfgrib."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from critwin.support.extras import optional

__all__ = ["grib_datasets"]

# Messages that differ in any of these do not fit in one array.
_KIND = ("paramId", "typeOfLevel", "stepType", "stepUnits", "dataType", "gridType", "numberOfPoints")


def grib_datasets(path: Path) -> list[xr.Dataset]:
    """A data set for each kind of message. The file is scanned once, and no index is written beside it."""
    cfgrib = optional("cfgrib", "grib", "Reading GRIB")
    with _as_damage():
        keys = cfgrib.dataset.compute_index_keys(("time", "step", "valid_time"))
        index = cfgrib.dataset.open_fileindex(cfgrib.FileStream(str(path), errors="raise"), "", keys)
        moments: dict[tuple[Any, ...], Counter[tuple[Any, ...]]] = {}
        for values, _ in index.field_ids_index:
            header = dict(zip(index.index_keys, values, strict=True))
            slot = tuple(header.get(key) for key in ("valid_time", "level:float", "number"))
            moments.setdefault(tuple(header[key] for key in _KIND), Counter())[slot] += 1
        datasets = []
        for kind, counts in moments.items():
            # One time axis would hide forecasts that overlap.
            time_dims = ("valid_time",) if max(counts.values()) == 1 else ("time", "step")
            part = index.subindex(dict(zip(_KIND, kind, strict=True)))
            datasets.append(_dataset(cfgrib.dataset.open_from_index(part, time_dims=time_dims, errors="raise")))
        return datasets


def _dataset(content: Any) -> xr.Dataset:
    variables = {}
    for name, each in content.variables.items():
        data, encoding = each.data, {}
        if hasattr(data, "geo_ndim"):
            # A message is decoded whole, like a chunk.
            encoding = {"chunksizes": (1,) * (len(data.shape) - data.geo_ndim) + data.shape[-data.geo_ndim :]}
            data = indexing.LazilyIndexedArray(_Messages(data))
        variables[name] = xr.Variable(each.dimensions, data, each.attributes, encoding)
    return xr.decode_cf(xr.Dataset(variables, attrs=content.attributes), decode_timedelta=False)


class _Messages(BackendArray):
    def __init__(self, array: Any) -> None:
        self._array, self.shape, self.dtype = array, array.shape, array.dtype

    def __getitem__(self, key: Any) -> Any:
        with _as_damage():
            return indexing.explicit_indexing_adapter(
                key, self.shape, indexing.IndexingSupport.BASIC, self._array.__getitem__
            )


@contextmanager
def _as_damage() -> Iterator[None]:
    """ecCodes' errors derive from no built-in kind."""
    eccodes = optional("eccodes", "grib", "Reading GRIB")
    try:
        yield
    except eccodes.CodesInternalError as error:
        raise OSError(str(error)) from error
