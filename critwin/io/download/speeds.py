"""The kept pieces as one xarray object, which reads only the hours that are asked of it."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.core import indexing

from critwin.io.download.plan import HEIGHT_M, Plan

__all__ = ["kept_speeds", "labelled"]


class _Pieces(xr.backends.BackendArray):
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.shape = (plan.period.hours, len(plan.sites))
        self.dtype = np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        rows = np.arange(self.shape[0])[key[0]]
        start, stop = (int(rows.min()), int(rows.max()) + 1) if rows.size else (0, 0)
        block = np.empty((stop - start, self.plan.columns.max() + 1), self.dtype)
        for piece in self.plan.pieces:
            offset = (piece.period.first - self.plan.period.first).days * 24
            first, last = max(start, offset), min(stop, offset + piece.period.hours)
            if first < last:
                block[first - start : last - start, piece.columns] = piece.read(first - offset, last - offset)
        return block[rows - start].take(self.plan.columns[key[1]], axis=-1)


def kept_speeds(plan: Plan) -> xr.DataArray:
    return labelled(indexing.LazilyIndexedArray(_Pieces(plan)), plan.period.times(), plan.sites.index)


def labelled(speeds: Any, times: pd.DatetimeIndex, ids: pd.Index) -> xr.DataArray:
    """Hours by site, with what `load` needs to know of them."""
    values = xr.Variable(("time", "site"), speeds, {"units": "m/s", "height_m": HEIGHT_M})
    coords = {"time": times.tz_localize("UTC"), "site": ids.to_numpy(object)}
    return xr.Dataset({"wind_speed": values}, coords)["wind_speed"]
