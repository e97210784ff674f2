"""The commands on the Γ of regions or sites: `gamma`, `events`, `yearly` and `sensitivity`."""

from argparse import Namespace
from typing import Any

from critwin.cli.arguments import load_data, setting_texts, split_list, studies_and_betas
from critwin.cli.printing import gamma_record, print_json, print_notes, print_text
from critwin.compute.criterion import as_alpha
from critwin.study.fleet import SWEEP_ALPHAS, Fleet, sweep_deltas
from critwin.study.settings import Settings
from critwin.study.study import Study
from critwin.study.wording import iso_time, low_output, settings_text, sites_text, windows_text
from critwin.support.values import as_hours, counted
from critwin.views.criticality import gamma_table
from critwin.views.events import EVENTS_EXPLAINED, events_sentence, events_table
from critwin.views.sensitivity import interval_sentence, sweep_table, years_sentence, years_table

__all__ = ["events", "gamma", "sensitivity", "yearly"]


def gamma(arguments: Namespace) -> None:
    studies, betas = studies_and_betas(arguments)
    if not arguments.json:
        print_text(studies[0].data, *(f"{_gamma_title(study)}\n{gamma_table(study, betas)}" for study in studies))
        return
    results = [
        gamma_record(study, region, study.curve(region).critical_windows(beta), study.settings.alpha, beta)
        for study in studies
        for region in study.all_regions
        for beta in betas
    ]
    print_json(studies[0].data, {"results": results})


def _gamma_title(study: Study) -> str:
    filters = settings_text(study.settings, ("years", "months", "year_start", "threshold", "drop"))
    return (
        f"Γ: share of {windows_text(study.settings)} in which a share β or more of the sites "
        f"{low_output(study.settings)}{f' ({filters})' * bool(filters)}\n"
        f"({counted(study.windows.count, 'window')} judged, {study.windows.left_out:,} left out)"
    )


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
        f"{_title(fleet)}\n{events_sentence(fleet.events, sites_text(region))}"
        + f"\n{events_table(fleet.events)}" * bool(len(fleet.events))
        for region, fleet in cases
    ]
    print_text(data, *parts, EVENTS_EXPLAINED)


def yearly(arguments: Namespace) -> None:
    cases = [(region, fleet, fleet.by_year()) for region, fleet in _cases(arguments)]
    data = cases[0][1].study.data
    if not arguments.json:
        parts = (
            f"{_title(fleet)}\n{years_sentence(years, sites_text(region))}\n"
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
    study = Study(load_data(arguments), settings)
    deltas, beta = deltas or sweep_deltas(study), settings.beta
    print_notes(study.data, [study.at(delta=delta) for delta in deltas])
    sweeps = {region: fleet.sweep(deltas, alphas) for region, fleet in _fleets(study, arguments)}
    if not arguments.json:
        parts = (
            f"Γ of {sites_text(region)}, {settings_text(settings, texts)}\n"
            f"{sweep_table([[curve.gamma(beta) for curve in row] for row in curves], deltas, alphas)}"
            for region, curves in sweeps.items()
        )
        print_text(study.data, *parts)
        return
    results = [
        gamma_record(study.at(delta=delta), region, curve.critical_windows(beta), alpha, beta)
        for region, curves in sweeps.items()
        for delta, row in zip(deltas, curves, strict=True)
        for alpha, curve in zip(alphas, row, strict=True)
    ]
    print_json(study.data, {"results": results})


def _cases(arguments: Namespace) -> list[tuple[str, Fleet]]:
    studies, betas = studies_and_betas(arguments)
    return [case for study in studies for beta in betas for case in _fleets(study.at(beta=beta), arguments)]


def _fleets(study: Study, arguments: Namespace) -> list[tuple[str, Fleet]]:
    if arguments.site:
        return [("selected", Fleet.of_sites(study, arguments.site))]
    regions = (
        [study.settings.region] if arguments.setting_region else study.all_regions if arguments.json else study.regions
    )
    return [(region, Fleet.of_region(study, region)) for region in regions]


def _title(fleet: Fleet) -> str:
    return settings_text(fleet.study.settings)


def _about(region: str, fleet: Fleet) -> dict[str, Any]:
    settings = fleet.study.settings
    return gamma_record(fleet.study, region, int(fleet.critical.sum()), settings.alpha, settings.beta)


def _events(fleet: Fleet) -> list[dict[str, Any]]:
    records = fleet.events.frame().to_dict("records")
    return [record | {"start": iso_time(record["start"]), "end": iso_time(record["end"])} for record in records]
