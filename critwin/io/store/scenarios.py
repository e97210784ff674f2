"""Named views, saved for everyone who uses a server: a file each."""

import hashlib
from dataclasses import asdict, dataclass, fields, replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from critwin.errors import InputError
from critwin.io.store.deleted import Bin
from critwin.support.folders import team_folder
from critwin.support.safe_writing import changing, read_record

__all__ = ["Scenario", "author_of", "delete", "deleted", "restore", "save", "saved"]

_VERSION = 1
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Scenario:
    name: str
    link: str
    """A link's query, with every setting spelt out, so that it outlives a change of defaults."""
    data_name: str
    fingerprint: str
    author: str
    saved: str
    """In ISO 8601."""


def saved() -> tuple[list[Scenario], list[str]]:
    """The scenarios by name, and why any others cannot be read."""
    scenarios, faults = [], []
    for path in (team_folder() / "scenarios").glob("*.json"):
        try:
            if record := read_record(path, _VERSION):
                scenarios.append(_scenario_of(record))
        except InputError as fault:
            faults.append(str(fault))
    return sorted(scenarios, key=lambda scenario: scenario.name.casefold()), faults


def save(scenario: Scenario) -> None:
    if not 0 < len(scenario.name) <= _LONGEST_NAME:
        raise InputError(f"A scenario needs a name of up to {_LONGEST_NAME} characters.")
    with changing(_path(scenario.name), _VERSION) as record:
        if record:
            raise InputError(
                f"There is a scenario named “{record['name']}” already. Choose another name, or delete it."
            )
        record.update(asdict(scenario))


def author_of(name: str) -> str:
    return str(read_record(_path(name), _VERSION).get("author", ""))


def delete(name: str, by: str = "") -> None:
    """It can be restored for a while."""
    deleted().put(_path(name), name, name, author_of(name), by)


def deleted() -> Bin:
    return Bin(team_folder() / "scenarios")


def restore(key: str) -> str:
    """Its name: the old one or, if another scenario has taken that, the old one with a number."""
    scenario = _scenario_of(read_record(deleted().content(deleted().entry(key).key), _VERSION))
    names = chain([scenario.name], (f"{scenario.name[: _LONGEST_NAME - 6]} ({number})" for number in count(2)))
    name = next(each for each in names if not _path(each).exists())
    save(replace(scenario, name=name))
    deleted().forget(key)
    return name


def _scenario_of(record: dict[str, Any]) -> Scenario:
    return Scenario(*(str(record.get(field.name, "")) for field in fields(Scenario)))


def _path(name: str) -> Path:
    digest = hashlib.sha256(name.casefold().encode(errors="replace")).hexdigest()
    return team_folder() / "scenarios" / f"{digest[:20]}.json"
