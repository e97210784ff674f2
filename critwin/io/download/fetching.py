"""Carrying a plan out."""

import shutil
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.core import indexing

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.download.plan import HEIGHT_M, Plan
from critwin.io.limits import check_room
from critwin.io.loading import load
from critwin.io.options import ReadOptions
from critwin.support.progress import Progress, silent

__all__ = ["check_options", "fetch"]


def fetch(plan: Plan, progress: Progress = silent, **read_options: Any) -> Dataset:
    """Download what the cache lacks, and convert it with the wind options of `load`.

    `progress` is called at least once a second, and may raise to cancel: a later call resumes.
    """
    check_options(plan, **read_options)
    _download(plan, progress)
    data = load(_kept_speeds(plan), plan.sites, progress=progress, **read_options)
    about = data.provenance
    provenance = replace(
        about,
        name=plan.name,
        origin=f"ERA5 via {plan.service.name}",
        notes=(*plan.notes, *about.notes, plan.service.licence),
        details=about.details | {"sources": [plan.service.url]},
    )
    return replace(data, provenance=provenance)


def check_options(plan: Plan, **read_options: Any) -> None:
    """Convert two made-up hours, so that a misspelt turbine is refused before hours of downloading."""
    if ReadOptions.from_keywords(read_options).height not in (None, HEIGHT_M):
        raise InputError(
            f"The downloaded speeds are at {HEIGHT_M} m. Leave --height out, or did you mean --hub-height?"
        )
    speeds = _labelled(np.full((2, len(plan.sites)), 8.0), plan.period.times()[:2], plan.sites.index)
    load(speeds, plan.sites, **{name: value for name, value in read_options.items() if name != "scale_to"})


def _download(plan: Plan, progress: Progress) -> None:
    task, missing = f"Downloading from {plan.service.name}", plan.missing
    check_room(plan.service.folder, sum(piece.n_bytes for piece in missing), "The download")
    total = sum(piece.n_values for piece in plan.pieces)
    done = total - sum(piece.n_values for piece in missing)

    def report(reason: str) -> None:
        progress(reason or task, done / total)

    for piece in missing:
        piece.keep(plan.service.download(piece, report))
        shutil.rmtree(piece.work_folder, ignore_errors=True)
        done += piece.n_values
        report("")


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


def _kept_speeds(plan: Plan) -> xr.DataArray:
    """The kept pieces as one object, which reads only the hours that are asked of it."""
    return _labelled(indexing.LazilyIndexedArray(_Pieces(plan)), plan.period.times(), plan.sites.index)


def _labelled(speeds: Any, times: pd.DatetimeIndex, ids: pd.Index) -> xr.DataArray:
    """Hours by site, with what `load` needs to know of them."""
    values = xr.Variable(("time", "site"), speeds, {"units": "m/s", "height_m": HEIGHT_M})
    coords = {"time": times.tz_localize("UTC"), "site": ids.to_numpy(object)}
    return xr.Dataset({"wind_speed": values}, coords)["wind_speed"]
