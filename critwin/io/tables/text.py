"""Rows of cells from a text file, whatever its encoding and separator."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from critwin.errors import InputError
from critwin.io.files.opening import opened
from critwin.io.options import ReadOptions
from critwin.io.tables.encoding import find_encoding
from critwin.io.tables.rows import HEAD_ROWS, Row, Table, clean
from critwin.support.progress import Progress

__all__ = ["open_text"]

_SEPARATORS = "\t;|, "  # In order of preference: commas and spaces also occur inside cells.


@contextmanager
def open_text(path: Path, options: ReadOptions, progress: Progress) -> Iterator[Table]:
    """The rows of a file that are not empty."""
    encoding, notes = find_encoding(path, options.encoding)
    size = path.stat().st_size
    with opened(path) as file:
        stream = io.TextIOWrapper(file, encoding)
        on_disk = getattr(file, "fileobj", file)

        def lines() -> Iterator[str]:
            while batch := stream.readlines(1 << 22):
                progress(f"Reading {path.name}", on_disk.tell() / size)
                yield from batch

        try:
            remaining = lines()
            sample = list(islice(remaining, HEAD_ROWS))
            rows = _rows(chain(sample, remaining), _separator(sample), path.name)
            head = [Row(line, list(map(clean, cells))) for line, cells in islice(rows, HEAD_ROWS)]
            if not head:
                raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
            yield Table(path.name, "CSV file", path, head, rows, notes)
        except UnicodeError:
            raise InputError(
                f"{path.name} is damaged or not in {encoding}. Save it as UTF-8, or set --encoding."
            ) from None


def _rows(lines: Iterable[str], separator: str, label: str) -> Iterator[Row]:
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True
    )
    start = 1
    try:
        for cells in reader:
            if any(map(clean, cells)):
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{label}, line {start}: a cell never ends. Check for an unclosed quote.") from None


def _separator(sample: list[str]) -> str:
    """The first separator that cuts the most lines into the same number of cells."""

    def agreement(separator: str) -> tuple[int, int]:
        """The most common number of cells, and of how many lines."""
        try:
            widths = Counter(len(row.cells) for row in _rows(sample, separator, "") if len(row.cells) > 1)
        except InputError:  # With the wrong separator, a wide row is one overlong cell.
            return 0, 0
        return widths.most_common(1)[0] if widths else (0, 0)

    found = {separator: agreement(separator) for separator in _SEPARATORS}
    # Titles and faulty rows must not tip the balance towards the spaces in times.
    enough = max(lines for _, lines in found.values()) / 2
    first = next((separator for separator, (_, lines) in found.items() if lines > enough), ",")
    # Decimal commas make no more cells than the true separator does, but lists such as "220;380" make fewer.
    (width, lines), (comma_width, comma_lines) = found[first], found[","]
    return "," if comma_width > width + 1 and comma_lines > lines else first
