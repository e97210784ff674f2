"""`critwin site` and `critwin compare`."""

from argparse import Namespace
from typing import Any

from critwin.cli.arguments import load_data, setting_texts
from critwin.cli.printing import left_out_fields, print_json, print_notes, print_text
from critwin.settings import Settings
from critwin.siting.result import SitingResult
from critwin.siting.solve import solve
from critwin.siting.tradeoff import tradeoff
from critwin.study import Study
from critwin.values import listing
from critwin.views.comparison import MIN_GAMMA_SET, YIELD_SET, thresholds_explained, thresholds_table
from critwin.views.deployment import chosen_sites_table, deployment_sentence, deployment_stats
from critwin.wording import share_text

__all__ = ["compare", "site"]


def site(arguments: Namespace) -> None:
    study = _study(arguments, setting_texts(arguments))
    result = solve(study.problem(), study.settings.method)
    if arguments.json:
        print_json(study.data, _fields(study, result))
        return
    stats = "\n".join(map(str, deployment_stats(study, result)))
    print_text(study.data, deployment_sentence(study, result), stats, chosen_sites_table(study, result))


def compare(arguments: Namespace) -> None:
    texts = setting_texts(arguments)
    texts["alphas"] = [",".join(texts.pop("alpha"))]
    study = _study(arguments, texts)
    pairs = [tradeoff(study.at(alpha=alpha).problem(), alpha, study.settings.method) for alpha in study.settings.alphas]
    if not arguments.json:
        sites = [f"{YIELD_SET}: {listing(pairs[0].highest_yield.sites, 20)}"] + [
            f"{MIN_GAMMA_SET} at α = {share_text(pair.alpha)}: {listing(pair.min_gamma.sites, 20)}" for pair in pairs
        ]
        print_text(study.data, thresholds_table(pairs), thresholds_explained(study), "\n".join(sites))
        return
    results = [
        {
            "alpha": float(pair.alpha),
            "yield": _fields(study, pair.highest_yield),
            "min_gamma": _fields(study, pair.min_gamma),
            "gamma_gain": pair.gamma_gain,
            "capacity_factor_loss": pair.capacity_factor_loss,
        }
        for pair in pairs
    ]
    print_json(study.data, {"results": results})


def _study(arguments: Namespace, texts: dict[str, list[str]]) -> Study:
    settings = Settings().updated(texts)
    study = Study(load_data(arguments), settings)
    print_notes(study.data, [study])
    return study


def _fields(study: Study, result: SitingResult) -> dict[str, Any]:
    names = [
        "method",
        "sites",
        "critical_windows",
        "windows",
        "gamma",
        "mean_capacity_factor",
        "status",
        "lower_bound",
    ]
    return {name: getattr(result, name) for name in names} | left_out_fields(study)
