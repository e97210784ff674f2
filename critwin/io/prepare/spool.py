"""Where levels gather while a data set is built: in memory or, if they are many, in a file without a name."""

import io
import tempfile
from contextlib import suppress
from typing import IO

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import row_blocks
from critwin.io.limits import check_room
from critwin.support import memory_maps
from critwin.support.folders import cache_folder
from critwin.support.scratch import writing_to_cache

__all__ = ["Spool"]

Levels = NDArray[np.uint16]

_LEVEL_BYTES = 2


class Spool:
    """Takes rows in order. It writes to its file and does not map it: a full disk would kill a map's process."""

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
