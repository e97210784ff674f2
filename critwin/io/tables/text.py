"""Rows of cells from a text file, whatever its encoding and separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np

from critwin.errors import InputError
from critwin.io.files.opening import opened
from critwin.io.options import ReadOptions
from critwin.io.tables.encodings import find_encoding
from critwin.io.tables.row_limits import check_columns, check_empty_rows, check_line, head_of, longest_line
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row, TextBlock, clean
from critwin.support.progress import Progress

__all__ = ["open_text"]

_SEPARATORS = "\t;|, "  # In order of preference: commas and spaces also occur inside cells.

_COUNTED_BYTES = 1 << 20
_BLOCK_CHARACTERS = 1 << 23
_SAMPLE_CHARACTERS = 1 << 24
_SEPARATOR_LINES = 400
_MOST_LINES_OF_A_CELL = 100
_FIGURES = re.compile(r"[\d\W_]")


@contextmanager
def open_text(path: Path, options: ReadOptions, progress: Progress) -> Iterator[RawTable]:
    """The rows of a file that are not empty."""
    encoding, notes = find_encoding(path, options.encoding)
    size = path.stat().st_size
    with opened(path) as file:
        on_disk = getattr(file, "fileobj", file)
        text = _Text(io.TextIOWrapper(file, encoding), path.name)

        def blocks(cutter: _Cutter, unread: str) -> Iterator[TextBlock]:
            line = cutter.line
            while block := text.block(unread):
                progress(f"Reading {path.name}", on_disk.tell() / size)
                yield TextBlock(line, block, cutter.rows_of(block, line))
                line, unread = line + block.count("\n"), ""

        try:
            sample = _first_lines(iter(text.line, ""))
            cutter, sampled = _Cutter(_separator(sample[:_SEPARATOR_LINES]), path.name), iter(sample)
            first_rows = cutter.rows(chain(sampled, iter(text.line, "")), 1)
            head = [Row(line, list(map(clean, cells))) for line, cells in head_of(first_rows)]
            if not head:
                raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
            later = blocks(cutter, "".join(sampled))
            rest = chain.from_iterable(block.rows for block in later)
            count_rows = partial(_count_numeric_lines, path)
            yield RawTable(
                path.name,
                "CSV file",
                path,
                head,
                rest,
                notes,
                count_rows=count_rows,
                blocks=later,
                separator=cutter.separator,
            )
        except UnicodeError:
            raise InputError(
                f"{path.name} is damaged or not in {encoding}. Save it as UTF-8, or set --encoding."
            ) from None


class _Text:
    """A stream, read in whole lines of a bounded length."""

    def __init__(self, stream: TextIO, label: str) -> None:
        self._stream, self._label = stream, label
        self._lines_read, self._longest = 0, longest_line()

    def line(self) -> str:
        line = self._stream.readline(self._longest + 1)
        self._lines_read += 1
        if len(line) > self._longest:
            check_line(len(line), self._lines_read, self._label)
        return line

    def block(self, start: str) -> str:
        """Many more lines after `start`. They do not end within a quoted cell."""
        block = self._stream.read(_BLOCK_CHARACTERS)
        self._lines_read += block.count("\n")
        parts = [start, block, self.line()]
        quotes = sum(part.count('"') for part in parts if '"' in part)
        while quotes % 2 and parts[-1] and len(parts) < _MOST_LINES_OF_A_CELL:
            parts.append(self.line())
            quotes += parts[-1].count('"')
        return "".join(parts)


class _Cutter:
    """Cuts the lines of one file into cells."""

    def __init__(self, separator: str, label: str) -> None:
        self.separator, self._label = separator, label
        self.line = 1
        """The number of the line after the last that was cut."""
        self._first_empty = 1
        self._width = 0

    def rows_of(self, block: str, first_line: int) -> Iterator[Row]:
        yield from self.rows(io.StringIO(block), first_line)

    def rows(self, lines: Iterable[str], first_line: int) -> Iterator[Row]:
        reader = csv.reader(
            map(str.strip, lines) if self.separator == " " else lines, delimiter=self.separator, skipinitialspace=True
        )
        if first_line != self.line:  # The lines between were read as columns, so none was empty.
            self._first_empty = self.line = first_line
        try:
            for cells in reader:
                start, self.line = self.line, first_line + reader.line_num
                if len(cells) > self._width:
                    self._width = len(cells)
                    check_columns(self._width, self._label)
                if any(map(clean, filter(None, cells))):
                    self._first_empty = self.line
                    yield Row(start, cells)
                else:
                    check_empty_rows(self._first_empty, start, self._label)
        except csv.Error:
            raise InputError(
                f"{self._label}, line {self.line}: a cell never ends. Check for an unclosed quote."
            ) from None


def _first_lines(lines: Iterator[str]) -> list[str]:
    sample, length = [], 0
    for line in lines:
        sample.append(line)
        length += len(line)
        if len(sample) == HEAD_ROWS or (length > _SAMPLE_CHARACTERS and len(sample) > 2):
            break
    return sample


def _count_numeric_lines(path: Path) -> int:
    """How many lines after the first start with a digit, as neither remarks nor empty rows do."""
    count, previous = 0, b""
    with opened(path) as file:
        while part := file.read(_COUNTED_BYTES):
            codes = np.frombuffer(previous + part, np.uint8)
            starts = codes[1:][codes[:-1] == ord("\n")]
            count += int(np.count_nonzero((starts >= ord("0")) & (starts <= ord("9"))))
            previous = part[-1:]
    return count


def _separator(sample: list[str]) -> str:
    """The first separator that cuts the most lines into the same number of cells."""
    # A long preamble or legend must not outvote the data, whose lines are mostly figures.
    figures = [at for at, line in enumerate(sample) if _is_mostly_figures(line[:200].strip())]
    lines_to_cut = sample
    is_line_by_line = not any(line.count('"') % 2 for line in sample[figures[0] :]) if figures else False
    if is_line_by_line and len(figures) > 5 and 5 * len(figures) > len(sample):
        lines_to_cut = [*sample[max(figures[0] - 2, 0) : figures[0]], *(sample[at] for at in figures)]

    def agreement(separator: str) -> tuple[int, int]:
        """The most common number of cells, and of how many lines."""
        cut = map(str.strip, lines_to_cut) if separator == " " else lines_to_cut
        try:
            rows = csv.reader(cut, delimiter=separator, skipinitialspace=True)
            widths = Counter(len(cells) for cells in rows if len(cells) > 1 and any(map(clean, cells)))
        except csv.Error:  # With the wrong separator, a wide row is one overlong cell.
            return 0, 0
        return widths.most_common(1)[0] if widths else (0, 0)

    found = {separator: agreement(separator) for separator in _SEPARATORS}
    # Titles and faulty rows must not tip the balance towards the spaces in times.
    enough = max(lines for _, lines in found.values()) / 2
    first = next((separator for separator, (_, lines) in found.items() if lines > enough), ",")
    # Decimal commas make no more cells than the true separator does, but lists such as "220;380" make fewer.
    (width, lines), (comma_width, comma_lines) = found[first], found[","]
    return "," if comma_width > width + 1 and comma_lines > lines else first


def _is_mostly_figures(line: str) -> bool:
    return 3 * len(_FIGURES.findall(line)) > 2 * len(line)
