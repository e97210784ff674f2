"""A source into a data set, block by block, so that memory does not grow with its size."""

import io
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from typing import IO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import MISSING, Dataset, Provenance, row_blocks
from critwin.errors import InputError
from critwin.io.convert.capacity_factors import Converter, Levels
from critwin.io.convert.scaling import Scaling
from critwin.io.limits import check_room
from critwin.io.options import ReadOptions
from critwin.io.prepare.gaps import Bridges, GapBridger, longest_bridge, ticks_of
from critwin.io.prepare.screening import Screen
from critwin.io.prepare.time_axis import time_step, with_short_holes_filled
from critwin.io.source import Block, Source, without_extension
from critwin.support import memory_maps
from critwin.support.folders import cache_folder, writing_to_cache
from critwin.support.progress import Progress
from critwin.support.values import counted, listing

__all__ = ["TIMES_END_STEPS", "build"]

TIMES_END_STEPS = "times_end_steps"
"""Among the provenance's details, where that is so."""
_LEVEL_BYTES = 2


class _Pass:
    """One pass over a source: its screened blocks, each with the bridges that end in it."""

    def __init__(self, source: Source, step: pd.Timedelta, longest: int, options: ReadOptions) -> None:
        self._shape = len(source.time), len(source.sites)
        self.screen = Screen(source, options)
        self.bridger = GapBridger(ticks_of(source.time, step), len(source.sites), longest)

    def blocks(self, report: Callable[[float], None]) -> Iterator[tuple[slice, Block, Bridges]]:
        for rows in row_blocks(*self._shape):
            block = self.screen.read(rows)
            yield rows, block, self.bridger.feed(block, rows.start)
            report(rows.stop / self._shape[0])
        self.screen.finish()


@dataclass
class _Tally:
    gaps_bridged: int = 0
    values_bridged: int = 0
    speed_total: float = 0
    speeds: int = 0

    def add_bridges(self, bridges: Bridges, levels: NDArray[np.uint16]) -> None:
        self.gaps_bridged += int(np.count_nonzero(bridges.starts & (levels != MISSING)))
        self.values_bridged += int(np.count_nonzero(levels != MISSING))

    def add_speeds(self, block: Block, is_speed: NDArray[np.bool_]) -> None:
        totals = block.sum(axis=0, dtype=np.float64)
        whole = is_speed & ~np.isnan(totals)
        gappy = block.compress(is_speed & ~whole, axis=1)
        self.speed_total += float(totals[whole].sum() + np.nansum(gappy, dtype=np.float64))
        self.speeds += int(whole.sum()) * len(block) + int(np.count_nonzero(~np.isnan(gappy)))


def build(source: Source, options: ReadOptions, progress: Progress) -> Dataset:
    """The data set of a source that is in time order and whose units are settled."""
    step = time_step(source)
    longest = longest_bridge(options.max_gap, step)
    source = with_short_holes_filled(source, step, longest)
    converter, main_pass = Converter(source, step, options), _Pass(source, step, longest, options)
    wind, tally = converter.wind, _Tally()
    scaling = Scaling(options.scale_to, source.sites, wind) if wind and options.scale_to else None
    with closing(_Spool(len(source.time), len(source.sites), source.label)) as spool:
        if scaling:
            scaling.apply(_Pass(source, step, longest, options).blocks(partial(progress, "Scaling the speeds")))
        for rows, block, bridges in main_pass.blocks(partial(progress, "Preparing the data")):
            spool.write(rows.start, converter.levels(block, rows))
            bridged = converter.bridge_levels(bridges)
            spool.patch(bridges.rows, bridges.sites, bridged)
            tally.add_bridges(bridges, bridged)
            if wind:
                tally.add_speeds(block, wind.is_speed)
        kept = main_pass.bridger.has_data
        if not kept.any():
            raise InputError(f"{source.label} has no values, only gaps. Check that it was exported in full.")
        levels = spool.finish(kept)

    notes = [*source.notes, *main_pass.screen.notes(), *converter.notes(kept), *(scaling.notes() if scaling else [])]
    if not kept.all():
        empty = source.sites.index[~kept]
        notes.append(f"Dropped {counted(len(empty), 'site')} without any data: {listing(empty)}.")
    if tally.gaps_bridged:
        notes.append(
            f"Bridged {counted(tally.gaps_bridged, 'gap')} of up to {options.max_gap:g} h linearly "
            f"({counted(tally.values_bridged, 'value')})."
        )
    provenance = Provenance(
        name=_name(source),
        origin=source.origin,
        synthetic=source.synthetic,
        notes=tuple(dict.fromkeys(notes)),
        mean_wind_speed=tally.speed_total / tally.speeds if tally.speeds else None,
        height_m=wind.height_m(kept) if wind else _shared_height(source.sites[kept]),
        details={
            "sources": list(source.files),
            "units": list(map(str, dict.fromkeys(source.units))),
            **converter.details(kept),
            **(scaling.details() if scaling else {}),
            "max_gap_hours": options.max_gap,
            "gaps_bridged": tally.gaps_bridged,
            "values_bridged": tally.values_bridged,
            **({TIMES_END_STEPS: True} if source.times_end_steps else {}),
        },
        readings=dict(source.readings),
    )
    return Dataset(levels, source.time, step, converter.site_table()[kept], provenance)


