"""The highest-yield sites against the min-Γ sites: as they are, by α, by number, in between, and in other years."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from critwin import paper
from critwin.compute.criterion import COLUMN
from critwin.export.tables import Column, Table, count_column, setting_column, share_column
from critwin.figures.choice_maps import Marks
from critwin.figures.theme import MIN_GAMMA, YIELD, Figure
from critwin.figures.tradeoff import front_chart, gain_and_loss, gamma_by_period, gamma_by_size
from critwin.siting.tradeoff import Tradeoff
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import choice_notice, thresholds_notice
from critwin.study.wording import (
    GAIN_TITLE,
    LOSS_TITLE,
    MIN_GAMMA_SET,
    YIELD_SET,
    left_out_sentence,
    sentences,
    windows_text,
)
from critwin.support.values import counted, listing, percent
from critwin.views.evidence import (
    EVIDENCE_EXPLAINED,
    against_yield,
    counts_sentence,
    doubt_sentence,
    doubts_sentence,
    evidence_table,
    gain_stats,
    held_out_sentence,
    of_both_sets,
    split_texts,
)
from critwin.views.parts import (
    Action,
    Caption,
    Exhibit,
    SeriesView,
    Stat,
    critical_count,
    proof_sentences,
    published_hidden,
    site_rows,
    sites_map,
)

__all__ = [
    "GAIN_EXPLAINED",
    "ROUNDED_UP",
    "ComparisonView",
    "FrontView",
    "GainsView",
    "comparison_view",
    "front_evidence",
    "front_exhibit",
    "front_table",
    "front_view",
    "gain_sentence",
    "holdout_view",
    "sizes_view",
    "thresholds_view",
]

ROUNDED_UP = "The share β is rounded up to whole sites, so Γ can rise with one site more."
GAIN_EXPLAINED = (
    "The complementary sites avoid a share ΔΓ of the highest-yield sites’ critical windows, and lose a share Δu of "
    "their energy."
)


@dataclass(frozen=True)
class ComparisonView:
    answer: str
    detail: str
    notice: str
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
    table = site_rows(data, listed, {"Mean capacity factor": study.for_yield.mean_capacity_factors}, membership)
    title, caption = "Highest-yield and complementary sites", Caption(study, SITING_SETTINGS)
    return ComparisonView(
        sentences(gain_sentence(study, pair), left_out_sentence(study.windows)),
        sentences(proof_sentences(pair), held_out_sentence(study, pair)),
        sentences(
            choice_notice(study, pair.min_gamma, "the complementary sites"),
            "The published figures are further down, under “Gain and loss at other thresholds”."
            if study.shows_published
            else published_hidden(study),
        ),
        _stats(study, pair),
        sites_map(caption, marks, title, "comparison-map"),
        Exhibit(table, title, "comparison-sites", caption),
    )


def gain_sentence(study: Study, pair: Tradeoff, subject: str = "Complementary sites") -> str:
    windows = f"critical {windows_text(study.settings)}"
    gain, loss = pair.gamma_gain, pair.capacity_factor_loss or 0
    if gain is None:
        return f"The highest-yield sites have no {windows}, so there is nothing to gain."
    if pair.min_gamma.method == "yield":
        return "This method picks the highest-yield sites themselves. Choose another to see what there is to gain."
    if pair.verdict == "same sites":
        return f"No set was found with fewer {windows} than the highest-yield sites, so there is no gain."
    change = (
        f"{percent(abs(gain))} {'fewer' if gain > 0 else 'more'} {windows} than" if gain else f"as many {windows} as"
    )
    energy = f"{percent(abs(loss))} {'less' if loss > 0 else 'more'} energy" if loss else "the same energy"
    return sentences(doubt_sentence(pair), f"{subject} have {change} the highest-yield sites, and {energy}.")


@dataclass(frozen=True)
class GainsView:
    """A series of gains, and how sure each is."""

    series: SeriesView
    evidence: Exhibit[Table]

    @classmethod
    def of(cls, series: SeriesView, evidence: Table) -> "GainsView":
        beside = series.table
        return cls(series, Exhibit(evidence, "How sure each gain is", f"{beside.subject}-evidence", beside.caption))


def thresholds_view(study: Study, pairs: Sequence[Tradeoff]) -> GainsView:
    """The paper's second table, with what each ratio is made of."""
    lead = setting_column("α") if study.settings.uses_alpha else Column("α")
    keys = [
        f"from “{study.settings.threshold.removeprefix(COLUMN)}”" if each is None else each for each in study.alphas
    ]
    table = _pairs_table(lead, keys, pairs)
    if study.shows_published:
        rows = [[*row, *paper.TRADEOFF.get(row[0], ("", ""))] for row in table.rows]
        table = Table(
            [*table.columns, *map(share_column, ("Windows avoided, published", "Energy lost, published"))], rows
        )
    by_alpha = {alpha: pair for alpha, pair in zip(study.alphas, pairs, strict=False) if alpha is not None}
    published = "Published values are for 5 sites in France, δ = 168 h and β = 100%." if study.shows_published else ""
    detail = sentences(
        doubts_sentence(pairs),
        GAIN_EXPLAINED,
        EVIDENCE_EXPLAINED,
        thresholds_notice(study, pairs),
        published,
        published_hidden(study),
    )
    title, caption = "Gain in Γ and loss of yield, by threshold", Caption(study, set(SITING_SETTINGS) - {"alpha"})
    chart = gain_and_loss(by_alpha, study.shows_published)
    series = SeriesView.of(detail, chart, table, title, "gain-and-loss", caption)
    return GainsView.of(series, evidence_table(lead, keys, pairs))


