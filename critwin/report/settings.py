"""The settings of a report: those that are given, over a link's, over the dashboard's first view."""

from collections.abc import Mapping, Sequence

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.study.settings import Settings, link_texts
from critwin.study.study import default_settings

__all__ = ["link_settings", "report_settings"]

Texts = Mapping[str, Sequence[str]]


def link_settings(link: str) -> dict[str, list[str]]:
    if link and "=" not in link and not link.startswith("http"):
        raise InputError(f"{link[:40]!r} is not a dashboard link. Copy it from the address bar, and put it in quotes.")
    return link_texts(link) if "=" in link else {}


def report_settings(data: Dataset, linked: Texts, given: Texts) -> Settings:
    implied: dict[str, list[str]] = {}
    if "quota" in given:  # As for `site`: quotas reach across regions, and exact ones need no n.
        implied |= {"region": ["all"], "n": [""]}
    if "mw" in given:
        implied["fleet"] = ["table"]
    return default_settings(data).updated({**linked, **implied, **given})
