"""The highest-yield sites against the min-Γ sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from critwin import paper
from critwin.export.table import Column, Table, count_column, setting_column, share_column
from critwin.figures.maps import Marks
from critwin.figures.theme import MIN_GAMMA, YIELD, Figure
from critwin.figures.tradeoff import gain_and_loss, gamma_by_size
from critwin.siting.tradeoff import Tradeoff
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import MIN_GAMMA_SET, YIELD_SET, windows_text
from critwin.support.values import percent
from critwin.views.exhibits import Caption, Exhibit
from critwin.views.parts import SeriesView, Stat, critical_count, proof_sentence, site_rows, sites_map

__all__ = [
    "ComparisonView",
    "comparison_view",
    "gain_sentence",
    "pairs_table",
    "sizes_table",
    "sizes_view",
    "thresholds_explained",
    "thresholds_table",
    "thresholds_view",
]


@dataclass(frozen=True)
class ComparisonView:
    answer: str
    detail: str
    stats: list[Stat]
    map: Exhibit[Figure] | None
    table: Exhibit[Table]


def comparison_view(study: Study, pairs: Sequence[Tradeoff]) -> ComparisonView:
    (pair,) = pairs
    by_yield, by_gamma = pair.highest_yield.sites, pair.min_gamma.sites
    both = set(by_yield) & set(by_gamma)
    marks = [
        Marks(YIELD_SET, [site for site in by_yield if site not in both], YIELD, "square"),
        Marks(MIN_GAMMA_SET, [site for site in by_gamma if site not in both], MIN_GAMMA),
        Marks("In both", [site for site in by_gamma if site in both], MIN_GAMMA, "diamond", YIELD),
    ]
    data = study.data
    listed = data.positions(site for group in marks for site in group.sites)
    membership = (Column("Set"), [group.name for group in marks for _ in group.sites])
    paper_gamma = f" The paper’s algorithm reaches {percent(pair.elimination.gamma)}." if pair.elimination else ""
    table = site_rows(data, listed, {"Mean capacity factor": data.mean_capacity_factors}, membership)
    title, caption = "Highest-yield and complementary sites", Caption(study, SITING_SETTINGS)
    return ComparisonView(
        gain_sentence(study, pair),
        proof_sentence(pair.min_gamma) + paper_gamma,
        _stats(pair),
        sites_map(caption, marks, title, "comparison-map"),
        Exhibit(table, title, "comparison-sites", caption),
    )


def gain_sentence(study: Study, pair: Tradeoff, subject: str = "Complementary sites") -> str:
    windows = f"critical {windows_text(study.settings)}"
    gain, loss = pair.gamma_gain, pair.capacity_factor_loss or 0
    if gain is None:
        return f"The highest-yield sites have no {windows}, so there is nothing to gain: ΔΓ is undefined."
    change = (
        f"{percent(abs(gain))} {'fewer' if gain > 0 else 'more'} {windows} than" if gain else f"as many {windows} as"
    )
    energy = f"{percent(abs(loss))} {'less' if loss > 0 else 'more'} energy" if loss else "the same energy"
    return f"{subject} have {change} the highest-yield sites, and {energy}."


def thresholds_view(study: Study, pairs: Sequence[Tradeoff]) -> SeriesView:
    chart = gain_and_loss(dict(zip(study.settings.alphas, pairs, strict=False)), study.shows_published)
    title, caption = "Gain in Γ and loss of yield, by threshold", Caption(study, set(SITING_SETTINGS) - {"alpha"})
    return SeriesView.of(
        thresholds_explained(study), chart, thresholds_table(study, pairs), title, "gain-and-loss", caption
    )


def thresholds_explained(study: Study) -> str:
    published = " Published values are for 5 sites in France, δ = 168 h and β = 100%." * study.shows_published
    return (
        "The complementary sites (min-Γ set) avoid a share ΔΓ of the highest-yield sites’ critical windows, and "
        f"give up a share Δu of their mean capacity factor u.{published}"
    )


def thresholds_table(study: Study, pairs: Sequence[Tradeoff]) -> Table:
    """The paper's second table, with what each ratio is made of."""
    table = pairs_table(setting_column("α"), study.settings.alphas, pairs)
    if not study.shows_published:
        return table
    rows = [[*row, *paper.TRADEOFF.get(row[0], ("", ""))] for row in table.rows]
    return Table([*table.columns, share_column("ΔΓ, published"), share_column("Δu, published")], rows)


def sizes_view(study: Study, pairs: Sequence[Tradeoff]) -> SeriesView:
    detail = "Each number of sites is chosen afresh" + (", without the quotas." if study.settings.quota else ".")
    if 0 < study.settings.beta < 1:
        detail += " The share β is rounded up to whole sites, so Γ can rise with one site more."
    title, caption = "Γ by the number of sites", Caption(study, set(SITING_SETTINGS) - {"n", "quota"})
    return SeriesView.of(detail, gamma_by_size(pairs), sizes_table(pairs), title, "gamma-by-number-of-sites", caption)


def sizes_table(pairs: Sequence[Tradeoff]) -> Table:
    return pairs_table(count_column("Sites"), [len(pair.min_gamma.sites) for pair in pairs], pairs)


def pairs_table(lead: Column, keys: Sequence[Any], pairs: Sequence[Tradeoff]) -> Table:
    """A row for each of the pairs that there are so far."""
    labels = ["Γ, yield set", "Γ, min‑Γ set", "ΔΓ gain", "u, yield set", "u, min‑Γ set", "Δu loss"]
    rows = [
        [
            key,
            *(pair.highest_yield.gamma, pair.min_gamma.gamma, pair.gamma_gain),
            *(pair.highest_yield.mean_capacity_factor, pair.min_gamma.mean_capacity_factor, pair.capacity_factor_loss),
        ]
        for key, pair in zip(keys, pairs, strict=False)
    ]
    return Table([lead, *map(share_column, labels)], rows)


def _stats(pair: Tradeoff) -> list[Stat]:
    gammas, yields = [], []
    for name, result, colour in (
        ("highest-yield", pair.highest_yield, YIELD),
        ("complementary", pair.min_gamma, MIN_GAMMA),
    ):
        gammas.append(Stat(f"Γ of {name} sites", percent(result.gamma), critical_count(result), colour))
        yields.append(Stat(f"u of {name} sites", percent(result.mean_capacity_factor), "mean capacity factor", colour))
    return gammas + yields
