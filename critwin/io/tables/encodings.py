"""Whether a file is text, and in which encoding."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from critwin.errors import InputError
from critwin.io.files.opening import first_bytes, opened
from critwin.io.tables.code_pages import Decoding, likely_decodings
from critwin.io.tables.row_limits import longest_line
from critwin.support.values import listing

__all__ = ["find_encoding", "is_text"]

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
# The chance that a reading must have. Most files are Western, and one accent is often all there is to go on.
_SURE, _SURE_IF_WESTERN, _WORTH_NAMING = 0.99, 0.65, 1e-4
# No code page has these bytes within a character, save gb18030 in its rarest.
_BREAKS_AS_SPACES = bytes.maketrans(bytes(range(0x40)), b" " * 0x40)
_MOST_WORDS, _LONGEST_WORD = 100, 400
_SAMPLE_BYTES = 1 << 20


def is_text(head: bytes) -> bool:
    """Whether a file that starts with these bytes is text."""
    return _marked(head) is not None or not _CONTROL_BYTES.search(head)


def find_encoding(path: Path, stated: str | None) -> tuple[str, list[str]]:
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
    reading = _sure_decoding(_words_beyond_ascii(path), path.name)
    return reading.encoding, [
        f"{path.name} is not Unicode and was read as {reading.encoding} ({reading.script}), "
        f"as in {_example(reading)}; if that looks wrong, set --encoding."
    ]


def _marked(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return encoding
    return None


def _parts(path: Path) -> Iterator[bytes]:
    """The content up to any overlong line, after which nothing is ever read."""
    unbroken = 0
    with opened(path) as file:
        while unbroken <= 4 * longest_line() and (part := file.read(_SAMPLE_BYTES)):  # A character may take four bytes.
            yield part
            unbroken = 0 if b"\n" in part or b"\r" in part else unbroken + len(part)


def _first_part_not_utf8(path: Path) -> bytes:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for part in _parts(path):
        try:
            decoder.decode(part)
        except UnicodeDecodeError:
            return part
    return b""


def _words_beyond_ascii(path: Path) -> list[bytes]:
    """From the whole file, since the first names may read alike in several code pages."""
    words: dict[bytes, None] = {}
    unfinished = b""
    for part in chain(_parts(path), [b" "]):
        text, _, unfinished = (unfinished + part).translate(_BREAKS_AS_SPACES).rpartition(b" ")
        if not text.isascii():
            found = dict.fromkeys(text.split())
            words |= dict.fromkeys(word for word in found if not word.isascii() and len(word) <= _LONGEST_WORD)
        if len(words) >= _MOST_WORDS:
            break
    return list(words)[:_MOST_WORDS]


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


def _sure_decoding(words: list[bytes], label: str) -> Decoding:
    if not (decodings := likely_decodings(words)):
        raise InputError(
            f"{label} is not Unicode, and no word tells its encoding. Save it as UTF-8, or set --encoding."
        )
    best = decodings[0]
    if best.chance >= (_SURE_IF_WESTERN if best.encoding == _WESTERN else _SURE):
        return best
    rivals = decodings[:2] + [decoding for decoding in decodings[2:6] if decoding.chance >= _WORTH_NAMING * best.chance]
    telling = max(range(len(words)), key=lambda at: len({decoding.words[at] for decoding in rivals}))
    choices = "; ".join(
        f"--encoding {decoding.encoding} ({decoding.script}) if it says {decoding.words[telling][:40]!r}"
        for decoding in rivals
    )
    raise InputError(
        f"{label} is not Unicode, and its words do not settle its encoding. Set {choices}. Or save it as UTF-8."
    )


def _example(decoding: Decoding) -> str:
    """The words with the most characters that the encoding decides."""
    words = sorted(decoding.words, key=lambda word: -sum(not letter.isascii() for letter in word))
    return listing(repr(word[:40]) for word in words[:2])
