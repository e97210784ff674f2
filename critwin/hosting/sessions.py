"""The sign-ins that are in force. A cookie only names one, so a copy of it is worth nothing once that has ended."""

import hashlib
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from critwin.hosting import accounts
from critwin.support.folders import team_folder
from critwin.support.safe_writing import changing, read_record

__all__ = ["LIFETIME_SECONDS", "begin", "end", "user_of"]

LIFETIME_SECONDS = 14 * 86_400
_VERSION = 1


def begin(name: str) -> str:
    """The token for the cookie."""
    token = secrets.token_hex(16)
    with _sessions() as sessions:
        sessions[_digest(token)] = {
            "user": name,
            "password": _password_mark(name),
            "until": time.time() + LIFETIME_SECONDS,
        }
    return token


def user_of(token: str) -> str | None:
    """None if the sign-in has ended or lapsed, or its account has gone or has another password."""
    session = read_record(_path(), _VERSION).get("sessions", {}).get(_digest(token))
    if session and session["until"] > time.time() and session["password"] == _password_mark(session["user"]):
        return session["user"]
    return None


def end(token: str) -> None:
    with _sessions() as sessions:
        sessions.pop(_digest(token), None)


@contextmanager
def _sessions() -> Iterator[dict[str, Any]]:
    with changing(_path(), _VERSION) as record:
        record["sessions"] = {
            key: each for key, each in record.get("sessions", {}).items() if each["until"] > time.time()
        }
        yield record["sessions"]


def _password_mark(name: str) -> str:
    return _digest(accounts.hashes().get(name, ""))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _path() -> Path:
    return team_folder() / "sessions.json"
