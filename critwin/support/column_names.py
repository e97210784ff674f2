"""Finding a column, however a user's table spells its header."""

import re
from collections.abc import Collection
from typing import Any

__all__ = ["column_key", "header_named"]


def column_key(header: object) -> str:
    """A header in one spelling: "Height (m)" is "height_m"."""
    return re.sub(r"[\W_]+", "_", str(header).lower()).strip("_")


def header_named(headers: Collection[Any], name: str) -> str | None:
    """`name` itself if it is among them, or else the first spelling of it, such as "Max (MW)" for "max_mw"."""
    if name in headers:
        return name
    return next((header for header in headers if column_key(header) == column_key(name)), None)
