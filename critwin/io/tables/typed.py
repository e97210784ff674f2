"""Tables whose columns have types: Parquet files and pandas DataFrames."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import pandas as pd

from critwin.errors import InputError
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row, clean
from critwin.support.extras import optional
from critwin.support.progress import Progress

__all__ = ["is_parquet", "open_parquet", "typed_table"]

_BATCH_CELLS = 8_000_000


def is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1")


@contextmanager
def open_parquet(path: Path, progress: Progress) -> Iterator[RawTable]:
    parquet = optional("pyarrow.parquet", "parquet", "Reading Parquet")

    def frames() -> Iterator[pd.DataFrame]:
        try:
            with parquet.ParquetFile(path) as file:
                done, size = 0, max(HEAD_ROWS, _BATCH_CELLS // file.metadata.num_columns)
                for batch in file.iter_batches(size):
                    done += batch.num_rows
                    progress(f"Reading {path.name}", done / file.metadata.num_rows)
                    yield batch.to_pandas()
        except (OSError, ValueError, NotImplementedError):
            raise InputError(f"{path.name} is cut short or damaged. Copy or download it again.") from None

    yield typed_table(frames(), path.name, "Parquet file", path)


def typed_table(frames: Iterator[pd.DataFrame], label: str, origin: str, path: Path | None = None) -> RawTable:
    flat = map(_with_index_as_columns, frames)
    first = next(flat, None)
    if first is None or first.empty:
        raise InputError(f"{label} is empty. It needs a row for each time.")
    sample = first.head(HEAD_ROWS).to_numpy(object)
    cells = [first.columns, *pd.DataFrame(sample).where(pd.notna(sample), "").to_numpy(object)]
    head = [Row(line, [clean(str(cell)) for cell in row]) for line, row in enumerate(cells)]
    return RawTable(label, origin, path, head, iter(()), [], chain([first], flat))


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.index.names == [None] and frame.index.dtype.kind in "iu":
        return frame
    return frame.copy().reset_index(allow_duplicates=True)  # The copy joins the blocks of a wide frame.
