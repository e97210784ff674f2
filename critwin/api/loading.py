"""The public function that reads data."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from critwin.api.keywords import FilePath, GivenDemand, Names, Power
from critwin.api.public import public
from critwin.dataset import Dataset
from critwin.io import loading
from critwin.support.progress import Progress, showing

__all__ = ["load"]


@public
def load(
    source: Any,
    sites: FilePath | pd.DataFrame | None = None,
    *,
    demand: GivenDemand | None = None,
    # Values
    unit: str | None = None,
    variable: Names | None = None,
    resource: str | None = None,
    capacity: Power | None = None,
    scale: float | None = None,
    missing: Names | float = (),
    pick: Names | Mapping[str, Any] = (),
    max_gap: float = 6.0,
    # Rows and columns
    sheet: str | None = None,
    header_row: int | str | None = None,
    time_column: Names | None = None,
    site_column: Names | None = None,
    where: Names | Mapping[str, Any] = (),
    # Dates and text
    timezone: str | None = None,
    date_order: str | None = None,
    time_convention: str | None = None,
    start: str | datetime | None = None,
    step: str | timedelta | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    # Sites and regions
    country: Names = (),
    box: Names | Mapping[str, Any] = (),
    geojson: FilePath | None = None,
    region_name: Names = (),
    land_only: bool = False,
    thin: int = 1,
    # Wind
    height: float | None = None,
    hub_height: float | None = None,
    shear: float | None = None,
    turbine: Names | Mapping[str, str] = (),
    power_curve: FilePath | None = None,
    cut_out: float | None = None,
    smoothing: bool = True,
    scale_to: float | Names | Mapping[str, float] = (),
    # Solar
    tilt: float | None = None,
    azimuth: float | None = None,
    # A table of demand
    demand_column: Names | None = None,
    demand_unit: str | None = None,
    demand_timezone: str | None = None,
    repeat_demand: bool = False,
    demand_area_column: Names | None = None,
    demand_where: Names | Mapping[str, Any] = (),
    demand_sheet: str | None = None,
    demand_header_row: int | str | None = None,
    demand_time_column: Names | None = None,
    demand_date_order: str | None = None,
    demand_time_convention: str | None = None,
    demand_start: str | datetime | None = None,
    demand_step: str | timedelta | None = None,
    demand_decimal: str | None = None,
    demand_encoding: str | None = None,
    demand_missing: Names | float = (),
    demand_scale: float | None = None,
    progress: Progress | bool = True,
) -> Dataset:
    """Read capacity factors, power, wind speeds or irradiance, and turn them into capacity factors.

    An option that is None is taken from the file or the site table, or else has the default that is named here.

    Parameters
    ----------
    source
        A file, a folder, a pattern, a stored data set, "demo" (synthetic), "europe" (real), a pandas DataFrame, an
        xarray object, a `Dataset`, or a list of these.
    sites
        A site table, as a path or a DataFrame: a row per `site`, with columns such as `lat`, `lon` and `region`.
    demand
        A flat power in MW or such as "50GW", a table's path, or a pandas Series or DataFrame with times.
    height
        Of the wind speeds above ground, in metres, where neither file nor site table gives one. The default is the
        hub height.

    Returns
    -------
    Dataset
        Its `provenance.notes` list all that was assumed or altered. Input that cannot be used raises `InputError`.

    Examples
    --------
    >>> critwin.load("europe")
    <Dataset 'Europe 2012: wind and solar': 68 sites x 8760 steps>

    Made-up wind speeds, measured at 10 m:

    >>> import pandas as pd
    >>> hours = pd.date_range("2020-01-01", periods=4, freq="h")
    >>> speeds = pd.DataFrame({"Coast": [3.0, 5.0, 7.0, 9.0], "Hill": [6.0, 4.0, 2.0, 1.0]}, hours)
    >>> critwin.load(speeds, unit="m/s", height=10, hub_height=120).to_frame().round(2)
    site                 Coast  Hill
    time
    2020-01-01 00:00:00   0.09  0.60
    2020-01-01 01:00:00   0.42  0.24
    2020-01-01 02:00:00   0.75  0.02
    2020-01-01 03:00:00   0.92  0.00
    """
    arguments = dict(locals())
    with showing(progress, "Loading") as report:
        return loading.load(**arguments | {"progress": report})
