"""The server's settings. Each is a flag and an environment variable, so this imports nothing heavy."""

import ipaddress
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from critwin.support.options import RuleError, flag, option, options_of, switch, whole_number

__all__ = ["ROLES", "Hosting", "is_loopback"]

ROLES = ("viewer", "editor", "admin")


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _matching(pattern: str, rule: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise RuleError(rule)
        return text

    return parse


def _prefix(text: str) -> str:
    path = _matching(r"(/?[\w~-][\w.~-]*(/[\w~-][\w.~-]*)*)?/?", "a path such as /critwin")(text).strip("/")
    return path and f"/{path}"


def _hosts(text: str) -> tuple[str, ...]:
    name = _matching(r"[a-z0-9_.-]+(:\d+)?", "host names such as critwin.example.org")
    return tuple(name(part.strip().lower()).partition(":")[0] for part in text.split(","))


def _networks(text: str) -> tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...]:
    try:
        return tuple(ipaddress.ip_network(part.strip(), strict=False) for part in text.split(","))
    except ValueError:
        raise RuleError("addresses or networks, such as 127.0.0.1 or 10.0.0.0/24") from None


@dataclass(frozen=True)
class Hosting:
    host: str = option("127.0.0.1", str, "ADDRESS", "to listen on (default: 127.0.0.1)")
    port: int | None = option(
        None, whole_number(0), "PORT", "0 takes any free one (default: 8050, or the next that is free)"
    )
    workers: int = option(1, whole_number(1), "N", "server processes (default: 1)")
    prefix: str = option("", _prefix, "PATH", "serve under a path, such as /critwin")
    sign_in: str | None = option(
        None,
        help="default: proxy with --user-header, else accounts if there are any",
        choices=("accounts", "proxy", "none"),
    )
    user_header: str | None = option(
        None,
        _matching(r"[A-Za-z][A-Za-z0-9-]*", "a header's name"),
        "NAME",
        "in which a proxy names the user (default: X-Remote-User)",
    )
    trusted_proxy: tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...] = option(
        (), _networks, "ADDRESSES", "whose headers are believed; loopback, if a proxy signs users in"
    )
    allowed_host: tuple[str, ...] = option((), _hosts, "NAMES", "under which users reach the server, with commas")
    allow_anonymous: bool = option(False, switch, help="let other machines in without signing in")
    read_only: bool = option(False, switch, help="no importing, fetching, deleting or saving")
    default_role: str = option(
        "admin", help="of users who have no account and no role of their own (default: admin)", choices=ROLES
    )
    max_jobs: int | None = option(
        None, whole_number(1), "N", "heavy jobs at once; others queue (default: the cores, at least 2)"
    )
    job_seconds: int = option(3600, whole_number(1), "SECONDS", "after which a job is stopped (default: 3600)")
    log_requests: bool = option(False, switch, help="also on a server for this machine alone")

    @classmethod
    def of(cls, given: Mapping[str, str | None]) -> "Hosting":
        """From the flags' texts and, where they are absent, the environment."""
        values = {}
        for name, each in options_of(Hosting).items():
            source = flag(name) if given.get(name) else f"CRITWIN_{name.upper()}"
            if text := (given.get(name) or os.environ.get(source, "")).strip():
                values[name] = each.read(text, source)
        return cls(**values)

    @property
    def reaches_out(self) -> bool:
        """Whether other machines are meant to connect."""
        return not all(map(is_loopback, (self.host, *self.allowed_host)))
