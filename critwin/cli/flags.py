"""Flags from declared options, and those that several commands share."""

import argparse
import re
from collections.abc import Collection
from typing import Any

from critwin.io.options import READ_OPTIONS
from critwin.support.options import Option, flag

__all__ = ["add_flag", "add_read_options", "add_storing_options", "read_options"]


def add_flag(group: argparse._ArgumentGroup, option: Option, remark: str = "", **overrides: Any) -> None:
    """A flag that leaves its text to `Option.read`, and is None unless it is given."""
    how: dict[str, Any] = {"action": "store_const", "const": "on"}
    if metavar := option.metavar or "|".join(option.choices):
        how = {"metavar": metavar, "action": "append" if option.repeats else "store"}
    help = option.help + ("; may be repeated" if option.repeats else "") + remark
    short = [f"-{option.name}"] if len(option.name) == 1 else []
    group.add_argument(*short, flag(option.name), help=help.replace("%", "%%"), **(how | overrides))


def add_read_options(parser: argparse.ArgumentParser, sections: Collection[str] | None = None) -> None:
    """A flag for each of the `ReadOptions`, or only for those in `sections`."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # So that `--box -30,15,-35,33` is a value.
    if sections is None:
        parser.add_argument(
            "--sites", metavar="FILE", help="a site table: site, and any of name, region, lat, lon, height_m"
        )
    for section in sections or dict.fromkeys(option.section for option in READ_OPTIONS.values()):
        group = parser.add_argument_group(section.lower())
        for option in READ_OPTIONS.values():
            if option.section == section:
                add_flag(group, option)


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as keywords for `load`."""
    return {name: value for name in READ_OPTIONS if (value := getattr(arguments, name, None)) is not None}


def add_storing_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="FILE", help="the file to write (default: keep it with the dashboard's data sets)"
    )
    parser.add_argument("--name", help="what to call the data set")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
