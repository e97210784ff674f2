"""A source into a data set, block by block: memory holds only the result and one block."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import Dataset, Provenance, row_blocks, to_levels
from critwin.errors import InputError
from critwin.io.gaps import GapBridger
from critwin.io.options import ReadOptions
from critwin.io.output import Converter
from critwin.io.screening import Screen
from critwin.io.source import Source
from critwin.io.time_axis import time_step, with_short_holes_filled
from critwin.progress import Progress
from critwin.values import counted, listing

__all__ = ["build"]

_CACHED_VALUES = 50_000  # Converting in pieces that fit the processor's cache is several times as fast.


def build(source: Source, options: ReadOptions, progress: Progress) -> Dataset:
    """The data set of a source that is in time order and whose units are settled."""
    step = time_step(source)
    longest = int(round(options.max_gap * 3600) // step.total_seconds())
    source = with_short_holes_filled(source, step, longest)
    n_steps, n_sites = len(source.time), len(source.sites)
    screen = Screen(source)
    heights = source.sites.reindex(columns=["height_m"])["height_m"].fillna(options.height or np.nan)
    converter = Converter(heights, screen.is_speed, options)
    bridger = GapBridger(((source.time - source.time[0]) // step).to_numpy(), n_sites, longest)
    levels = np.empty((n_steps, n_sites), np.uint16)
    speed_total, speed_count = 0.0, 0
    for rows in row_blocks(n_steps, n_sites):
        block = screen.read(rows)
        for piece in _pieces(len(block), n_sites, by_site=not block.flags.c_contiguous):
            levels[rows][piece] = to_levels(converter.capacity_factors(block[piece], piece[1]))
        bridges = bridger.feed(block, rows.start)
        levels[bridges.rows, bridges.sites] = to_levels(converter.capacity_factors(bridges.values, bridges.sites))
        if screen.is_speed.any():
            counts = ~np.isnan(block) & screen.is_speed
            speed_total += float(block.sum(where=counts, dtype=np.float64))
            speed_count += int(np.count_nonzero(counts))
        progress("Preparing the data", rows.stop / n_steps)

    kept = bridger.has_data
    if not kept.any():
        raise InputError(f"{source.label} has no values, only gaps. Check that it was exported in full.")
    notes = [*source.notes, *screen.notes(), *converter.notes]
    if not kept.all():
        empty = source.sites.index[~kept]
        notes.append(f"Dropped {counted(len(empty), 'site')} without any data: {listing(empty)}.")
        levels = _compacted(levels, kept)
    if bridger.gaps_bridged:
        notes.append(
            f"Bridged {counted(bridger.gaps_bridged, 'gap')} of up to {options.max_gap:g} h linearly "
            f"({counted(bridger.values_bridged, 'value')})."
        )
    measured_at = heights[kept & screen.is_speed].unique()
    provenance = Provenance(
        name=_name(source),
        origin=source.origin,
        synthetic=source.synthetic,
        notes=tuple(dict.fromkeys(notes)),
        mean_wind_speed=speed_total / speed_count if speed_count else None,
        height_m=float(measured_at[0]) if len(measured_at) == 1 and pd.notna(measured_at[0]) else None,
        details={
            "sources": list(source.files),
            **converter.details,
            "max_gap_hours": options.max_gap,
            "gaps_bridged": bridger.gaps_bridged,
            "values_bridged": bridger.values_bridged,
        },
    )
    return Dataset(levels, source.time, step, source.sites[kept], provenance)


def _pieces(n_steps: int, n_sites: int, by_site: bool) -> Iterator[tuple[slice, slice]]:
    """Parts of a block, cut the way that it lies in memory."""
    length, across = (n_sites, n_steps) if by_site else (n_steps, n_sites)
    size = max(1, _CACHED_VALUES // across)
    for start in range(0, length, size):
        part = slice(start, start + size)
        yield (slice(None), part) if by_site else (part, slice(None))


def _compacted(levels: NDArray[np.uint16], kept: NDArray[np.bool_]) -> NDArray[np.uint16]:
    """The kept columns, moved up within the same memory."""
    n_steps, n_kept = len(levels), int(kept.sum())
    compact = levels.reshape(-1)[: n_steps * n_kept].reshape(n_steps, n_kept)
    for rows in row_blocks(*levels.shape):
        compact[rows] = levels[rows].compress(kept, axis=1)
    return compact


def _name(source: Source) -> str:
    stems = [re.sub(r"(\.\w{1,4})?(\.gz)?$", "", name, count=1) or name for name in source.files]
    return listing(dict.fromkeys(stems), 2) or "data"
