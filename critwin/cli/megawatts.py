"""The commands on demand, megawatts and money."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from critwin.cli.arguments import load_data, setting_texts
from critwin.cli.printing import print_json, print_notes, print_text
from critwin.errors import InputError
from critwin.export.networks import Network, fleet_network, plan_network
from critwin.export.tables import frame_csv, table_csv
from critwin.study.fleet_mw import adequacy_of, fleet_mw
from critwin.study.interconnector import interconnector_of
from critwin.study.kept_work import as_steps
from critwin.study.plans import plan_problem
from critwin.study.settings import Settings
from critwin.study.study import Study
from critwin.study.wording import iso_time
from critwin.study.worth import worth_of
from critwin.support.progress import TerminalProgress
from critwin.support.safe_writing import write_bytes
from critwin.system.least_cost import least_cost, share_done
from critwin.system.plan import Plan, Solution
from critwin.views.adequacy import adequacy_text
from critwin.views.assumptions import illustrative_sentence
from critwin.views.plan import candidates_table, plan_text
from critwin.views.worth import interconnector_view, worth_view

__all__ = ["adequacy", "interconnector", "plan", "worth"]

_ADEQUACY_FIELDS = (
    "unserved_mwh",
    "hours_short",
    "peak_residual_mw",
    "least_store_mwh",
    "unserved_mwh_with_store",
    "critical_windows",
    "windows",
    "windows_left_out",
    "hours",
    "steps_left_out",
    "demand_mwh",
    "generation_mwh",
    "mw",
)
_PLAN_FIELDS = (
    "cost",
    "lower_bound",
    "status",
    "cost_per_mwh",
    "cost_parts",
    "mw",
    "backup_mw",
    "backup_mwh_per_year",
    "lost_mwh_per_year",
    "illustrative",
    "notes",
)
_MOST_ROWS = 30


def adequacy(arguments: Namespace) -> None:
    out = _target(arguments, "out", ".nc", ".csv")
    study = _study(arguments)
    fleet = adequacy_of(study, fleet_mw(study))
    text, store = adequacy_text(study, fleet), fleet.least_store
    print_notes(text.notes)
    if arguments.json:
        spell = fleet.record.time[store.spell[[0, -1]]] if store and store.mwh else None
        more = {
            "delta": float(fleet.delta),
            "alpha": float(fleet.alpha),
            "sizing_spell": None if spell is None else {"first": iso_time(spell[0]), "last": iso_time(spell[1])},
        }
        _print_json(study, _fields(fleet, _ADEQUACY_FIELDS) | more)
    else:
        print_text(study.data, *filter(None, [text.answer, text.detail, "\n".join(map(str, text.stats)), text.spell]))
    if out:
        _write(out, lambda: fleet_network(fleet), lambda: frame_csv(fleet.series))


def plan(arguments: Namespace) -> None:
    out, steps_out = _target(arguments, "out", ".nc", ".csv"), _target(arguments, "dispatch", ".csv")
    study = _study(arguments)
    result = _searched(study)
    text = plan_text(study, result)
    print_notes([text.notice])
    if arguments.json:
        _print_json(study, _plan_fields(result))
    else:
        sites = text.built.content
        rest = (
            f"\n… and {len(sites.rows) - _MOST_ROWS:,} more; --out FILE.csv has all."
            if len(sites.rows) > _MOST_ROWS
            else ""
        )
        listed = f"{replace(sites, rows=sites.rows[:_MOST_ROWS])}{rest}" if sites.rows else ""
        print_text(study.data, *filter(None, [text.answer, text.detail, text.costs.content, text.years_detail, listed]))
    if out:
        _write(out, lambda: plan_network(result), lambda: table_csv(candidates_table(result), str(text.built.caption)))
    if steps_out:
        write_bytes(steps_out, frame_csv(result.dispatch).encode())


def worth(arguments: Namespace) -> None:
    study = _study(arguments)
    with TerminalProgress(patience=2.5) as progress:
        result = worth_of(study, as_steps(progress))
    if arguments.json:
        print_notes([illustrative_sentence(study, result.illustrative), *result.notes])
        _print_json(study, asdict(result) | {"held_out": result.is_held_out})
    else:
        view = worth_view(study, result)
        print_text(study.data, view.answer, view.table.content, view.detail)


def interconnector(arguments: Namespace) -> None:
    study = _study(arguments)
    with TerminalProgress(patience=2.5) as progress:
        result = interconnector_of(study, as_steps(progress))
    if arguments.json:
        print_notes([illustrative_sentence(study, result.illustrative), *result.notes])
        _print_json(study, asdict(result))
    else:
        view = interconnector_view(study, result)
        print_text(study.data, view.answer, "\n".join(map(str, view.stats)), view.detail)


def _study(arguments: Namespace) -> Study:
    settings = Settings().updated(setting_texts(arguments))
    study = Study(load_data(arguments), settings)
    print_notes([*study.whole.provenance.notes, *study.demand.notes])
    return study


def _searched(study: Study) -> Plan:
    """With progress, and so that Ctrl+C gives the best so far."""
    problem, so_far = plan_problem(study), list[Solution]()
    with TerminalProgress(patience=2.5) as progress:

        def report(best: Solution) -> None:
            so_far[:] = [best]
            progress("Planning (Ctrl+C keeps the best so far)", share_done(best))

        try:
            return least_cost(problem, report)
        except KeyboardInterrupt:
            if not so_far:
                raise
            print("\nNote: Stopped early. This is the best plan so far.", file=sys.stderr)
            return Plan(problem, so_far[0])


def _plan_fields(result: Plan) -> dict[str, Any]:
    record, sites = result.problem.record, result.sites
    return _fields(result, _PLAN_FIELDS) | {
        "store": asdict(result.store),
        "new_mw": sites["new_mw"][sites["new_mw"] > 0].to_dict(),
        "worth_per_mw_year": sites["worth_per_mw_year"].to_dict(),
        "years": result.by_year.reset_index().to_dict("records"),
        "demand_mwh_per_year": result.problem.demand_mwh,
        "hours": record.hours,
        "steps_left_out": record.left_out,
        "currency": result.problem.assumptions.currency,
    }


def _fields(result: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def _print_json(study: Study, fields: dict[str, Any]) -> None:
    demand = study.demand
    about = {"demand": demand.label, "demand_synthetic": demand.synthetic, "demand_repeated": demand.repeated or None}
    print_json(study.data, fields | about)


def _target(arguments: Namespace, name: str, *endings: str) -> Path | None:
    """A file to write, checked before the work starts."""
    if not (given := getattr(arguments, name)):
        return None
    path = Path(given)
    if path.suffix.lower() not in endings:
        raise InputError(f"--{name} must end in {' or '.join(endings)}.")
    inputs = filter(None, [*arguments.data, arguments.sites, *(arguments.demand or [])])
    if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
        raise InputError(f"--{name} would overwrite {path.name}, which is being read. Choose another name.")
    return path


def _write(path: Path, network: Callable[[], Network], csv: Callable[[], str]) -> None:
    if path.suffix.lower() == ".csv":
        write_bytes(path, csv().encode())
    else:
        made = network()
        write_bytes(path, made.content)
        print_notes(made.notes)
