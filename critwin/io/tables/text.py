"""Rows of cells from a text file, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from critwin.errors import InputError
from critwin.io.files.opening import first_bytes, opened
from critwin.io.options import ReadOptions
from critwin.io.tables.bounds import check_columns, check_empty_rows, check_line, head_of, longest_line
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row, clean
from critwin.support.progress import Progress

__all__ = ["is_text", "open_text"]

_SEPARATORS = "\t;|, "  # In order of preference: commas and spaces also occur inside cells.

# UTF-32 comes first, because its mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_WESTERN = "cp1252"
_NOT_WESTERN = re.compile(r"\ufffd|[^\x00-\x7f]{3}|[A-Za-z][\u201aƒ„†‡\u02c6‰¹³¿][A-Za-z]")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp850", "mac_roman"]
_SAMPLE_BYTES = 1 << 20
_BATCH_CHARACTERS = 1 << 20
_SAMPLE_CHARACTERS = 1 << 24


@contextmanager
def open_text(path: Path, options: ReadOptions, progress: Progress) -> Iterator[RawTable]:
    """The rows of a file that are not empty."""
    encoding, notes = _find_encoding(path, options.encoding)
    size = path.stat().st_size
    with opened(path) as file:
        stream = io.TextIOWrapper(file, encoding)
        on_disk = getattr(file, "fileobj", file)

        def lines() -> Iterator[str]:
            line = 1
            while batch := stream.read(_BATCH_CHARACTERS):
                line += batch.count("\n")
                end = stream.readline(longest_line() + 1)
                check_line(len(batch.rpartition("\n")[2]) + len(end), line, path.name)
                line += 1
                progress(f"Reading {path.name}", on_disk.tell() / size)
                yield from io.StringIO(batch + end)

        try:
            remaining = lines()
            sample = _first_lines(remaining)
            rows = _not_too_wide(_rows(chain(sample, remaining), _separator(sample), path.name), path.name)
            head = [Row(line, list(map(clean, cells))) for line, cells in head_of(rows)]
            if not head:
                raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
            yield RawTable(
                path.name, "CSV file", path, head, rows, notes, count_rows=partial(_count_numeric_lines, path)
            )
        except UnicodeError:
            raise InputError(
                f"{path.name} is damaged or not in {encoding}. Save it as UTF-8, or set --encoding."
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
        while part := file.read(_SAMPLE_BYTES):
            codes = np.frombuffer(previous + part, np.uint8)
            starts = codes[1:][codes[:-1] == ord("\n")]
            count += int(np.count_nonzero((starts >= ord("0")) & (starts <= ord("9"))))
            previous = part[-1:]
    return count


def _not_too_wide(rows: Iterator[Row], label: str) -> Iterator[Row]:
    width = 0
    for row in rows:
        if len(row.cells) > width:
            width = len(row.cells)
            check_columns(width, label)
        yield row


def _rows(lines: Iterable[str], separator: str, label: str) -> Iterator[Row]:
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True
    )
    start = first_empty = 1
    try:
        for cells in reader:
            if any(map(clean, filter(None, cells))):
                yield Row(start, cells)
                first_empty = reader.line_num + 1
            else:
                check_empty_rows(first_empty, start, label)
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


def is_text(head: bytes) -> bool:
    """Whether a file that starts with these bytes is text."""
    return _marked(head) is not None or not _CONTROL_BYTES.search(head)


def _find_encoding(path: Path, stated: str | None) -> tuple[str, list[str]]:
    """A file's encoding, and a note if it was inferred. Unicode shows itself, so it overrules `stated`."""
    head = first_bytes(path)
    if not is_text(head):
        raise InputError(f"{path.name} is not a text file. Save it as CSV.")
    if marked := _marked(head):
        return marked, []
    sample = _first_part_not_utf8(path)
    if not sample:
        return "utf-8", []
    if stated:
        return stated, []
    _refuse_mixture(sample, path.name)
    page = _code_page(sample)
    return page, [f"{path.name} is not Unicode and was read as {page}; if names look wrong, set --encoding."]


def _marked(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return encoding
    return None


def _first_part_not_utf8(path: Path) -> bytes:
    decoder = codecs.getincrementaldecoder("utf-8")()
    unbroken = 0
    with opened(path) as file:
        # Nothing after an overlong line is ever read.
        while unbroken <= longest_line() and (part := file.read(_SAMPLE_BYTES)):
            try:
                text = decoder.decode(part)
            except UnicodeDecodeError:
                return part
            unbroken = 0 if "\n" in text or "\r" in text else unbroken + len(text)
    return b""


def _refuse_mixture(sample: bytes, label: str) -> None:
    """Any one code page would garble the names of a file that is mostly UTF-8."""
    text = sample.decode(errors="replace")
    strays = text.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > strays:
        word = re.findall(r"\w{0,20}\ufffd\w{0,20}", text)[0]
        raise InputError(
            f"{label} mixes UTF-8 with another encoding, first in {word!r}. "
            "Retype that text and save the file as UTF-8, or set --encoding."
        )


def _code_page(sample: bytes) -> str:
    """Western European wherever that gives plausible words: detectors err on the few names in a table."""
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", sample)
    text = b" ".join(words[:500])
    if not _NOT_WESTERN.search(text.decode(_WESTERN, "replace")):
        return _WESTERN
    from charset_normalizer import from_bytes

    best = from_bytes(text, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
