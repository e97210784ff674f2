"""Accounts with hashed passwords, and the key that signs their sessions."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from werkzeug.security import check_password_hash, generate_password_hash

from critwin.errors import InputError
from critwin.support.folders import team_folder
from critwin.support.safe_writing import changing, read_record

__all__ = ["as_name", "hashes", "is_password_of", "remove", "secret_key", "set_password"]

_VERSION = 1
_SHORTEST_PASSWORD = 8


def as_name(text: str) -> str:
    return text.strip().casefold()


def hashes() -> dict[str, str]:
    """By account name."""
    return read_record(_path(), _VERSION).get("accounts", {})


def set_password(name: str, password: str) -> None:
    if not re.fullmatch(r"\w[\w.@+-]{0,63}", name):
        raise InputError("An account's name has up to 64 letters, digits and any of . @ + - _. Choose another.")
    if len(password) < _SHORTEST_PASSWORD:
        raise InputError(f"A password needs at least {_SHORTEST_PASSWORD} characters. Choose a longer one.")
    with _accounts() as accounts:
        accounts[name] = generate_password_hash(password, "scrypt")


def remove(name: str) -> None:
    with _accounts() as accounts:
        if accounts.pop(name, None) is None:
            raise InputError(f"There is no account {name!r}. `critwin user list` shows them.")


def is_password_of(name: str, password: str) -> bool:
    """It takes as long for an unknown name, so that the time tells nobody which names exist."""
    known = hashes().get(name)
    return check_password_hash(known or _decoy(), password) and known is not None


def secret_key() -> str:
    """The same in every worker, and after a restart."""
    if key := os.environ.get("CRITWIN_SECRET_KEY"):
        return key
    with changing(team_folder() / "secret.json", _VERSION) as record:
        return record.setdefault("key", secrets.token_hex(32))


def _path() -> Path:
    return team_folder() / "accounts.json"


@contextmanager
def _accounts() -> Iterator[dict[str, str]]:
    with changing(_path(), _VERSION) as record:
        yield record.setdefault("accounts", {})


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex(), "scrypt")
