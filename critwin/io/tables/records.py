"""A table's rows on disk, first as they come and then by time and site, so that memory does not grow with them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike, NDArray

from critwin.dataset import row_blocks
from critwin.io.source import Block, Rows
from critwin.support.folders import writing_to_cache

__all__ = ["Clash", "Pivot", "Records"]

Placing = Callable[[NDArray[np.void], int], tuple[NDArray[np.integer], NDArray[np.integer]]]
"""From some records, and how many came before, to their steps and sites. A site of -1 drops the record."""

_PART_BYTES = 16_000_000


class Clash(Exception):
    """Two records of one step and site differ."""

    def __init__(self, line: int, step: int, site: int, values: tuple[float, float], column: int) -> None:
        self.line, self.step, self.site, self.values, self.column = line, step, site, values, column


@dataclass(frozen=True)
class Pivot:
    """A table's values by step, site and column, in a file."""

    path: Path
    shape: tuple[int, int, int]
    precision: DTypeLike
    n_repeats: int
    """Records whose step and site another had too."""
    is_constant: NDArray[np.bool_]
    """By site and column."""

    def read(self, rows: Rows | tuple[slice | int, ...]) -> Block:
        # Mapped anew for each block, so that the pages of earlier blocks are let go.
        return np.array(np.memmap(self.path, self.precision, "r", shape=self.shape)[rows])


class Records:
    """Each has a code for its time, one for its site, its line and its values."""

    def __init__(self, folder: Path, n_values: int, precision: DTypeLike) -> None:
        # A named file needs no handle, of which a thousand tables would take too many.
        self._path, self._precision, self._n_values = folder / "records", precision, n_values
        self._kind = np.dtype([("time", "i4"), ("site", "i4"), ("line", "u4"), ("values", precision, (n_values,))])
        self.count = 0

    def add(
        self, times: NDArray[np.integer], sites: NDArray[np.integer], lines: NDArray[np.integer], values: Block
    ) -> None:
        part = np.empty(len(times), self._kind)
        part["time"], part["site"], part["line"] = times, sites, lines
        with np.errstate(over="ignore"):
            part["values"] = values
        with writing_to_cache(), self._path.open("ab") as file:
            file.write(part.data)
        self.count += len(part)

    def parts(self) -> Iterator[tuple[int, NDArray[np.void]]]:
        """Each with the number of records before it."""
        size = max(1, _PART_BYTES // self._kind.itemsize)
        return ((start, self._read(start, min(start + size, self.count))) for start in range(0, self.count, size))

    def pivot(self, placing: Placing, n_steps: int, n_sites: int, report: Callable[[float], None]) -> Pivot:
        """Sort the records by step and site, which uses them up. Raises `Clash`."""
        bands = list(row_blocks(n_steps, n_sites * self._n_values))
        bounds = self._sort_into_bands(placing, bands)
        path, n_repeats = self._path.with_name("pivot"), 0
        lowest = highest = np.full((n_sites, self._n_values), np.nan)
        with writing_to_cache(), path.open("wb") as file:
            for number, band in enumerate(bands):
                values = np.full(((band.stop - band.start) * n_sites, self._n_values), np.nan, self._precision)
                is_given = np.zeros(len(values), bool)
                for start, stop in bounds[:, number : number + 2]:
                    if start < stop:
                        part = self._read(start, stop)
                        cells = (part["time"] - band.start).astype(np.intp) * n_sites + part["site"]
                        _fill(values, cells, part)
                        is_given[cells] = True
                        n_repeats += len(part)
                n_repeats -= int(np.count_nonzero(is_given))
                by_step = values.reshape(-1, n_sites, self._n_values)
                lowest, highest = np.fmin(lowest, np.fmin.reduce(by_step)), np.fmax(highest, np.fmax.reduce(by_step))
                file.write(values.data)
                report(band.stop / n_steps)
            self._path.unlink()
        return Pivot(path, (n_steps, n_sites, self._n_values), self._precision, n_repeats, lowest == highest)

    def _sort_into_bands(self, placing: Placing, bands: list[slice]) -> NDArray[np.intp]:
        """Rewrites each part with steps and sites, in the order of the bands. Returns where its bands begin and end."""
        bounds = []
        with writing_to_cache(), self._path.open("r+b") as file:
            for start, part in self.parts():
                part["time"], part["site"] = placing(part, start)
                band = np.where(part["site"] < 0, len(bands), part["time"] // bands[0].stop)
                if (band[1:] < band[:-1]).any():
                    order = np.argsort(band.astype(np.min_scalar_type(len(bands))), kind="stable")
                    part = part.view(f"V{part.itemsize}")[order]  # Bytes are moved faster than fields.
                file.seek(start * self._kind.itemsize)
                file.write(part.data)
                bounds.append(start + np.append(0, np.cumsum(np.bincount(band, minlength=len(bands))[: len(bands)])))
        return np.array(bounds)

    def _read(self, start: int, stop: int) -> NDArray[np.void]:
        with writing_to_cache():
            return np.fromfile(self._path, self._kind, stop - start, offset=start * self._kind.itemsize)


def _fill(values: Block, cells: NDArray[np.intp], part: NDArray[np.void]) -> None:
    """Put the records' values in their rows of `values`. A gap gives way to a value."""
    given, earlier = part["values"], values[cells]
    is_known = ~np.isnan(given)
    if is_known.all():
        values[cells] = given
    else:
        rows, columns = np.nonzero(is_known)
        values[cells[rows], columns] = given[rows, columns]
    kept = np.where(np.isnan(earlier), values[cells], earlier)
    if (differing := is_known & (kept != given)).any():
        row, column = np.argwhere(differing)[0]
        record = part[row]
        pair = float(given[row, column]), float(kept[row, column])
        raise Clash(int(record["line"]), int(record["time"]), int(record["site"]), pair, int(column))
