"""What the user of a request may change. The page leaves out the rest, but anyone can send a callback's request."""

from flask import g

from critwin.dashboard.served import served
from critwin.errors import InputError
from critwin.hosting import accounts

__all__ = ["check_removable", "check_writable", "may_remove", "may_write", "role", "user"]


def user() -> str:
    """Empty without sign-in."""
    return g.get("user", "")


def role() -> str:
    default = served().hosting.default_role
    return accounts.roles().get(accounts.as_name(user()), default) if user() else default


def may_write() -> bool:
    """Whether the user may import data and save scenarios."""
    return not served().hosting.read_only and role() in ("editor", "admin")


def may_remove(owner: str) -> bool:
    """Whether the user may delete and restore what is `owner`'s. What has no owner is left to admins."""
    return may_write() and (role() == "admin" or accounts.as_name(owner) == accounts.as_name(user()) != "")


def check_writable() -> None:
    if served().hosting.read_only:
        raise InputError("This server is read-only. Ask whoever runs it to make the change.")
    if not may_write():
        raise InputError("A viewer cannot change anything. Ask whoever runs this server to make you an editor.")


def check_removable(owner: str) -> None:
    check_writable()
    if not may_remove(owner):
        raise InputError("An editor can delete and restore only what is theirs. Ask an admin.")