def _shared_height(sites: pd.DataFrame) -> float | None:
    heights = sites["height_m"].dropna().unique() if "height_m" in sites else []
    return float(heights[0]) if len(heights) == 1 else None


def _name(source: Source) -> str:
    stems = [without_extension(name) or name for name in source.files]
    return listing(dict.fromkeys(stems), 2) or "data"


class _Spool:
    """Where levels gather: in memory or, if they are many, in a file without a name.

    It takes rows in order. It writes to its file and does not map it: a full disk would kill a map's process.
    """

    def __init__(self, n_steps: int, n_sites: int, label: str) -> None:
        self._n_steps, self._n_sites = n_steps, n_sites
        self._file: IO[bytes] = io.BytesIO()
        if (size := n_steps * n_sites * _LEVEL_BYTES) > memory_maps.MOST_IN_MEMORY:
            check_room(cache_folder(), size, label)
            with writing_to_cache():
                cache_folder().mkdir(parents=True, exist_ok=True)
                self._file = tempfile.TemporaryFile(dir=cache_folder())  # noqa: SIM115 (see close)

    def write(self, start: int, levels: Levels) -> None:
        """Rows, from row `start` on."""
        with writing_to_cache():
            self._file.seek(start * levels.shape[1] * _LEVEL_BYTES)
            self._file.write(np.ascontiguousarray(levels).data)

    def patch(self, rows: NDArray[np.intp], sites: NDArray[np.intp], levels: Levels) -> None:
        """Single values, in rows that are written already."""
        if len(rows) == 0:
            return
        first = int(rows.min())
        for part in row_blocks(int(rows.max()) + 1 - first, self._n_sites):
            start, stop = first + part.start, first + part.stop
            block, inside = self._read(start, stop).copy(), (rows >= start) & (rows < stop)
            block[rows[inside] - start, sites[inside]] = levels[inside]
            self.write(start, block)

    def finish(self, kept: NDArray[np.bool_]) -> Levels:
        """The levels of the kept sites. Those in a file are mapped, and it is deleted when the map goes."""
        shape = (self._n_steps, int(kept.sum()))
        if not kept.all():
            for rows in row_blocks(self._n_steps, self._n_sites):
                self.write(rows.start, self._read(rows.start, rows.stop).compress(kept, axis=1))
        with writing_to_cache():
            self._file.truncate(shape[0] * shape[1] * _LEVEL_BYTES)
            if isinstance(self._file, io.BytesIO):
                return np.frombuffer(self._file.getvalue(), np.uint16).reshape(shape)
            return np.asarray(np.memmap(self._file, np.uint16, "r", shape=shape))

    def close(self) -> None:
        with suppress(OSError):  # After a full disk, the last bytes fail again.
            self._file.close()

    def _read(self, start: int, stop: int) -> Levels:
        with writing_to_cache():
            self._file.seek(start * self._n_sites * _LEVEL_BYTES)
            content = self._file.read((stop - start) * self._n_sites * _LEVEL_BYTES)
        return np.frombuffer(content, np.uint16).reshape(-1, self._n_sites)
