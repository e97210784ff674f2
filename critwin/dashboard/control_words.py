"""Messages that were worded for the command line, for a screen that has controls."""

import re

from critwin.io.form_words import in_form_words

__all__ = ["in_control_words"]

_WORDS = {
    r"Give a flat one such as 500MW, or add a table of demand when loading the data or": (
        "Type one into “Flat demand, MW”, or add a table of demand"
    ),
    r"Give the most per site \(--max-mw \w+\)": "Set “Most per site, MW”",
    r"Give its MWh too \(--store-mwh\)": "Set “Size to try, MWh” too",
    r" \(--[^()]*\)": "",
    r"--max-mw": "“Most per site, MW”",
    r"as in --mw \w+": "under “MW at the sites”",
}


def in_control_words(message: str) -> str:
    """With the controls' labels in place of flags. A flag in brackets is only left out."""
    for pattern, words in _WORDS.items():
        message = re.sub(pattern, words, message)
    return in_form_words(message)
