"""`critwin user`."""

import getpass
import sys
from argparse import Namespace

from critwin.errors import InputError
from critwin.hosting import accounts
from critwin.hosting.options import ROLES

__all__ = ["user"]


def user(arguments: Namespace) -> None:
    known, name = accounts.hashes(), accounts.as_name(arguments.name or "")
    role = arguments.role or arguments.new_role
    if arguments.action == "list":
        lines = [f"{each}\t{its}" for each, its in accounts.roles().items()] if arguments.roles else known
        print(*sorted(lines) or ["There is no account. Add one with: critwin user add NAME"], sep="\n")
    elif not name:
        raise InputError(f"Name the account, as in: critwin user {arguments.action} NAME")
    elif arguments.action == "remove":
        accounts.remove(name)
        print(f"Removed {name}.")
    elif arguments.action == "role":
        _set_role(name, role, is_known=name in accounts.roles() or arguments.proxy)
    elif (name in known) == (arguments.action == "add"):
        other = "password" if name in known else "add"
        raise InputError(
            f"There is {'an' if name in known else 'no'} account {name!r}. Use: critwin user {other} {name}"
        )
    else:
        accounts.set_password(name, _password(), role)
        first = "" if known else " From its next start, the server asks everyone to sign in."
        print(f"Saved {name}. Role: {accounts.roles()[name]}.{first}")


def _set_role(name: str, role: str | None, is_known: bool) -> None:
    if not role:
        raise InputError(f"Name the role, as in: critwin user role {name} {'|'.join(ROLES)}")
    if not is_known:
        raise InputError(f"There is no account {name!r}. Add it, or give --proxy if a proxy signs this user in.")
    accounts.set_role(name, role)
    print(f"Saved {name}. Role: {role}.")


def _password() -> str:
    if not sys.stdin.isatty():
        return _piped_line()
    password = getpass.getpass()
    if getpass.getpass("Again: ") != password:
        raise InputError("The two passwords differ. Try again.")
    return password


def _piped_line() -> str:
    """In UTF-8, as a browser will send it. PowerShell may put a byte order mark first."""
    if hasattr(sys.stdin, "reconfigure"):
        sys.stdin.reconfigure(encoding="utf-8-sig", errors="strict")
    try:
        return sys.stdin.readline().rstrip("\r\n")
    except UnicodeDecodeError:
        raise InputError("The piped password is not in UTF-8. Leave the pipe out, and type it.") from None
