"""Named views, saved for everyone who uses a server: a file each."""

import hashlib
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from critwin.errors import InputError
from critwin.support.folders import team_folder
from critwin.support.safe_writing import changing, read_record

__all__ = ["Scenario", "delete", "save", "saved"]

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
                scenarios.append(Scenario(*(str(record.get(field.name, "")) for field in fields(Scenario))))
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


def delete(name: str) -> None:
    with suppress(FileNotFoundError):
        _path(name).unlink()


def _path(name: str) -> Path:
    digest = hashlib.sha256(name.casefold().encode(errors="replace")).hexdigest()
    return team_folder() / "scenarios" / f"{digest[:20]}.json"
