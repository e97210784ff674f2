"""Accounts with hashed passwords and roles, and the key that signs their sessions."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from werkzeug.security import check_password_hash, generate_password_hash

from critwin.errors import InputError
from critwin.support.folders import team_folder
from critwin.support.safe_writing import changing, read_record

__all__ = ["as_name", "hashes", "is_password_of", "remove", "roles", "secret_key", "set_password", "set_role"]

_VERSION, _SECRET_VERSION = 2, 1
_SHORTEST_PASSWORD = 8


def as_name(text: str) -> str:
    return text.strip().casefold()


def hashes() -> dict[str, str]:
    """By account name."""
    return read_record(_path(), _VERSION).get("accounts", {})


def roles() -> dict[str, str]:
    """By name: of every account, and of any users whom a proxy signs in."""
    return _with_roles(read_record(_path(), _VERSION))["roles"]


def set_password(name: str, password: str, role: str | None = None) -> None:
    """Without `role`, an account keeps its own, and a new one is an admin."""
    if not re.fullmatch(r"\w[\w.@+-]{0,63}", name):
        raise InputError("An account's name has up to 64 letters, digits and any of . @ + - _. Choose another.")
    if len(password) < _SHORTEST_PASSWORD:
        raise InputError(f"A password needs at least {_SHORTEST_PASSWORD} characters. Choose a longer one.")
    with _record() as record:
        record["accounts"][name] = generate_password_hash(password, "scrypt")
        record["roles"][name] = role or record["roles"].get(name, "admin")


def set_role(name: str, role: str) -> None:
    with _record() as record:
        record["roles"][name] = role


def remove(name: str) -> None:
    with _record() as record:
        record["accounts"].pop(name, None)
        if record["roles"].pop(name, None) is None:
            raise InputError(f"There is no account {name!r}. `critwin user list` shows them.")


def is_password_of(name: str, password: str) -> bool:
    """It takes as long for an unknown name, so that the time tells nobody which names exist."""
    known = hashes().get(name)
    return check_password_hash(known or _decoy(), password) and known is not None


def secret_key() -> str:
    """The same in every worker, and after a restart."""
    if key := os.environ.get("CRITWIN_SECRET_KEY"):
        return key
    with changing(team_folder() / "secret.json", _SECRET_VERSION) as record:
        return record.setdefault("key", secrets.token_hex(32))


def _path() -> Path:
    return team_folder() / "accounts.json"


@contextmanager
def _record() -> Iterator[dict[str, Any]]:
    with changing(_path(), _VERSION) as record:
        yield _with_roles(record)


def _with_roles(record: dict[str, Any]) -> dict[str, Any]:
    """Format version 1 has none: its accounts may do everything."""
    record.setdefault("roles", {})
    for name in record.setdefault("accounts", {}):
        record["roles"].setdefault(name, "admin")
    return record


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex(), "scrypt")
