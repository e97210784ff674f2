"""The highest-yield sites against the min-Γ sites: as they are, by α, by number, in between, and in other years."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from critwin import paper
from critwin.export.tables import Column, Table, count_column, setting_column, share_column
from critwin.figures.maps import Marks
from critwin.figures.theme import MIN_GAMMA, YIELD, Figure
from critwin.figures.tradeoff import front_chart, gain_and_loss, gamma_by_period, gamma_by_size
from critwin.siting.solve import Tradeoff
from critwin.study.choice_series import split_years
from critwin.study.periods import years_text
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import MIN_GAMMA_SET, YIELD_SET, windows_text
from critwin.support.values import listing, percent
from critwin.views.parts import (
    Action,
    Caption,
    Exhibit,
    SeriesView,
    Stat,
    critical_count,
    proof_sentence,
    site_rows,
    sites_map,
)

__all__ = [
    "ComparisonView",
    "FrontView",
    "comparison_view",
    "front_exhibit",
    "front_table",
    "front_view",
    "holdout_sentence",
    "holdout_table",
    "holdout_view",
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
    table = site_rows(data, listed, {"Mean capacity factor": study.for_yield.mean_capacity_factors}, membership)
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


@dataclass(frozen=True)
class FrontView:
    detail: str
    chart: Exhibit[Figure]
    points: list[Action]
    map: Exhibit[Figure] | None
    names: str
    """Of the sites on the map."""
    table: Exhibit[Table] | None
    """Stands in for the map."""


def front_view(study: Study, front: Sequence[Tradeoff]) -> FrontView:
    shown = min(study.settings.point or len(front) // 2 + 1, len(front)) - 1
    pair, data = front[shown], study.data
    sites = pair.min_gamma.sites
    detail = (
        gain_sentence(study, pair, f"The sites of set {shown + 1}") if shown else "Set 1 is the highest-yield sites."
    )
    title = "A set between highest yield and lowest Γ"
    caption = Caption(study, SITING_SETTINGS, f"set {shown + 1} of {len(front)}")
    mapped = sites_map(caption, [Marks(f"Set {shown + 1}", sites, MIN_GAMMA if shown else YIELD)], title, "front-map")
    listed = site_rows(data, data.positions(sites), {"Mean capacity factor": study.for_yield.mean_capacity_factors})
    return FrontView(
        detail + (" Click a point to see its sites." if len(front) > 1 else " No set found has a lower Γ."),
        front_exhibit(caption, front, shown),
        [Action(str(number + 1), {"point": str(number + 1)}, number == shown) for number in range(len(front))],
        mapped,
        f"Set {shown + 1}: {listing(sites, 12)}." if mapped else "",
        None if mapped else Exhibit(listed, title, "front-sites", caption),
    )


def front_exhibit(caption: Caption, front: Sequence[Tradeoff], shown: int | None = None) -> Exhibit[Figure]:
    return Exhibit(front_chart(front, shown), "What each step in Γ costs in yield", "front", caption)


def front_table(front: Sequence[Tradeoff]) -> Table:
    labels = ["Γ", "Mean capacity factor u", "ΔΓ gain", "Δu loss"]
    rows = [
        [
            number,
            *(pair.min_gamma.gamma, pair.min_gamma.mean_capacity_factor, pair.gamma_gain, pair.capacity_factor_loss),
            listing(pair.min_gamma.sites, 8),
        ]
        for number, pair in enumerate(front, start=1)
    ]
    return Table([count_column("Set"), *map(share_column, labels), Column("Sites")], rows)


def holdout_view(study: Study, pairs: Sequence[Tradeoff]) -> SeriesView:
    chart, table = gamma_by_period(dict(zip(_periods(study), pairs, strict=True))), holdout_table(study, pairs)
    title, caption = "Γ in years that played no part in the choice", Caption(study, SITING_SETTINGS)
    return SeriesView.of(holdout_sentence(study, pairs), chart, table, title, "other-years", caption)


def holdout_sentence(study: Study, pairs: Sequence[Tradeoff]) -> str:
    train, test = _split_texts(study)
    seen, unseen = map(_against_yield, pairs)
    return (
        f"Chosen on {train} alone, the complementary sites have {seen} in those years. "
        f"In {test}, which played no part in the choice, they have {unseen}."
    )


def holdout_table(study: Study, pairs: Sequence[Tradeoff]) -> Table:
    return pairs_table(Column("Years"), _periods(study), pairs)


def _periods(study: Study) -> list[str]:
    train, test = _split_texts(study)
    return [f"Chosen on {train}", f"Tested on {test}"]


def _split_texts(study: Study) -> list[str]:
    return [years_text(years, study.settings.year_start) for years in split_years(study)]


def _against_yield(pair: Tradeoff) -> str:
    gain = pair.gamma_gain
    if gain:
        return f"{percent(abs(gain))} {'fewer' if gain > 0 else 'more'} critical windows than the highest-yield sites"
    if pair.min_gamma.critical_windows == pair.highest_yield.critical_windows:
        return "as many critical windows as the highest-yield sites"
    return "some critical windows, where the highest-yield sites have none"