def sizes_view(study: Study, pairs: Sequence[Tradeoff]) -> GainsView:
    detail = "Each number of sites is chosen afresh" + (", without the quotas." if study.settings.quota else ".")
    if 0 < study.settings.beta < 1:
        detail += f" {ROUNDED_UP}"
    if study.settings.follows_demand:
        detail += " More sites share the same demand, so each one’s threshold falls."
    detail = sentences(doubts_sentence(pairs), detail)
    title, caption = "Γ by the number of sites", Caption(study, set(SITING_SETTINGS) - {"n", "quota"})
    lead, sizes = count_column("Sites"), [len(pair.min_gamma.sites) for pair in pairs]
    table = _pairs_table(lead, sizes, pairs)
    series = SeriesView.of(detail, gamma_by_size(pairs), table, title, "gamma-by-number-of-sites", caption)
    return GainsView.of(series, evidence_table(lead, sizes, pairs))


def _pairs_table(lead: Column, keys: Sequence[Any], pairs: Sequence[Tradeoff]) -> Table:
    """A row for each of the pairs that there are so far."""
    labels = [*of_both_sets("Γ"), GAIN_TITLE, *of_both_sets("Capacity factor"), LOSS_TITLE]
    rows = [
        [
            key,
            *(pair.highest_yield.gamma, pair.min_gamma.gamma, pair.gamma_gain),
            *(pair.highest_yield.mean_capacity_factor, pair.min_gamma.mean_capacity_factor, pair.capacity_factor_loss),
        ]
        for key, pair in zip(keys, pairs, strict=False)
    ]
    return Table([lead, *map(share_column, labels)], rows)


def _stats(study: Study, pair: Tradeoff) -> list[Stat]:
    sets = [
        ("highest-yield", pair.highest_yield, pair.evidence.yield_events, YIELD),
        ("complementary", pair.min_gamma, pair.evidence.min_gamma_events, MIN_GAMMA),
    ]
    stats = []
    for name, result, events, colour in sets:
        detail = (
            f"{critical_count(result)} in {counted(events, 'event')}; "
            f"mean capacity factor {percent(result.mean_capacity_factor)}"
        )
        stats.append(Stat(f"Γ of {name} sites", percent(result.gamma), detail, colour))
    return stats + gain_stats(study, pair)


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
    detail = "Set 1 is the highest-yield sites."
    if shown:
        detail = sentences(gain_sentence(study, pair, f"The sites of set {shown + 1}"), counts_sentence(pair))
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
    labels = ["Γ", "Mean capacity factor", GAIN_TITLE, LOSS_TITLE]
    rows = [
        [
            number,
            *(pair.min_gamma.gamma, pair.min_gamma.mean_capacity_factor, pair.gamma_gain, pair.capacity_factor_loss),
            listing(pair.min_gamma.sites, 8),
        ]
        for number, pair in enumerate(front, start=1)
    ]
    return Table([count_column("Set"), *map(share_column, labels), Column("Sites")], rows)


def front_evidence(front: Sequence[Tradeoff]) -> Table:
    return evidence_table(count_column("Set"), range(1, len(front) + 1), front)


def holdout_view(study: Study, pairs: Sequence[Tradeoff]) -> GainsView:
    train, test = split_texts(study)
    periods = [f"Chosen on {train}", f"Tested on {test}"]
    seen, unseen = pairs
    detail = sentences(
        doubt_sentence(unseen),
        f"Chosen on {train} alone, the complementary sites have {against_yield(seen)} in those years.",
        f"In {test}, which played no part in the choice, they have {against_yield(unseen)}.",
        counts_sentence(unseen),
    )
    chart = gamma_by_period(dict(zip(periods, pairs, strict=True)))
    table = _pairs_table(Column("Years"), periods, pairs)
    title, caption = "Γ in years that played no part in the choice", Caption(study, SITING_SETTINGS)
    series = SeriesView.of(detail, chart, table, title, "other-years", caption)
    return GainsView.of(series, evidence_table(Column("Years"), periods, pairs))
