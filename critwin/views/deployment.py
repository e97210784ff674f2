"""The chosen sites."""

from critwin import paper
from critwin.compute.masks import window_mask
from critwin.figures.map_frame import has_map
from critwin.figures.maps import Marks, choice_map
from critwin.figures.theme import MIN_GAMMA, YIELD
from critwin.siting.result import SitingResult
from critwin.study import Study
from critwin.table import Table, count_column
from critwin.values import counted, percent
from critwin.views.parts import Stat, View, critical_count, site_rows
from critwin.wording import critical_when, windows_text

__all__ = ["chosen_sites_table", "deployment_sentence", "deployment_stats", "deployment_view"]


def deployment_view(study: Study, result: SitingResult) -> View:
    view: View = {
        "answer": deployment_sentence(study, result),
        "stats": deployment_stats(study, result),
        "table": chosen_sites_table(study, result),
    }
    if has_map(study.whole):
        marks = [Marks("Chosen sites", result.sites, _colour(result), numbered=True)]
        view["map"] = choice_map(study.data, study.data.region_sites(study.settings.region), marks)
    return view


def deployment_stats(study: Study, result: SitingResult) -> list[Stat]:
    return [
        Stat("Share of critical windows, Γ", percent(result.gamma), critical_count(result), _colour(result)),
        Stat(
            "Mean capacity factor",
            percent(result.mean_capacity_factor),
            f"over the {counted(len(result.sites), 'site')}",
        ),
        *_published(study),
    ]


def deployment_sentence(study: Study, result: SitingResult) -> str:
    n = len(result.sites)
    sites = "the chosen sites" if n == 1 else f"the {n:,} chosen sites"
    return f"In {percent(result.gamma)} of {windows_text(study.settings)}, {critical_when(study.settings, n, sites)}."


def chosen_sites_table(study: Study, result: SitingResult) -> Table:
    data = study.data
    critical = window_mask(data, study.settings.criterion).critical_share_per_site()
    shares = {"Mean capacity factor": data.mean_capacity_factors, "Critical windows": critical}
    return site_rows(data, data.positions(result.sites), shares, (count_column("No."), range(1, len(result.sites) + 1)))


def _colour(result: SitingResult) -> str:
    return YIELD if result.method == "yield" else MIN_GAMMA


def _published(study: Study) -> list[Stat]:
    """The paper's Γ, where the settings are one of its four cases."""
    settings = study.settings
    if not study.shows_published or (settings.delta, settings.alpha, settings.beta, settings.n) != (
        paper.SITING_DELTA,
        paper.ALPHA,
        1,
        5,
    ):
        return []
    return [
        Stat("Γ as published", percent(case.gamma), "on the paper’s own data")
        for case in paper.CASES
        if (case.region, set(case.quotas)) == (settings.region, set(map(str, settings.quota)))
    ]
