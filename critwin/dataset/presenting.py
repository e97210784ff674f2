"""A data set as a notebook's summary, and as an xarray object."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from critwin.support.summary import Summary
from critwin.support.values import counted

if TYPE_CHECKING:
    import xarray as xr

    from critwin.dataset import Dataset

__all__ = ["as_xarray", "summary_of"]

_VALUES_TO_SHOW_MEANS = 200_000_000  # A summary must not wait for a pass over gigabytes.


def summary_of(data: "Dataset") -> Summary:
    period = f"{data.time[0]:%Y-%m-%d %H:%M} to {data.time[-1]:%Y-%m-%d %H:%M} UTC"
    facts = [("Time", f"{period}, {counted(data.n_steps, 'step')} of {data.step_hours:g} h")]
    if demand := data.demand:
        facts.append(("Demand", f"{demand.label}; {demand.mean_mw:,.0f} MW on average"))
    regions = data.groups | data.regions
    table = pd.DataFrame({"sites": map(len, regions.values())}, list(regions))
    if data.levels.size <= _VALUES_TO_SHOW_MEANS:
        table["mean_capacity_factor"] = list(map(data.mean_capacity_factor, regions.values()))
    about = data.provenance
    return Summary(about.name, f"{counted(data.n_sites, 'site')}. {about.label}.", facts, table, about.notes)


def as_xarray(data: "Dataset") -> "xr.Dataset":
    import xarray as xr  # Late, since most commands do without it.

    variables: dict[str, Any] = {"capacity_factor": (("time", "site"), data.capacity_factors(), {"units": "1"})}
    if data.demand:
        variables["demand"] = ("time", data.demand.mw.copy(), {"units": "MW", "source": data.demand.label})
    coords: dict[str, Any] = {"time": data.time.to_numpy(), "site": data.sites.index.to_numpy()}
    for column, values in data.sites.items():
        name = f"site_{column}" if column in coords or column in variables else str(column)
        coords[name] = ("site", values.to_numpy(copy=True))
    about = data.provenance
    attrs = {"title": about.name, "source": about.label, "history": "\n".join(about.notes)}
    return xr.Dataset(variables, coords, attrs | {"synthetic": int(about.synthetic)})
