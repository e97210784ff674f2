"""The flags for reading and storing data, which several commands share."""

import argparse
import re
from collections.abc import Collection
from dataclasses import fields
from typing import Any

from critwin.io.options import ReadOptions, flag

__all__ = ["add_read_options", "add_storing_options", "read_options"]


def add_read_options(parser: argparse.ArgumentParser, sections: Collection[str] | None = None) -> None:
    """A flag for each of the `ReadOptions`, or only for those in `sections`."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # So that `--box -30,15,-35,33` is a value.
    if sections is None:
        parser.add_argument(
            "--sites", metavar="FILE", help="a site table: site, and any of name, region, lat, lon, height_m"
        )
    groups: dict[str, Any] = {}
    for option in fields(ReadOptions):
        about = option.metadata
        if sections is not None and about["section"] not in sections:
            continue
        if about["section"] not in groups:
            groups[about["section"]] = parser.add_argument_group(about["section"].lower())
        how: dict[str, Any] = (
            {"metavar": about["metavar"]} if about["metavar"] else {"action": "store_true", "default": None}
        )
        help = about["help"].replace("%", "%%")
        if about.get("repeats"):
            how, help = how | {"action": "append"}, f"{help}; may be repeated"
        groups[about["section"]].add_argument(flag(option.name), help=help, **how)


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as keywords for `load`."""
    given = {option.name: getattr(arguments, option.name, None) for option in fields(ReadOptions)}
    return {name: value for name, value in given.items() if value is not None}


def add_storing_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="FILE", help="the file to write (default: keep it with the dashboard's data sets)"
    )
    parser.add_argument("--name", help="what to call the data set")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
