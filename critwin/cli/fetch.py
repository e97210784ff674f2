"""`critwin fetch`."""

import json
import sys
from argparse import Namespace

from critwin.cli.flags import read_options
from critwin.cli.storing import check_target, store
from critwin.errors import InputError
from critwin.io import download
from critwin.io.prepare.regions import areas_from
from critwin.support.options import flag
from critwin.support.progress import TerminalProgress
from critwin.support.values import as_count, listing

__all__ = ["fetch"]

_PLACES = ("country", "box", "geojson", "points", "point", "land_only")
_LONG_SECONDS = 600


def fetch(arguments: Namespace) -> None:
    check_target(arguments)
    plan = _plan(arguments)
    # The plan has chosen the sites, so the reader must not choose among them again.
    options = {name: value for name, value in read_options(arguments).items() if name not in (*_PLACES, "thin")}
    download.check_options(plan, **options)
    if arguments.dry_run:
        summary = {"sites": len(plan.sites), "steps": plan.period.hours, "statement": plan.statement}
        print(json.dumps(summary, indent=2) if arguments.json else "\n".join(plan.statement))
        return
    print(*plan.statement, sep="\n", file=sys.stderr)
    if plan.seconds > _LONG_SECONDS and not arguments.yes and _declined():
        print("Nothing was downloaded.", file=sys.stderr)
        return
    progress = TerminalProgress()
    try:
        data = download.fetch(plan, progress, **options)
    except KeyboardInterrupt:
        print("\nStopped. Run the same command again to resume.", file=sys.stderr)
        raise
    finally:
        progress.finish()
    store(data, arguments)


def _plan(arguments: Namespace) -> download.Plan:
    thin = None if arguments.thin is None else as_count(arguments.thin, "--thin", 1)
    dates = (arguments.years, arguments.start, arguments.end)
    if arguments.preset:
        if given := [flag(name) for name in _PLACES if getattr(arguments, name)]:
            raise InputError(f"--preset has its own places. Leave out either it or {listing(given)}.")
        period = download.period_from(*dates) if any(dates) else None
        return download.preset_plan(arguments.preset, period, arguments.service, arguments.url, thin)
    areas = areas_from(arguments.country, arguments.box, arguments.geojson)
    if not areas and (thin or arguments.land_only) and (arguments.point or arguments.points):
        raise InputError("--thin and --land-only apply to areas, not to listed sites. Leave them out.")
    places = download.Places(areas, arguments.point, arguments.points, arguments.land_only)
    return download.make_plan(places, download.period_from(*dates), arguments.service, arguments.url, thin)


def _declined() -> bool:
    """Only a person at a terminal is asked."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    print("Start? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() not in ("y", "yes")
