"""Carrying a plan out."""

import shutil
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.download.plan import Plan
from critwin.io.download.resources import HEIGHT_M, SOLAR, Resource
from critwin.io.grids.lazy import lazy_array
from critwin.io.limits import check_room
from critwin.io.loading import load
from critwin.io.options import ReadOptions
from critwin.support.progress import Progress, silent

__all__ = ["check_options", "fetch"]

_MADE_UP = {"wind_speed_100m": 8.0, "shortwave_radiation": 0.0, "direct_radiation": 0.0, "temperature_2m": 15.0}


def fetch(plan: Plan, progress: Progress = silent, **read_options: Any) -> Dataset:
    """Download what the cache lacks, and convert it with the wind and solar options of `load`.

    `progress` is called at least once a second, and may raise to cancel: a later call resumes.
    """
    check_options(plan, **read_options)
    _download(plan, progress)
    shape = (plan.period.hours, len(plan.sites))
    # The kept pieces as arrays, which read only the hours that are asked of them.
    kept = {
        name: lazy_array(shape, np.float32, partial(_read, plan, resource, position))
        for resource in plan.resources
        for position, name in enumerate(resource.units)
    }
    data = _converted(plan, kept, plan.period.times(), progress=progress, **read_options)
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
    values = {name: np.full((2, len(plan.sites)), _MADE_UP[name]) for each in plan.resources for name in each.units}
    unscaled = {name: value for name, value in read_options.items() if name != "scale_to"}
    _converted(plan, values, plan.period.times()[:2], **unscaled)


def _converted(plan: Plan, values: Mapping[str, Any], times: pd.DatetimeIndex, **keywords: Any) -> Dataset:
    """`values` are hours by site for each of the plan's variables, and `keywords` are those of `load`."""
    units = {name: unit for resource in plan.resources for name, unit in resource.units.items()}
    variables = {name: xr.Variable(("time", "site"), values[name], {"units": unit}) for name, unit in units.items()}
    weather = xr.Dataset(variables, {"time": times.tz_localize("UTC"), "site": plan.sites.index.to_numpy(object)})
    if SOLAR not in plan.resources:
        return load(weather.assign_attrs(height_m=HEIGHT_M), plan.sites, **keywords)
    places = {name: ("site", plan.sites[name].to_numpy(float)) for name in ("lat", "lon")}
    return load(weather.assign_coords(places), plan.sites, resource=plan.resource, **keywords)


def _download(plan: Plan, progress: Progress) -> None:
    task, missing = f"Downloading from {plan.service.name}", plan.missing
    if not missing:
        return
    plan.service.check_usable()
    check_room(plan.service.folder, sum(piece.n_bytes for piece in missing), "The download")
    total = sum(piece.n_values for piece in plan.pieces)
    done = total - sum(piece.n_values for piece in missing)

    def report(reason: str) -> None:
        progress(reason or task, done / total)

    plan.service.connect(plan.period, report)
    for piece in missing:
        piece.keep(plan.service.download(piece, report))
        shutil.rmtree(piece.work_folder, ignore_errors=True)
        done += piece.n_values
        report("")


def _read(plan: Plan, resource: Resource, position: int, key: tuple[Any, ...]) -> Any:
    """Hours by site of the resource's variable at `position`."""
    rows = np.arange(plan.period.hours)[key[0]]
    start, stop = (int(rows.min()), int(rows.max()) + 1) if rows.size else (0, 0)
    block = np.empty((stop - start, plan.columns.max() + 1), np.float32)
    for piece in plan.pieces:
        offset = (piece.period.first - plan.period.first).days * 24
        first, last = max(start, offset), min(stop, offset + piece.period.hours)
        if piece.resource is resource and first < last:
            values = piece.read(first - offset, last - offset)[:, position]
            block[first - start : last - start, piece.columns] = values
    return block[rows - start].take(plan.columns[key[1]], axis=-1)
