"""The chosen sites."""

from collections.abc import Sequence

from critwin import paper
from critwin.compute.masks import window_mask
from critwin.dataset.site_runs import sites_in
from critwin.export.names import file_stem
from critwin.export.site_files import SITE_FORMATS
from critwin.export.table import Table, count_column
from critwin.figures.maps import Marks
from critwin.figures.theme import INK, MIN_GAMMA, MUTED, YIELD
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study.study import Study
from critwin.study.wording import critical_when, windows_text
from critwin.support.values import counted, percent
from critwin.views.parts import Download, Stat, View, critical_count, site_rows, sites_map

__all__ = ["chosen_sites_table", "deployment_sentence", "deployment_stats", "deployment_view"]


def deployment_view(study: Study, pairs: Sequence[Tradeoff]) -> View:
    (pair,) = pairs
    result, stem = pair.min_gamma, file_stem(study, "chosen-sites")
    return {
        "answer": deployment_sentence(study, result),
        "stats": deployment_stats(study, pair),
        "table": chosen_sites_table(study, result),
        **{kind: Download(f"{stem}.{kind}", write(study, result)) for kind, write in SITE_FORMATS.items()},
        **sites_map(study, _marks(study, pair)),
    }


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
    n = len(result.sites)
    sites = "the chosen sites" if n == 1 else f"the {n:,} chosen sites"
    return f"In {percent(result.gamma)} of {windows_text(study.settings)}, {critical_when(study.settings, n, sites)}."


def chosen_sites_table(study: Study, result: SitingResult) -> Table:
    data = study.data
    critical = window_mask(data, study.criterion).critical_share_per_site()
    shares = {"Mean capacity factor": data.mean_capacity_factors, "Critical windows": critical}
    numbers = (count_column("No."), range(1, len(result.sites) + 1))
    return site_rows(data, data.positions(result.sites), shares, numbers)


def _proof(result: SitingResult) -> Stat:
    if result.status == "optimal":
        return Stat("Best possible?", "Proven optimal", "no allowed set has a lower Γ")
    bound = (
        f"no set has Γ under {percent(result.lower_bound / result.windows)}"
        if result.lower_bound
        else "no bound above 0 is known"
    )
    return Stat("Best possible? Not proven", f"{percent(result.gap)} gap", bound)


def _marks(study: Study, pair: Tradeoff) -> list[Marks]:
    data, settings, result = study.data, study.settings, pair.min_gamma
    ids = data.sites.index
    by_paper = sorted(set(pair.elimination.sites) - set(result.sites)) if pair.elimination else []
    return [
        Marks("Ruled out", list(ids[sites_in(data, settings.exclude)]), MUTED, "x-thin-open", MUTED, scale=0.5),
        Marks("Paper’s algorithm, where it differs", by_paper, "white", outline=INK, scale=0.7),
        Marks("Must be in", list(ids[sites_in(data, settings.include)]), INK, "square", scale=1.7),
        Marks("Chosen", result.sites, _colour(result), numbered=True),
    ]


def _colour(result: SitingResult) -> str:
    return YIELD if result.method == "yield" else MIN_GAMMA


def _published(study: Study) -> list[Stat]:
    """The paper's Γ, where the settings are one of its four cases."""
    settings = study.settings
    return [
        Stat("Γ as published", percent(case.gamma), "on the paper’s own data")
        for case in paper.CASES
        if study.shows_published and settings.updated(case.texts()) == settings
    ]
