"""A region of the user's own, as it stands in a link: `Coast=A12..A30,B7`."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass

from critwin.errors import InputError

__all__ = ["Group"]

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Group:
    name: str
    runs: tuple[str, ...]
    """Site ids, and runs of them."""

    @classmethod
    def of(cls, text: str) -> "Group":
        name, _, sites = text.partition("=")
        try:
            return cls.named(name, next(csv.reader([sites], skipinitialspace=True), []))
        except csv.Error:
            return cls.named(name, [])

    @classmethod
    def named(cls, name: str, runs: Iterable[str]) -> "Group":
        group = cls(" ".join(name.split()), tuple(filter(None, map(str.strip, runs))))
        if not (group.name and group.runs):
            raise InputError("A region of your own needs a name and sites, as in Coast=A12,A14,B3..B9.")
        if "=" in name or len(group.name) > _LONGEST_NAME:
            raise InputError(f"A region’s name can have up to {_LONGEST_NAME} characters, and no “=”. Choose another.")
        return group

    def __str__(self) -> str:
        text = io.StringIO()
        csv.writer(text).writerow(self.runs)
        return f"{self.name}={text.getvalue().rstrip()}"
