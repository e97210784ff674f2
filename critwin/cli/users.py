"""`critwin user`."""

import getpass
import sys
from argparse import Namespace

from critwin.errors import InputError
from critwin.hosting import accounts

__all__ = ["user"]


def user(arguments: Namespace) -> None:
    known, name = accounts.hashes(), accounts.as_name(arguments.name or "")
    if arguments.action == "list":
        print(*sorted(known) or ["There is no account. Add one with: critwin user add NAME"], sep="\n")
    elif not name:
        raise InputError(f"Name the account, as in: critwin user {arguments.action} NAME")
    elif arguments.action == "remove":
        accounts.remove(name)
        print(f"Removed {name}.")
    elif (name in known) == (arguments.action == "add"):
        other = "password" if name in known else "add"
        raise InputError(
            f"There is {'an' if name in known else 'no'} account {name!r}. Use: critwin user {other} {name}"
        )
    else:
        accounts.set_password(name, _password())
        print(f"Saved {name}." + " From its next start, the server asks everyone to sign in." * (not known))


def _password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass()
    if getpass.getpass("Again: ") != password:
        raise InputError("The two passwords differ. Try again.")
    return password
