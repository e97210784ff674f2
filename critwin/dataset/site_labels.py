"""What follows from a site table. Users edit that table in place, so it is worked out anew when they have."""

from functools import cached_property

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import NDArray

from critwin.dataset.technologies import TECHNOLOGIES, technologies_of
from critwin.errors import InputError

__all__ = ["ALL", "SiteLabels"]

ALL = "all"
"""The union of all regions."""

_RELABEL = "To relabel sites, use critwin.load(data, sites=TABLE); to remove some, use data.without(IDS)."


class SiteLabels:
    def __init__(self, sites: pd.DataFrame, ids: pd.Index) -> None:
        """`ids` are those that the values' columns had at first."""
        self.table = sites.copy()
        was_at = ids.get_indexer(sites.index) if ids.is_unique else np.arange(len(sites))
        if len(sites) != len(ids) or not ((was_at < 0) | (was_at == np.arange(len(ids)))).all():
            raise InputError(f"The rows of data.sites were moved, added or removed, but not their values. {_RELABEL}")
        if absent := {"name", "region", "lat", "lon"} - set(sites):
            raise InputError(f"data.sites has lost its column {min(absent)!r}. Put it back. {_RELABEL}")

    @cached_property
    def regions(self) -> dict[str, NDArray[np.intp]]:
        labels = self.table["region"].astype("str").fillna("").to_numpy()
        named = {name: np.flatnonzero(labels == name) for name in pd.unique(labels) if name}
        if len(named.get(ALL, labels)) < len(labels):
            raise InputError(f"A region cannot be named {ALL!r}, which stands for every site. Choose another name.")
        return named | {ALL: np.arange(len(labels))}

    @cached_property
    def technologies(self) -> dict[str, NDArray[np.intp]]:
        """Empty unless there are both wind and solar sites."""
        kinds = technologies_of(self.table).to_numpy()
        by_kind = {kind: np.flatnonzero(kinds == kind) for kind in TECHNOLOGIES}
        return by_kind if all(map(len, by_kind.values())) else {}

    @cached_property
    def fingerprint(self) -> str:
        return xxhash.xxh3_64_hexdigest(self.table.to_csv(lineterminator="\n").encode())
