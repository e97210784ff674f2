"""Flags: from declared options, those that several commands share, and `fetch`'s own. Imports nothing heavy."""

import argparse
import re
from collections.abc import Collection
from typing import Any

from critwin.io.demand.options import DEMAND_OPTIONS
from critwin.io.options import READ_OPTIONS, SOLAR, WIND
from critwin.support.options import Option, flag

__all__ = ["add_fetch_options", "add_flag", "add_read_options", "add_storing_options", "demand_options", "read_options"]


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
            "--sites",
            metavar="FILE",
            help="a site table: site, and any of name, region, lat, lon, height_m, technology, existing_mw, max_mw",
        )
    for section in sections or dict.fromkeys(option.section for option in READ_OPTIONS.values()):
        group = parser.add_argument_group(section.lower())
        for option in READ_OPTIONS.values():
            if option.section == section:
                add_flag(group, option)
    if sections is None:
        _add_demand_options(parser)


def _add_demand_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("demand", "The options above do not apply to a demand's table, which has these.")
    group.add_argument(
        "--demand",
        metavar="FILE|500MW",
        action="append",
        help="a table of times and demand, or a flat power; repeat it for a table of each year",
    )
    for option in DEMAND_OPTIONS.values():
        add_flag(group, option)


def demand_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The demand and its options, as far as they were given, as keywords for `load`."""
    names = ("demand", *DEMAND_OPTIONS)
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, with the demand's, as keywords for `load`."""
    given = {name: value for name in READ_OPTIONS if (value := getattr(arguments, name, None)) is not None}
    return given | demand_options(arguments)


def add_storing_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="FILE", help="the file to write (default: keep it with the dashboard's data sets)"
    )
    parser.add_argument("--name", help="what to call the data set")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_fetch_options(parser: argparse.ArgumentParser) -> None:
    where = parser.add_argument_group("where")
    where.add_argument(
        "--preset",
        choices=("sample", "paper"),
        help="France and South Greenland: a quick sample, or the paper's full study of 2008-2017",
    )
    for name, metavar, help in (
        ("--country", "NAME", "a country, as a region"),
        ("--box", "[NAME=]N,W,S,E", "a box of degrees, as a region"),
        ("--point", "[NAME=]LAT,LON", "one site"),
    ):
        where.add_argument(name, metavar=metavar, action="append", default=[], help=f"{help}; may be repeated")
    where.add_argument("--geojson", metavar="FILE", help="a GeoJSON file's areas, each as a region")
    where.add_argument("--points", metavar="FILE", help="a site table: site, lat, lon, and any of name, region")
    where.add_argument("--land-only", action="store_true", help="leave out the areas' grid points at sea")
    where.add_argument(
        "--thin",
        metavar="N",
        help="take every Nth row and column of the 0.25° grid (default: all, or what fits Open-Meteo's hourly quota)",
    )

    when = parser.add_argument_group("when")
    when.add_argument("--years", metavar="YEAR[-YEAR]", help="such as 2008-2017 (default: the last full year)")
    when.add_argument("--start", metavar="YYYY-MM-DD", help="the first day, instead of --years")
    when.add_argument("--end", metavar="YYYY-MM-DD", help="the last day (default: the latest that ERA5 has)")

    parser.add_argument_group("what").add_argument(
        "--resource",
        choices=("wind", "solar", "both"),
        default="wind",
        help="both gives each place a wind site and a solar site (default: %(default)s)",
    )

    how = parser.add_argument_group("service")
    how.add_argument(
        "--service",
        choices=("open-meteo", "earthmover", "cds"),
        default="open-meteo",
        help="Open-Meteo has a quota; Earthmover suits large downloads, and needs its extra; the Copernicus CDS needs "
        "a free account (default: %(default)s)",
    )
    how.add_argument(
        "--url", help="its address (default: CRITWIN_OPEN_METEO_URL, _EARTHMOVER_URL or _CDS_URL, or the public one)"
    )
    how.add_argument("--dry-run", action="store_true", help="state size, time and licence, and stop")
    how.add_argument("--yes", action="store_true", help="start a long download without asking")

    add_read_options(parser, sections=(WIND, SOLAR))
    _add_demand_options(parser)
    add_storing_options(parser)
