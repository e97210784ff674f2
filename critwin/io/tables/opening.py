"""The rows of a table file of any kind, told by its content."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pandas as pd

from critwin.errors import InputError
from critwin.io.files.opening import damaged, first_bytes
from critwin.io.options import ReadOptions
from critwin.io.tables.encodings import is_text
from critwin.io.tables.row_limits import check_columns
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row, clean
from critwin.io.tables.text import open_text
from critwin.io.tables.workbooks import is_workbook, open_workbook
from critwin.support.extras import optional
from critwin.support.progress import Progress, silent

__all__ = ["is_table", "open_rows", "typed_table"]

_BATCH_CELLS = 8_000_000


def is_table(head: bytes) -> bool:
    """Whether a file that starts with these bytes may be a table."""
    return _is_parquet(head) or is_workbook(head) or is_text(head)


def open_rows(
    path: Path, options: ReadOptions, progress: Progress = silent, suits: Callable[[RawTable], bool] = bool
) -> AbstractContextManager[RawTable]:
    """`suits` tells the wanted sheet of a workbook from the others."""
    head = first_bytes(path)
    if _is_parquet(head):
        return _open_parquet(path, progress)
    if is_workbook(head):
        return open_workbook(path, options, progress, suits)
    return open_text(path, options, progress)


def _is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1")


@contextmanager
def _open_parquet(path: Path, progress: Progress) -> Iterator[RawTable]:
    parquet = optional("pyarrow.parquet", "parquet", "Reading Parquet")

    with _as_damage(path):
        declared = parquet.read_metadata(path)
    check_columns(declared.num_columns, path.name)

    def frames() -> Iterator[pd.DataFrame]:
        with _as_damage(path), parquet.ParquetFile(path, metadata=declared) as file:
            done, size = 0, max(HEAD_ROWS, _BATCH_CELLS // declared.num_columns)
            for batch in file.iter_batches(size):
                done += batch.num_rows
                progress(f"Reading {path.name}", done / declared.num_rows)
                yield batch.to_pandas()

    yield replace(typed_table(frames(), path.name, "Parquet file", path), count_rows=lambda: declared.num_rows)


@contextmanager
def _as_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, NotImplementedError):
        raise damaged(path.name) from None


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
