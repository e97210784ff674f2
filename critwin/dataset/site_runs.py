"""Sets of sites as short texts, so that a lasso around hundreds still fits in a link."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import Dataset

__all__ = ["runs_of", "sites_in"]

_TO = ".."


def sites_in(data: Dataset, runs: Iterable[str]) -> NDArray[np.intp]:
    """The positions, increasing, of site ids and of runs such as `FR0012..FR0030`, in the data set's order."""
    ids, found = data.sites.index, [np.empty(0, np.intp)]
    singles = []
    for run in runs:
        if run in ids or run.count(_TO) != 1:
            singles.append(run)
        else:
            first, last = sorted(data.positions(run.split(_TO)))
            found.append(np.arange(first, last + 1))
    return np.unique(np.concatenate([*found, data.positions(singles)]))


def runs_of(data: Dataset, sites: NDArray[np.intp]) -> list[str]:
    """The inverse of `sites_in`."""
    ids, texts = data.sites.index, list[str]()
    for run in np.split(sites, np.flatnonzero(np.diff(sites) != 1) + 1):
        names = list(ids[run])
        short = _TO.join(names[:1] + names[-1:])
        unmistakable = short.count(_TO) == 1 and "..." not in short and short not in ids
        texts += [short] if len(names) > 2 and unmistakable else names
    return texts
