"""What a data set holds."""

import numpy as np

from critwin.dataset import Dataset
from critwin.figures.theme import region_colours
from critwin.study import Study
from critwin.table import Column, Table, count_column, share_column
from critwin.values import counted, percent
from critwin.wording import region_label

__all__ = ["facts", "regions_table"]


def regions_table(study: Study) -> Table:
    data, colours = study.data, region_colours(study.whole.regions)
    rows = [
        [region_label(region), len(data.regions[region]), data.mean_capacity_factor(data.regions[region])]
        for region in study.regions
    ]
    columns = [Column("Region"), count_column("Sites"), share_column("Mean capacity factor")]
    return Table(columns, rows, [colours[region] for region in study.regions])


def facts(data: Dataset) -> dict[str, str]:
    """Period, wind speed and gaps, by label."""
    provenance = data.provenance
    found = {
        "Period": f"{data.time[0]:%Y-%m-%d %H:%M} to {data.time[-1]:%Y-%m-%d %H:%M} UTC",
        "Time steps": f"{data.n_steps:,} of {data.step_hours:g} h",
    }
    if provenance.mean_wind_speed is not None:
        height = f" at {provenance.height_m:g} m" if provenance.height_m else ", at each site’s own height"
        found["Mean wind speed"] = f"{provenance.mean_wind_speed:.2f} m/s{height}"
    missing = 1 - data.steps_with_data.sum() / data.levels.size
    sites = counted(len(np.unique(data.gaps[:, 0])), "site")
    found["Gaps that remain"] = f"{percent(missing)} of the values, at {sites}" if missing else "none"
    return found
