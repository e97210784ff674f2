"""Telling wind from solar in users' own words."""

import re

import pandas as pd

__all__ = ["TECHNOLOGIES", "shore_named", "technologies_of", "technology_named"]

TECHNOLOGIES = {
    "wind": re.compile(r"wind(?!ow)|(?<![a-z])(on|off)shore"),
    "solar": re.compile(r"solar|photovolt|(?<![a-z])(rt)?pv(?![a-z])"),
}


def technology_named(text: str) -> str:
    """Either "wind" or "solar", if a text such as "Offshore" or "PV" speaks of just one; otherwise empty."""
    named = [kind for kind, words in TECHNOLOGIES.items() if words.search(text.lower())]
    return named[0] if len(named) == 1 else ""


def shore_named(text: str) -> str:
    """Either "offshore" or "onshore", if a text such as "Wind, off-shore" says so; otherwise empty."""
    return next((f"{side}shore" for side in ("off", "on") if re.search(f"{side}[- _]?shore", text.lower())), "")


def technologies_of(sites: pd.DataFrame) -> pd.Series:
    """`technology_named` for each site of a site table."""
    if "technology" not in sites:
        return pd.Series("", sites.index)
    texts = sites["technology"].astype(object).fillna("")
    return texts.map({text: technology_named(str(text)) for text in texts.unique()})
