"""Taking the wanted cells and hours from a file that the CDS sent."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

from critwin.dataset import row_blocks
from critwin.errors import InputError
from critwin.io.download.clock import Report
from critwin.io.download.period import Period
from critwin.io.download.places import Cells, cells_of
from critwin.io.files.archives import Unpacker
from critwin.io.files.finding import Finder
from critwin.io.options import ReadOptions
from critwin.io.prepare.regions import Places
from critwin.io.readers import open_sources
from critwin.io.source import Block
from critwin.support.progress import silent

__all__ = ["speeds_in"]


def speeds_in(path: Path, cells: Cells, period: Period, report: Report) -> Iterator[Block]:
    """Runs of hours by cell. Raises `InputError` if the file lacks any of them."""
    options = ReadOptions(resource="wind")
    with ExitStack() as stack:
        files = Finder(Unpacker(stack, silent), ()).files(path)
        source = open_sources(list(files), options, Places.of(options), lambda task, share: report(""), stack)[0]
        places = source.sites.reindex(columns=["lat", "lon"]).fillna(1000)
        sent = pd.MultiIndex.from_arrays(list(cells_of(places["lat"], places["lon"]).T))
        if not (sent.is_unique and source.time.is_unique):
            raise InputError("It is not on ERA5's grid and hours.")
        columns = sent.get_indexer(pd.MultiIndex.from_arrays(list(cells.T)))
        rows = source.time.get_indexer(period.times())
        if (rows < 0).any() or (columns < 0).any():
            raise InputError(
                f"It has {(rows >= 0).sum():,} of the {len(rows):,} hours and "
                f"{(columns >= 0).sum():,} of the {len(columns):,} grid points asked for."
            )
        has_data = np.zeros(len(cells), bool)
        for run in row_blocks(len(rows), len(sent)):
            report("")
            block = source.take(rows[run])[:, columns]
            has_data |= ~np.isnan(block).all(axis=0)
            yield block
        if not has_data.all():
            raise InputError(f"It has only empty values at {(~has_data).sum():,} of the grid points.")
