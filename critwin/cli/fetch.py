"""`critwin fetch`."""

import json
import sys
from argparse import Namespace
from typing import Any

from critwin.cli.flags import demand_options, read_options
from critwin.cli.storing import check_target, store
from critwin.errors import InputError
from critwin.io import download
from critwin.io.demand.loading import GivenDemand
from critwin.io.demand.options import DemandOptions
from critwin.io.options import READ_OPTIONS, SOLAR, WIND
from critwin.io.prepare.regions import areas_from
from critwin.support.options import flag
from critwin.support.progress import TerminalProgress
from critwin.support.values import as_count, listing

__all__ = ["fetch"]

_PLACES = ("country", "box", "geojson", "points", "point", "land_only")
_SECTIONS = {WIND: "wind", SOLAR: "solar"}
_LONG_SECONDS = 600


def fetch(arguments: Namespace) -> None:
    check_target(arguments)
    plan = _plan(arguments)
    options = _conversion_options(arguments)
    download.check_options(plan, **options)
    demand = GivenDemand(arguments.demand, DemandOptions.from_keywords(demand_options(arguments)), TerminalProgress())
    cost = plan.cost()
    statement = plan.statement(cost)
    if arguments.dry_run:
        summary = {
            "sites": plan.n_sites,
            "steps": plan.period.hours,
            "bytes": cost.n_bytes,
            "seconds": round(cost.duration.seconds),
            "statement": statement,
        }
        print(json.dumps(summary, indent=2) if arguments.json else "\n".join(statement))
        return
    print(*statement, sep="\n", file=sys.stderr)
    if cost.n_pieces:
        plan.service.check_usable()  # Before the question.
    if cost.duration.seconds > _LONG_SECONDS and not arguments.yes and _declined():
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
    store(demand.added_to(data), arguments)


def _conversion_options(arguments: Namespace) -> dict[str, Any]:
    """The plan has chosen the sites and the period, so the reader must not choose among them again."""
    converting = [name for name, option in READ_OPTIONS.items() if option.section in _SECTIONS]
    given = {name: value for name, value in read_options(arguments).items() if name in converting}
    for name in given:
        if arguments.resource not in (needed := _SECTIONS[READ_OPTIONS[name].section], "both"):
            raise InputError(f"{flag(name)} is for {needed}. Leave it out, or give --resource {needed} or both.")
    return given


def _plan(arguments: Namespace) -> download.Plan:
    thin = None if arguments.thin is None else as_count(arguments.thin, "--thin", 1)
    dates = (arguments.years, arguments.start, arguments.end)
    if arguments.preset:
        if given := [flag(name) for name in _PLACES if getattr(arguments, name)]:
            raise InputError(f"--preset has its own places. Leave out either it or {listing(given)}.")
        period = download.period_from(*dates) if any(dates) else None
        return download.preset_plan(
            arguments.preset, period, arguments.service, arguments.url, thin, arguments.resource
        )
    areas = areas_from(arguments.country, arguments.box, arguments.geojson)
    if not areas and (thin or arguments.land_only) and (arguments.point or arguments.points):
        raise InputError("--thin and --land-only apply to areas, not to listed sites. Leave them out.")
    places = download.Places(areas, arguments.point, arguments.points, arguments.land_only)
    return download.make_plan(
        places, download.period_from(*dates), arguments.service, arguments.url, thin, arguments.resource
    )


def _declined() -> bool:
    """Only a person at a terminal is asked."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    print("Start? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() not in ("y", "yes")
