"""What a view is made of, and the parts that several views share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.figures.theme import Figure
from critwin.siting.result import SitingResult
from critwin.table import Column, Table, number_column, share_column
from critwin.values import counted

__all__ = ["Stat", "View", "critical_count", "site_rows"]


@dataclass(frozen=True)
class Stat:
    """One headline number."""

    label: str
    value: str
    detail: str = ""
    colour: str = ""

    def __str__(self) -> str:
        return f"{self.label}: {self.value} ({self.detail})"


View = dict[str, str | Figure | Table | list[Stat]]
"""Parts by name."""


def critical_count(result: SitingResult) -> str:
    return f"{result.critical_windows:,} of {counted(result.windows, 'window')} critical"


def site_rows(
    data: Dataset,
    sites: NDArray[np.intp],
    shares: Mapping[str, NDArray[np.float64]],
    lead: tuple[Column, Sequence[object]] | None = None,
) -> Table:
    """Sites with what is known of them, then a column for each of `shares`, which hold a value per site of the data."""
    known = data.sites.iloc[sites]
    columns = [lead] if lead else []
    columns.append((Column("Site"), list(known.index)))
    if (known["name"] != known.index).any():
        columns.append((Column("Name"), list(known["name"])))
    if known["region"].nunique() > 1:
        columns.append((Column("Region"), list(known["region"])))
    if known["lat"].notna().any() and not known["name"].str.contains("°").all():
        columns += [
            (number_column("Lat. °", 2), list(known["lat"])),
            (number_column("Lon. °", 2), list(known["lon"])),
        ]
    columns += [(share_column(label), values[sites].tolist()) for label, values in shares.items()]
    return Table([column for column, _ in columns], list(zip(*(values for _, values in columns), strict=True)))
