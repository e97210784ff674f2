"""Messages that name flags, for a screen that has fields."""

import re

from critwin.io.demand.options import DEMAND_OPTIONS
from critwin.io.options import READ_OPTIONS
from critwin.support.options import flag

__all__ = ["in_form_words"]

_WORDS = {flag(name): f"“{each.label.split(' (')[0]}”" for name, each in (READ_OPTIONS | DEMAND_OPTIONS).items()} | {
    "--sites": "a site table",
    "--geojson": "region outlines",
    "--power-curve": "a power curve",
    "--demand": "a file marked “Demand”",
}


def in_form_words(message: str) -> str:
    """A message with the Data tab's names for the flags that it mentions."""
    message = re.sub(r" \(--sites\)|(?<=as in )--[a-z-]+ ", "", message)
    return re.sub(r"--[a-z][a-z-]*", lambda named: _WORDS.get(named[0], named[0]), message)
