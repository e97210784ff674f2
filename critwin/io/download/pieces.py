"""The parts of a download, each kept in the cache once it is whole, so that a rerun asks only for the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xxhash
from numpy.typing import NDArray

from critwin.io.download.period import Period
from critwin.io.download.places import Era5Cells
from critwin.io.source import Block
from critwin.support.safe_writing import replacing

__all__ = ["Piece"]

_STORED = np.dtype("<f4")


@dataclass(frozen=True, eq=False)
class Piece:
    """Hourly wind speeds in m/s at some cells over some days, stored hour after hour."""

    folder: Path
    period: Period
    cells: Era5Cells
    columns: NDArray[np.intp]
    """The cells' positions among all those of the download."""

    @property
    def path(self) -> Path:
        where = xxhash.xxh3_64_hexdigest(self.cells.astype("<i8").tobytes())
        return self.folder / f"{self.period.first}_{self.period.last}_{where}.speeds"

    @property
    def work_folder(self) -> Path:
        """For what a service needs to remember until the piece is whole."""
        return self.path.with_suffix(".work")

    @property
    def n_values(self) -> int:
        return self.period.hours * len(self.cells)

    @property
    def n_bytes(self) -> int:
        return self.n_values * _STORED.itemsize

    def is_kept(self) -> bool:
        return self.path.is_file() and self.path.stat().st_size == self.n_bytes

    def keep(self, blocks: Iterable[Block]) -> None:
        with replacing(self.path) as file:
            for block in blocks:
                file.write(block.astype(_STORED).tobytes())

    def read(self, start: int, stop: int) -> Block:
        """Hours by cell."""
        width = len(self.cells)
        values = np.fromfile(self.path, _STORED, (stop - start) * width, offset=start * width * _STORED.itemsize)
        return values.reshape(-1, width)
