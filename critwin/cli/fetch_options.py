"""The flags of `critwin fetch`. Imports nothing heavy."""

import argparse

from critwin.cli.flags import add_read_options, add_storing_options
from critwin.io.options import WIND

__all__ = ["add_fetch_options"]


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

    how = parser.add_argument_group("service")
    how.add_argument(
        "--service",
        choices=("open-meteo", "cds"),
        default="open-meteo",
        help="Open-Meteo needs no key; the Copernicus CDS needs a free account (default: %(default)s)",
    )
    how.add_argument(
        "--url", help="its base URL (default: CRITWIN_OPEN_METEO_URL or CRITWIN_CDS_URL, or the public one)"
    )
    how.add_argument("--dry-run", action="store_true", help="state size, time and licence, and stop")
    how.add_argument("--yes", action="store_true", help="start a long download without asking")

    add_read_options(parser, sections=(WIND,))
    add_storing_options(parser)
