"""The commands on the Γ of regions or sites: `gamma`, `events`, `yearly` and `sensitivity`."""

from argparse import Namespace
from typing import Any

from critwin.cli.arguments import load_data, setting_texts, split_list, studies_and_betas
from critwin.cli.printing import (
    demand_notes,
    gamma_record,
    left_out_line,
    print_json,
    print_notes,
    print_text,
    with_presets,
)
from critwin.compute.criterion import as_alpha
from critwin.compute.windows import step_in_hours
from critwin.dataset import ALL
from critwin.study.fleet import SWEEP_ALPHAS, Fleet
from critwin.study.settings import Settings
from critwin.study.study import Study
from critwin.study.usual_weather import fleet_notice, regions_notice
from critwin.study.wording import (
    iso_time,
    low_output,
    settings_text,
    sites_text,
    study_text,
    windows_text,
)
from critwin.support.values import as_hours, counted
from critwin.views.criticality import curves_left_out, gamma_table
from critwin.views.events import EVENTS_EXPLAINED, events_sentence, events_table
from critwin.views.sensitivity import interval_sentence, sweep_table, years_sentence, years_table

__all__ = ["events", "gamma", "sensitivity", "yearly"]


def gamma(arguments: Namespace) -> None:
    studies, betas = studies_and_betas(arguments)
    for study in studies:
        regions = study.regions if study.settings.gaps == "own" else [ALL]
        print_notes(left_out_line(study, study.curve_windows(region), region) for region in regions)
    print_notes(demand_notes(studies[0]))
    print_notes(with_presets(study, regions_notice(study)) for study in studies)
    if not arguments.json:
        print_text(studies[0].data, *(f"{_gamma_title(study)}\n{gamma_table(study, betas)}" for study in studies))
        return
    results = [
        gamma_record(
            study.at(beta=beta), region, study.curve_windows(region), study.curve(region).critical_windows(beta)
        )
        for study in studies
        for region in study.with_windows(study.all_regions)
        for beta in betas
    ]
    print_json(studies[0].data, {"results": results})


def _gamma_title(study: Study) -> str:
    settings = study.settings
    names = {"years", "months", "year_start", "threshold", "gaps", "drop"}
    filters = settings_text(settings, names - {"threshold"} if settings.follows_demand else names)
    lines = [
        f"Γ: share of {windows_text(settings)} in which a share β or more of the sites "
        f"{low_output(study)}{f' ({filters})' if filters else ''}"
    ]
    if settings.gaps == "common":
        lines.append(f"({counted(study.windows.count, 'window')} judged, {study.windows.left_out:,} left out)")
    if most := curves_left_out(study):
        lines.append(f"{most} See --gaps, --drop and --max-gap.")
    return "\n".join(lines)


def events(arguments: Namespace) -> None:
    cases = _cases(arguments)
    data = cases[0][1].study.data
    if arguments.json:
        results = [
            _about(*case) | {"record_years": case[1].events.record_years, "events": _events(case[1])} for case in cases
        ]
        print_json(data, {"results": results})
        return
    parts = [
        f"{_title(fleet)}\n{events_sentence(fleet, sites_text(region))}"
        + f"\n{events_table(fleet.events)}" * bool(len(fleet.events))
        for region, fleet in cases
    ]
    print_text(data, *parts, EVENTS_EXPLAINED)


def yearly(arguments: Namespace) -> None:
    cases = [(region, fleet, fleet.by_year) for region, fleet in _cases(arguments)]
    data = cases[0][1].study.data
    if not arguments.json:
        parts = (
            f"{_title(fleet)}\n{years_sentence(fleet, sites_text(region))}\n"
            f"{interval_sentence(years)}\n{years_table(years)}"
            for region, fleet, years in cases
        )
        print_text(data, *parts)
        return
    results = [
        _about(region, fleet)
        | {"interval": years.interval, "note": interval_sentence(years)}
        | {
            "years": [
                {
                    "year": int(year),
                    "critical_windows": int(critical),
                    "windows": int(windows),
                    "gamma": critical / windows,
                }
                for year, critical, windows in zip(years.years, years.critical, years.windows, strict=True)
            ]
        }
        for region, fleet, years in cases
    ]
    print_json(data, {"results": results})


def sensitivity(arguments: Namespace) -> None:
    texts = setting_texts(arguments)
    deltas = [as_hours(text) for text in split_list(texts.pop("delta"))] if "delta" in texts else []
    alphas = [as_alpha(text) for text in split_list(texts.pop("alpha"))] if "alpha" in texts else list(SWEEP_ALPHAS)
    settings = Settings().updated(texts)
    data = load_data(arguments)
    study = Study(data, settings).at(delta=max(deltas, default=step_in_hours(data)))
    fleets, beta = _fleets(study, arguments), settings.beta
    rows = {region: [fleet.at(delta=delta) for delta in deltas or fleet.sweep_deltas()] for region, fleet in fleets}
    notes = (left_out_line(row.study, row.windows, region) for region in rows for row in rows[region])
    print_notes([*study.data.provenance.notes, *notes, *demand_notes(study)])
    parts, results = [], []
    for region, fleet in fleets:
        lengths = [row.study.settings.delta for row in rows[region]]
        curves = fleet.sweep(lengths, alphas)
        table = sweep_table([[curve.gamma(beta) for curve in row] for row in curves], lengths, alphas)
        parts.append(f"Γ of {sites_text(region)}, {study_text(study, [*texts, 'n'])}\n{table}")
        results += [
            gamma_record(row.study.at(alpha=alpha), region, row.windows, curve.critical_windows(beta))
            for row, of_row in zip(rows[region], curves, strict=True)
            for alpha, curve in zip(alphas, of_row, strict=True)
        ]
    if arguments.json:
        print_json(study.data, {"results": results})
    else:
        print_text(study.data, *parts)


def _cases(arguments: Namespace) -> list[tuple[str, Fleet]]:
    studies, betas = studies_and_betas(arguments)
    cases = [case for study in studies for beta in betas for case in _fleets(study.at(beta=beta), arguments)]
    print_notes(left_out_line(fleet.study, fleet.windows, region) for region, fleet in cases)
    print_notes(demand_notes(studies[0]))
    print_notes(with_presets(fleet.study, fleet_notice(fleet, sites_text(region))) for region, fleet in cases)
    return cases


def _fleets(study: Study, arguments: Namespace) -> list[tuple[str, Fleet]]:
    if arguments.site:
        return [("selected", Fleet.of_sites(study, arguments.site))]
    if arguments.setting_region:
        return [(study.settings.region, Fleet.of_region(study, study.settings.region))]
    regions = study.all_regions if arguments.json else study.regions
    judged = study.at(gaps="own").with_windows(regions)
    print_notes(f"Gaps leave no window for {sites_text(region)}." for region in regions if region not in judged)
    return [(region, Fleet.of_region(study, region)) for region in judged]


def _title(fleet: Fleet) -> str:
    return study_text(fleet.study)


def _about(region: str, fleet: Fleet) -> dict[str, Any]:
    return gamma_record(fleet.study, region, fleet.windows, int(fleet.critical.sum()))


def _events(fleet: Fleet) -> list[dict[str, Any]]:
    records = fleet.events.frame().to_dict("records")
    return [record | {"start": iso_time(record["start"]), "end": iso_time(record["end"])} for record in records]
