"""PyPSA's NetCDF export, which keeps the times, the carriers and the places in variables beside the series."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from critwin.dataset import row_blocks
from critwin.dataset.technologies import technologies_of
from critwin.errors import InputError
from critwin.io.grids.opening import Arrays
from critwin.io.grids.site_lists import listed_source
from critwin.io.naming import named_positions
from critwin.io.options import ReadOptions
from critwin.io.source import Source
from critwin.support.values import counted, listing

__all__ = ["is_network", "network_source"]

_AVAILABILITY = "generators_t_p_max_pu"
_TIMES = ("snapshots_timestep", "snapshots_snapshot", "snapshots_name", "snapshots")  # By PyPSA's version and use.
_FUELS = re.compile(r"(?<![a-z])(nuclear|coal|lignite|gas|[oc]cgt|oil|diesel|biomass|waste|load)(?![a-z])", re.I)


def is_network(dataset: xr.Dataset) -> bool:
    return "snapshots" in dataset.dims and any(str(dim).endswith("_i") for dim in dataset.dims)


def network_source(file: Arrays, options: ReadOptions) -> Source:
    """The generators' availability. `--variable` names another series, or some of the generators."""
    dataset = _with_times(file.dataset, options, file.label)
    name, generators = _wanted(dataset, options.variable, file.label)
    series = dataset[[name]]
    if name == _AVAILABILITY:
        series[name] = series[name].assign_attrs(units="1")
    source = listed_source(replace(file, dataset=series, origin="PyPSA export"), name, options)
    if name.startswith("generators_t_"):
        source = _described(source, dataset)
    if generators:
        source = source.keeping(source.sites.index.isin(generators))
    return _of_the_weather(source) if name == _AVAILABILITY else source


def _with_times(dataset: xr.Dataset, options: ReadOptions, label: str) -> xr.Dataset:
    """With dates for snapshots, and only the investment period that `--pick` names."""
    name = next((name for name in _TIMES if name in dataset.variables and dataset[name].dtype.kind in "MOU"), None)
    if name is None:
        raise InputError(f"{label} has snapshots that are numbered, not dated. Give them dates with set_snapshots.")
    dataset = dataset.assign_coords(snapshots=dataset[name].variable.to_base_variable())
    if "snapshots_period" not in dataset:
        return dataset
    periods = dataset["snapshots_period"].to_numpy().astype(str)
    picks = {key.strip().lower(): value.strip() for key, _, value in (text.partition("=") for text in options.pick)}
    if "period" not in picks and dataset.indexes["snapshots"].is_unique:
        return dataset
    if picks.get("period") not in periods:
        raise InputError(
            f"{label} has the investment periods {listing(pd.unique(periods), 12)}. "
            f"Choose one, as in --pick period={periods[0]}."
        )
    return dataset.isel(snapshots=np.flatnonzero(periods == picks["period"]))


def _wanted(dataset: xr.Dataset, variable: str | None, label: str) -> tuple[str, list[str]]:
    """The series to read, and which of its generators, if not all."""
    series = [str(name) for name, values in dataset.data_vars.items() if values.ndim == 2 and "_t_" in str(name)]
    if not variable:
        if _AVAILABILITY in series:
            return _AVAILABILITY, []
        others = f", or name one of {listing(series, 12)} with --variable" if series else ""
        raise InputError(
            f"{label} is a PyPSA network in which no generator has a series of p_max_pu. Export it with those{others}."
        )
    generators = list(_texts(dataset, f"{_AVAILABILITY}_i")) if _AVAILABILITY in series else []
    known = [*series, *generators]
    named = [known[at] for at in named_positions(variable, known, "--variable", label, "variable or generator")]
    if not (named_series := [name for name in named if name in series]):
        return _AVAILABILITY, named
    if len(named) > 1:
        raise InputError(f"--variable names {listing(named)} in {label}. Name one series, or only generators.")
    return named_series[0], []


def _texts(dataset: xr.Dataset, name: str) -> pd.Index:
    return pd.Index(dataset[name].to_numpy().astype(str)).str.normalize("NFC").str.strip()


def _column(dataset: xr.Dataset, components: str, name: str) -> pd.Series:
    """An attribute by the names of the components. PyPSA leaves out one that is at its default throughout."""
    if (variable := f"{components}_{name}") not in dataset or f"{components}_i" not in dataset.variables:
        return pd.Series(dtype=object)
    values = dataset[variable].to_numpy() if dataset[variable].dtype.kind in "fiu" else _texts(dataset, variable)
    column = pd.Series(np.asarray(values), _texts(dataset, f"{components}_i"))
    return column[~column.index.duplicated()]


def _described(source: Source, dataset: xr.Dataset) -> Source:
    """With each generator's carrier, and the place of its bus."""
    ids = source.sites.index
    buses = _column(dataset, "generators", "bus").reindex(ids)
    lon, lat = (_column(dataset, "buses", axis).reindex(buses).fillna(0).to_numpy(float) for axis in "xy")
    if "generators_lat" in dataset and "generators_lon" in dataset:  # As critwin exports them.
        lon, lat = (_column(dataset, "generators", axis).reindex(ids).to_numpy(float) for axis in ("lon", "lat"))
    unplaced = (lat == 0) & (lon == 0)  # PyPSA's default.
    if (abs(lat) > 90).any() or (abs(lon) > 180).any():
        unplaced[:] = True
        source = source.noting("The buses' x and y are not in degrees, so the sites have no places.")
    by_name = technologies_of(pd.DataFrame({"technology": ids}, ids))
    carriers = _column(dataset, "generators", "carrier").reindex(ids).replace("", np.nan).fillna(by_name)
    sites = source.sites.assign(
        lat=np.where(unplaced, np.nan, lat), lon=np.where(unplaced, np.nan, lon), technology=carriers.astype("str")
    )
    return replace(source, sites=sites)


def _of_the_weather(source: Source) -> Source:
    """Without the plants whose availability is firm, or follows their maintenance."""
    burns = source.sites["technology"].map(lambda carrier: bool(_FUELS.search(carrier))).to_numpy(bool)
    constant = _is_constant(source)
    if (burns | constant).all():
        raise InputError(
            f"{source.label} has no generator whose p_max_pu follows the weather. Export it with its wind and solar."
        )
    for left_out, reason in ((constant, "with a constant p_max_pu"), (burns & ~constant, "of other fuels")):
        if len(ids := source.sites.index[left_out]):
            source = source.noting(f"Left out {counted(len(ids), 'generator')} {reason}: {listing(ids)}.")
    return source.keeping(~(burns | constant))


def _is_constant(source: Source) -> NDArray[np.bool_]:
    low = high = np.full(len(source.sites), np.nan)
    for rows in row_blocks(len(source.time), len(source.sites)):
        block = source.read(rows)
        low, high = np.fmin(low, np.fmin.reduce(block)), np.fmax(high, np.fmax.reduce(block))
    return low == high
