"""The rows of a table file of any kind, told by its content."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from critwin.io.files.opening import first_bytes
from critwin.io.options import ReadOptions
from critwin.io.tables.rows import RawTable
from critwin.io.tables.text import is_text, open_text
from critwin.io.tables.typed import is_parquet, open_parquet
from critwin.io.tables.workbooks import is_workbook, open_workbook
from critwin.support.progress import Progress, silent

__all__ = ["is_table", "open_rows"]


def is_table(head: bytes) -> bool:
    """Whether a file that starts with these bytes may be a table."""
    return is_parquet(head) or is_workbook(head) or is_text(head)


def open_rows(
    path: Path, options: ReadOptions, progress: Progress = silent, suits: Callable[[RawTable], bool] = bool
) -> AbstractContextManager[RawTable]:
    """`suits` tells the wanted sheet of a workbook from the others."""
    head = first_bytes(path)
    if is_parquet(head):
        return open_parquet(path, progress)
    if is_workbook(head):
        return open_workbook(path, options, progress, suits)
    return open_text(path, options, progress)
