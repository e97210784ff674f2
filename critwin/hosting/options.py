"""The server's settings. Each is a flag and an environment variable, so this imports nothing heavy."""

import ipaddress
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from critwin.errors import InputError
from critwin.io.options import flag
from critwin.support.values import as_count

__all__ = ["Hosting", "is_loopback"]

_ON, _OFF = ("1", "true", "yes", "on"), ("0", "false", "no", "off")


def _variable(name: str) -> str:
    return f"CRITWIN_{name.upper()}"


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _switch(text: str) -> bool:
    if text.lower() not in (*_ON, *_OFF):
        raise ValueError("must be on or off")
    return text.lower() in _ON


def _matching(pattern: str, rule: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"must be {rule}")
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
        raise ValueError("must be addresses or networks, such as 127.0.0.1 or 10.0.0.0/24") from None


def _count(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            return as_count(text, "", least)
        except InputError:
            raise ValueError(f"must be a whole number, {least} or more") from None

    return parse


def _option(default: Any, metavar: str, parse: Callable[[str], Any], help: str) -> Any:
    """Without a metavar it is a switch."""
    return field(default=default, metadata={"metavar": metavar, "parse": parse, "help": help})


@dataclass(frozen=True)
class Hosting:
    host: str = _option("127.0.0.1", "ADDRESS", str, "to listen on (default: 127.0.0.1)")
    port: int | None = _option(
        None, "PORT", _count(0), "0 takes any free one (default: 8050, or the next that is free)"
    )
    workers: int = _option(1, "N", _count(1), "server processes (default: 1)")
    prefix: str = _option("", "PATH", _prefix, "serve under a path, such as /critwin")
    sign_in: str | None = _option(
        None,
        "accounts|proxy|none",
        _matching("accounts|proxy|none", "accounts, proxy or none"),
        "default: proxy with --user-header, else accounts if there are any",
    )
    user_header: str | None = _option(
        None,
        "NAME",
        _matching(r"[A-Za-z][A-Za-z0-9-]*", "a header's name"),
        "in which a proxy names the user (default: X-Remote-User)",
    )
    trusted_proxy: tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...] = _option(
        (), "ADDRESSES", _networks, "whose headers are believed; loopback, if a proxy signs users in"
    )
    allowed_host: tuple[str, ...] = _option((), "NAMES", _hosts, "under which users reach the server, with commas")
    allow_anonymous: bool = _option(False, "", _switch, "let other machines in without signing in")
    read_only: bool = _option(False, "", _switch, "no importing, fetching, deleting or saving")
    max_jobs: int | None = _option(
        None, "N", _count(1), "heavy jobs at once; others queue (default: the cores, at least 2)"
    )
    job_seconds: int = _option(3600, "SECONDS", _count(1), "after which a job is stopped (default: 3600)")
    log_requests: bool = _option(False, "", _switch, "also on a server for this machine alone")

    @classmethod
    def of(cls, given: Mapping[str, str | None]) -> "Hosting":
        """From the flags' texts and, where they are absent, the environment."""
        values = {}
        for option in fields(cls):
            source = flag(option.name) if given.get(option.name) else _variable(option.name)
            if text := (given.get(option.name) or os.environ.get(source, "")).strip():
                try:
                    values[option.name] = option.metadata["parse"](text)
                except ValueError as rule:
                    raise InputError(f"{source} {rule}, not {text[:60]!r}.") from None
        return cls(**values)

    @property
    def reaches_out(self) -> bool:
        """Whether other machines are meant to connect."""
        return not all(map(is_loopback, (self.host, *self.allowed_host)))
