"""NREL's HDF5 layout, as in the WIND Toolkit, the NSRDB and reV's profiles, as a data set whose values stay on disk."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.grids.lazy import lazy_array
from critwin.io.limits import check_memory, check_size

__all__ = ["is_rex", "rex_dataset"]

_NSRDB_WIND_HEIGHT_M = 2


def is_rex(content: h5py.File) -> bool:
    times, meta = content.get("time_index"), content.get("meta")
    return all(isinstance(each, h5py.Dataset) and each.ndim == 1 for each in (times, meta)) and bool(meta.dtype.names)


def rex_dataset(content: h5py.File, path: Path, label: str) -> xr.Dataset:
    """Its sites are left without ids, like a mesh's cells, so that a few can be cut from millions before reading."""
    shape = len(content["time_index"]), len(content["meta"])
    check_size(1, shape[0], label)
    check_memory(content["time_index"].nbytes + 16 * shape[1], f"The index of {label}", "Save a part of it")
    variables = {}
    for name, values in content.items():
        if isinstance(values, h5py.Dataset) and values.shape == shape and values.dtype.kind in "fiu":
            unit = str(_attribute(values, "units", "")).replace("unitless", "")
            attributes: dict[str, Any] = {"units": unit}
            if name == "wind_speed" and ("ghi" in content or "dni" in content):
                attributes["height_m"] = _NSRDB_WIND_HEIGHT_M
            lazy = _unscaled(path, values)
            variables[name] = xr.Variable(("time", "site"), lazy, attributes, {"chunksizes": values.chunks})
    if not variables:
        raise InputError(f"{label} has no values for each row of time_index and of meta. Export the time series too.")
    places = _places(content["meta"], label)
    coordinates: dict[str, Any] = {name: ("site", values) for name, values in places.items()}
    if pd.Index(places["lat"] + 1j * places["lon"]).has_duplicates:  # Places cannot name these sites.
        coordinates["site"] = np.arange(shape[1])
    return xr.Dataset(variables, coordinates | {"time": _times(content["time_index"], label)})


def _times(texts: h5py.Dataset, label: str) -> pd.DatetimeIndex:
    """They are in UTC, whatever zone `meta` gives a site."""
    times = pd.to_datetime([_text(text) for text in texts[:]], utc=True, format="ISO8601", errors="coerce")
    if times.hasnans:
        wrong = _text(texts[int(np.argmax(times.isna()))])
        raise InputError(f"{label}: {wrong!r} in time_index is not a time. Write it as in 2024-01-31 18:00:00.")
    return times


def _places(meta: h5py.Dataset, label: str) -> dict[str, NDArray[np.float64]]:
    columns = {name.lower(): name for name in meta.dtype.names}
    places = {}
    for short, long in (("lat", "latitude"), ("lon", "longitude")):
        if (column := columns.get(long, columns.get(short))) is None:
            raise InputError(f"{label} has no {long} in its table meta. Add that column.")
        places[short] = meta.fields(column)[:].astype(np.float64)
    return places


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _attribute(values: h5py.Dataset, name: str, default: Any) -> Any:
    """The NSRDB puts psm_ before some names."""
    value = np.asarray(values.attrs.get(name, values.attrs.get(f"psm_{name}", default))).item()
    return _text(value) if isinstance(value, bytes) else value


def _unscaled(path: Path, variable: h5py.Dataset) -> Any:
    """Its values, for which the file is opened anew at each read."""
    name, fill = variable.name, float(_attribute(variable, "fill_value", np.nan))
    scale, offset = float(_attribute(variable, "scale_factor", 1)) or 1.0, float(_attribute(variable, "add_offset", 0))

    def read(key: tuple[Any, ...]) -> NDArray[np.float64]:
        with h5py.File(path) as content:
            stored = content[name][key]
        values = np.where(stored == fill, np.nan, stored).astype(np.float64)
        # Unlike in NetCDF, the factor divides. NREL's own reader multiplies only where there is an offset too.
        return values * scale + offset if offset else values / scale

    return lazy_array(variable.shape, np.float64, read)
