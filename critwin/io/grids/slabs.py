"""Reading some cells of a field, in pieces that suit the file and fit in memory."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.io.grids.fields import Field
from critwin.io.source import Block, Rows

__all__ = ["SlabReader"]

_SLAB_VALUES = 8_000_000
_KEPT_VALUES = 48_000_000
_SKIPPED_CELLS = 32  # A narrower gap is quicker read than skipped.


@dataclass(frozen=True)
class _Tile:
    box: tuple[slice, ...]
    sites: NDArray[np.intp]
    cells: NDArray[np.intp]
    """The flat position of each of `sites` in the box."""


class SlabReader:
    """Reads the same cells from the fields of one series. Only the latest piece is kept, whatever its file."""

    def __init__(self, positions: NDArray[np.intp], shape: tuple[int, ...]) -> None:
        self._n_sites = len(positions)
        self._indices = np.unravel_index(positions, shape) if shape else ()
        self._tilings: dict[tuple[int, ...], list[_Tile]] = {}
        self._latest: tuple[Field, range, Block] | None = None

    def read(self, field: Field, rows: Rows) -> Block:
        wanted = np.arange(len(field.time))[rows]
        block = np.empty((len(wanted), self._n_sites), np.float32)
        todo = np.ones(len(wanted), bool)
        while todo.any():
            span, values = self._piece(field, int(wanted[todo].min()), int(wanted[todo].max()))
            here = todo & (wanted >= span.start) & (wanted < span.stop)
            block[here] = values[wanted[here] - span.start]
            todo &= ~here
        return block

    def _piece(self, field: Field, first: int, last: int) -> tuple[range, Block]:
        """Rows from `first` on, and up to the end of a chunk, so that no chunk is unpacked twice."""
        if self._latest and self._latest[0] is field and first in self._latest[1]:
            return self._latest[1:]
        self._latest = None
        chunks = field.values.encoding["preferred_chunks"]
        depth, across = chunks.get(field.time_dim, 1), tuple(chunks.get(dim, 1) for dim in field.cells.dims)
        stop = min((last // depth + 1) * depth, first + max(1, _KEPT_VALUES // self._n_sites), len(field.time))
        span = range(first, stop)
        values = np.empty((len(span), self._n_sites), np.float32)
        if (depth, *across) not in self._tilings:
            self._tilings[depth, *across] = list(self._tiles(depth, across))
        with field.file.reading():
            for tile in self._tilings[depth, *across]:
                size = math.prod(max(side.stop - side.start, n) for side, n in zip(tile.box, across, strict=True))
                for part in _parts(span, depth, max(1, _SLAB_VALUES // size)):
                    slab = _slab(field, part, tile.box)
                    values[part.start - first : part.stop - first, tile.sites] = slab[:, tile.cells]
        self._latest = field, span, values
        return span, values

    def _tiles(self, depth: int, across: tuple[int, ...]) -> Iterator[_Tile]:
        """Boxes around the cells: apart where they lie apart, and in bands where the chunks are long in time."""
        labels = [np.zeros(self._n_sites, np.intp)]
        for index, chunk in zip(self._indices, across, strict=True):
            used = np.unique(index)
            starts = used[1:][np.diff(used) > max(chunk, _SKIPPED_CELLS)]
            labels.append(np.searchsorted(starts, index, side="right"))
        if self._indices:
            width = math.prod(int(np.ptp(index)) + 1 for index in self._indices[1:])
            labels.append(self._indices[0] // (across[0] * max(1, _SLAB_VALUES // (depth * width * across[0]))))
        tile_of = np.ravel_multi_index(labels, [int(each.max()) + 1 for each in labels])
        for tile in np.unique(tile_of):
            sites = np.flatnonzero(tile_of == tile)
            box = tuple(slice(int(index[sites].min()), int(index[sites].max()) + 1) for index in self._indices)
            cells = np.zeros(len(sites), np.intp)
            for index, side in zip(self._indices, box, strict=True):
                cells = cells * (side.stop - side.start) + index[sites] - side.start
            yield _Tile(box, sites, cells)


def _parts(span: range, depth: int, most: int) -> Iterator[slice]:
    """Runs of up to `most` rows, which end where chunks do if they can."""
    length = most // depth * depth or most
    start = span.start
    while start < span.stop:
        stop = min((start // length + 1) * length, span.stop)
        yield slice(start, stop)
        start = stop


def _slab(field: Field, rows: slice, box: tuple[slice, ...]) -> Block:
    """Time by the flat cells of the box."""
    where: dict[Hashable, slice] = {field.time_dim: rows, **dict(zip(field.cells.dims, box, strict=True))}
    values = field.values.isel(where, missing_dims="ignore")
    order = [values.get_axis_num(dim) for dim in where if dim in values.dims]
    return values.to_numpy().transpose(order).reshape(rows.stop - rows.start, -1)
