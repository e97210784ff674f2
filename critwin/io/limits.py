"""Limits on the size of input, checked before the work that they guard, so that a mistake is refused at once."""

import math
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from critwin.errors import InputError

__all__ = [
    "check_listed",
    "check_memory",
    "check_padding",
    "check_room",
    "check_size",
    "limits_text",
    "most_sites_in_a_file",
    "most_unpacked_bytes",
    "most_upload_bytes",
    "size_text",
]

_GIGABYTE = 10**9
_BYTES_PER_LISTED_SITE = 300  # Its id and its row of the site table, while they are made.
_DEFAULTS = {
    "CRITWIN_MAX_SITES": 500_000,
    "CRITWIN_MAX_STEPS": 10_000_000,  # 95 years of five-minute steps.
    "CRITWIN_MAX_VALUES": 50_000_000_000,  # Seven times 20,000 sites over 40 hourly years.
    "CRITWIN_MAX_PADDING": 10_000_000,  # So many take a few seconds, however little sense they make.
    "CRITWIN_MAX_UPLOAD_GB": 50,
    "CRITWIN_MAX_UNPACKED_GB": 200,
}


def check_size(n_sites: int, n_steps: int, label: str, advice: str = "") -> None:
    """Refuse more sites, steps or values than the limits allow. `advice`, without a full stop, replaces the usual."""
    fewer_sites = advice or "Keep fewer sites with --country, --box or --thin"
    fewer_steps = advice or "Use a shorter period"
    for count, noun, variable, remedy in (
        (n_sites, "sites", "CRITWIN_MAX_SITES", fewer_sites),
        (n_steps, "time steps", "CRITWIN_MAX_STEPS", fewer_steps),
        (int(n_sites) * int(n_steps), "values (sites × steps)", "CRITWIN_MAX_VALUES", fewer_sites),
    ):
        if count > (most := _limit(variable)):
            raise InputError(
                f"{label} has {count:,} {noun}, over the limit of {most:,.0f}. "
                f"{remedy}, or raise the limit with the environment variable {variable}."
            )


def check_listed(n_sites: int, n_steps: int, label: str, drops_sites: bool) -> None:
    """As `check_size`, before the sites are even listed. If options will drop some, the list need only fit."""
    if drops_sites:
        check_size(1, n_steps, label)
        check_memory(n_sites * _BYTES_PER_LISTED_SITE, f"{label}, with {n_sites:,} sites,", "Save a part of it")
    else:
        check_size(n_sites, n_steps, label)


def check_padding(n_values: int, n_given: int, most_per_given: int, label: str, advice: str) -> None:
    """Refuse to pad `n_given` values out to `n_values`, if that adds very many and is out of all proportion."""
    if n_values - n_given > _limit("CRITWIN_MAX_PADDING") and n_values > most_per_given * n_given:
        raise InputError(
            f"{label} has {n_given:,} values, which would be padded out to {n_values:,}. "
            f"{advice}, or raise the limit with the environment variable CRITWIN_MAX_PADDING."
        )


def check_memory(n_bytes: int, label: str, advice: str) -> None:
    """Refuse what cannot fit in memory. The system may well grant it, and then kill the process that uses it."""
    if n_bytes > (most := _memory_bytes()):
        raise InputError(
            f"{label} needs at least {size_text(n_bytes)} of memory, and there is {size_text(most)}. {advice}."
        )


def check_room(folder: Path, n_bytes: int, label: str) -> None:
    """Refuse to start on what the folder's disk cannot hold. The folder need not exist yet."""
    with suppress(OSError):  # Where the space is unknown, the write itself will tell.
        folder = folder.absolute()
        disk = shutil.disk_usage(next((each for each in (folder, *folder.parents) if each.exists()), folder))
        if disk.total and disk.free < n_bytes:  # Some network drives report no size at all.
            raise InputError(
                f"{label} needs {size_text(n_bytes)} in {folder}, where {size_text(disk.free)} is free. "
                "Free some space, or choose another disk (CRITWIN_HOME moves critwin's own folders)."
            )


def most_sites_in_a_file() -> int:
    """For guards that cannot tell yet what is a site. They follow the limit on sites up, but not down."""
    return int(max(_limit("CRITWIN_MAX_SITES"), _DEFAULTS["CRITWIN_MAX_SITES"]))


def most_upload_bytes() -> int:
    """The most that the dashboard takes in one upload: `CRITWIN_MAX_UPLOAD_GB`."""
    return int(_limit("CRITWIN_MAX_UPLOAD_GB") * _GIGABYTE)


def most_unpacked_bytes() -> int:
    """The most that a zip or gzip file may unpack to: `CRITWIN_MAX_UNPACKED_GB`."""
    return int(_limit("CRITWIN_MAX_UNPACKED_GB") * _GIGABYTE)


def limits_text() -> str:
    """The limits in force, in one sentence."""
    return (
        f"Up to {size_text(most_upload_bytes())} per upload, {size_text(most_unpacked_bytes())} unpacked, "
        f"{_limit('CRITWIN_MAX_SITES'):,.0f} sites, {_limit('CRITWIN_MAX_STEPS'):,.0f} time steps and "
        f"{_limit('CRITWIN_MAX_VALUES'):,.0f} values in all."
    )


def size_text(n_bytes: float) -> str:
    """A size such as "268 MB" or "1.75 GB"."""
    for power, unit in ((12, "TB"), (9, "GB"), (6, "MB"), (3, "kB")):
        if n_bytes >= 0.9995 * 10**power:
            return f"{n_bytes / 10**power:.3g} {unit}"
    return f"{n_bytes:.0f} bytes"


def _memory_bytes() -> float:
    """The machine's memory, or the cap on this process if that is lower."""
    if sys.platform == "win32":  # It grants no more than it has.
        return math.inf
    import resource

    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return installed if cap == resource.RLIM_INFINITY else min(installed, cap)


def _limit(variable: str) -> float:
    text = os.environ.get(variable, "").strip()
    with suppress(ValueError):
        if 0 < (limit := float(text or _DEFAULTS[variable])) < math.inf:
            return limit
    raise InputError(f"The environment variable {variable} must be a number above 0, not {text!r}.")
