"""Commands that critwin suggests, written so that the user's shell takes them as they are."""

import re
import shlex
import sys

__all__ = ["quoted"]

_PLAIN = re.compile(r"[\w./=:+-]+")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`!]|\\\\|\\$')


def quoted(text: str) -> str:
    """One argument. It gets double quotes wherever these are safe, since cmd.exe knows no others."""
    if _PLAIN.fullmatch(text):
        return text
    if sys.platform == "win32":
        is_plain_path = _PLAIN.fullmatch(text.replace("\\", "/"))
        return text if is_plain_path else '"' + text.replace('"', '""') + '"'
    return shlex.quote(text) if _SPECIAL_IN_DOUBLE_QUOTES.search(text) else f'"{text}"'
