"""The chosen sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from critwin import paper
from critwin.compute.events import whole_output
from critwin.dataset.site_runs import sites_in
from critwin.export.tables import Table, count_column
from critwin.figures.choice_maps import Marks
from critwin.figures.theme import INK, MIN_GAMMA, MUTED, YIELD, Figure
from critwin.figures.tradeoff import output_over_time
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study.settings import SITING_SETTINGS, Settings
from critwin.study.study import Study
from critwin.study.usual_weather import choice_notice
from critwin.study.wording import (
    MIN_GAMMA_SET,
    YIELD_SET,
    critical_when,
    left_out_sentence,
    potential_note,
    sentences,
    set_name,
    windows_text,
)
from critwin.support.values import counted, percent
from critwin.views.parts import (
    Action,
    Caption,
    Exhibit,
    Stat,
    critical_count,
    published_hidden,
    room_to_improve,
    site_rows,
    sites_map,
)

__all__ = [
    "DeploymentView",
    "chosen_sites_table",
    "deployment_sentence",
    "deployment_stats",
    "deployment_view",
    "output_view",
    "paper_cases",
]


@dataclass(frozen=True)
class DeploymentView:
    answer: str
    notice: str
    stats: list[Stat]
    map: Exhibit[Figure] | None
    table: Exhibit[Table]


def deployment_view(study: Study, pairs: Sequence[Tradeoff]) -> DeploymentView:
    (pair,) = pairs
    caption, sites = Caption(study, SITING_SETTINGS), f"{set_name(pair.min_gamma.method)} sites"
    return DeploymentView(
        deployment_sentence(study, pair.min_gamma),
        sentences(choice_notice(study, pair.min_gamma, f"the {sites}"), potential_note(study), _none_published(study)),
        deployment_stats(study, pair),
        sites_map(caption, _marks(study, pair), "Where to build", "chosen-sites-map"),
        Exhibit(chosen_sites_table(study, pair.min_gamma), sites.capitalize(), "chosen-sites", caption),
    )


def output_view(study: Study, pair: Tradeoff) -> Exhibit[Figure]:
    """Both sets' output, over the steps that count and at which both have values."""
    data, chosen = study.data, pair.min_gamma
    sets = {YIELD_SET: (pair.highest_yield, YIELD), MIN_GAMMA_SET: (chosen, MIN_GAMMA)}
    if set(chosen.sites) == set(pair.highest_yield.sites):
        name = YIELD_SET if chosen.method == "yield" else f"{MIN_GAMMA_SET}, and highest yield"
        sets = {name: (chosen, _colour(chosen))}
    outputs = {name: whole_output(data, np.sort(data.positions(result.sites))) for name, (result, _) in sets.items()}
    common = pd.DataFrame(outputs, data.time)[data.counted].dropna()
    chart = output_over_time(common, data.step, [colour for _, colour in sets.values()])
    return Exhibit(chart, "The sites’ output", "output", Caption(study, SITING_SETTINGS))


def paper_cases(settings: Settings | None) -> list[Action]:
    return [Action(case.label, case.texts(), _is_case(settings, case)) for case in paper.CASES]


def deployment_stats(study: Study, pair: Tradeoff) -> list[Stat]:
    result = pair.min_gamma
    stats = [
        Stat("Critical windows, Γ", percent(result.gamma), critical_count(result), _colour(result)),
        Stat(
            "Mean capacity factor", percent(result.mean_capacity_factor), f"over {counted(len(result.sites), 'site')}"
        ),
        _proof(result),
    ]
    if pair.elimination:
        stats.append(
            Stat("Γ by the paper’s algorithm", percent(pair.elimination.gamma), critical_count(pair.elimination))
        )
    return stats + _published(study)


def deployment_sentence(study: Study, result: SitingResult) -> str:
    n, name = len(result.sites), set_name(result.method)
    sites = f"the {name} sites" if n == 1 else f"the {n:,} {name} sites"
    return sentences(
        f"In {percent(result.gamma)} of {windows_text(study.settings)}, {critical_when(study, n, sites)}.",
        left_out_sentence(study.windows),
    )


def chosen_sites_table(study: Study, result: SitingResult) -> Table:
    data = study.data
    critical = study.mask.critical_share_per_site()
    shares = {"Mean capacity factor": study.for_yield.mean_capacity_factors, "Critical windows": critical}
    numbers = (count_column("No."), range(1, len(result.sites) + 1))
    return site_rows(data, data.positions(result.sites), shares, numbers)


def _proof(result: SitingResult) -> Stat:
    if result.status == "optimal":
        return Stat("Best possible?", "Proven optimal", "no allowed set has a lower Γ")
    return Stat("Best possible?", "Not proven", room_to_improve(result))


def _marks(study: Study, pair: Tradeoff) -> list[Marks]:
    data, settings, result = study.data, study.settings, pair.min_gamma
    ids = data.sites.index
    by_paper = sorted(set(pair.elimination.sites) - set(result.sites)) if pair.elimination else []
    return [
        Marks("Ruled out", list(ids[sites_in(data, settings.exclude)]), MUTED, "x-thin-open", MUTED, scale=0.5),
        Marks("Paper’s algorithm only", by_paper, INK, "circle-open", scale=0.7, around=True),
        Marks("Must be in", list(ids[sites_in(data, settings.include)]), INK, "square", scale=1.7),
        Marks(YIELD_SET if result.method == "yield" else MIN_GAMMA_SET, result.sites, _colour(result), numbered=True),
    ]


def _colour(result: SitingResult) -> str:
    return YIELD if result.method == "yield" else MIN_GAMMA


def _published(study: Study) -> list[Stat]:
    """The paper's Γ, where the settings are one of its four cases."""
    return [
        Stat("Γ as published", percent(case.gamma), "on the paper’s own data")
        for case in paper.CASES
        if study.shows_published and _is_case(study.at(years=None).settings, case)
    ]


def _none_published(study: Study) -> str:
    """Why the switch shows nothing, if it does not."""
    if study.shows_published and not _published(study):
        return "There is no published figure for these settings, only for the paper’s four cases."
    return published_hidden(study)


def _is_case(settings: Settings | None, case: paper.Case) -> bool:
    return settings is not None and settings.updated(case.texts()) == settings
