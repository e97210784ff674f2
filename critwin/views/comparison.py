"""The highest-yield sites against the min-Γ sites."""

from collections.abc import Sequence
from typing import Any

from critwin import paper
from critwin.figures.map_frame import has_map
from critwin.figures.maps import Marks, choice_map
from critwin.figures.theme import MIN_GAMMA, YIELD
from critwin.figures.tradeoff import gain_and_loss
from critwin.siting.tradeoff import Tradeoff
from critwin.study import Study
from critwin.table import Column, Table, setting_column, share_column
from critwin.values import percent
from critwin.views.parts import Stat, View, critical_count, site_rows
from critwin.wording import windows_text

__all__ = [
    "MIN_GAMMA_SET",
    "YIELD_SET",
    "comparison_view",
    "thresholds_explained",
    "thresholds_table",
    "thresholds_view",
]

YIELD_SET, MIN_GAMMA_SET = "Highest yield", "Complementary"


def comparison_view(study: Study, pair: Tradeoff) -> View:
    by_yield, by_gamma = pair.highest_yield, pair.min_gamma
    only_yield, only_gamma = (
        set(by_yield.sites) - set(by_gamma.sites),
        set(by_gamma.sites) - set(by_yield.sites),
    )
    marks = [
        Marks(YIELD_SET, [site for site in by_yield.sites if site in only_yield], YIELD, "square"),
        Marks(MIN_GAMMA_SET, [site for site in by_gamma.sites if site in only_gamma], MIN_GAMMA),
        Marks(
            "In both",
            [site for site in by_gamma.sites if site not in only_gamma],
            MIN_GAMMA,
            "diamond",
            YIELD,
        ),
    ]
    data = study.data
    listed = data.positions(site for group in marks for site in group.sites)
    membership = (Column("Chosen for"), [group.name for group in marks for _ in group.sites])
    view: View = {
        "answer": _sentence(study, pair),
        "stats": _stats(pair),
        "table": site_rows(data, listed, {"Mean capacity factor": data.mean_capacity_factors}, membership),
    }
    if has_map(study.whole):
        view["map"] = choice_map(data, data.region_sites(study.settings.region), marks)
    return view


def thresholds_view(study: Study, tradeoffs: Sequence[Tradeoff]) -> View:
    return {
        "chart": gain_and_loss(tradeoffs, study.shows_published),
        "table": thresholds_table(tradeoffs, study.shows_published),
        "detail": thresholds_explained(study),
    }


def thresholds_explained(study: Study) -> str:
    published = " Published values are for 5 sites in France, δ = 168 h and β = 100%."
    return (
        "The complementary sites (min-Γ set) avoid a share ΔΓ of the highest-yield sites’ critical windows, and "
        f"give up a share Δu of their mean capacity factor u.{published if study.shows_published else ''}"
    )


def thresholds_table(tradeoffs: Sequence[Tradeoff], published: bool = False) -> Table:
    """The paper's second table, with what each ratio is made of."""
    labels = ["Γ, yield set", "Γ, min-Γ set", "ΔΓ gain", "u, yield set", "u, min-Γ set", "Δu loss"]
    rows: list[list[Any]] = [
        [
            pair.alpha,
            *(pair.highest_yield.gamma, pair.min_gamma.gamma, pair.gamma_gain),
            *(
                pair.highest_yield.mean_capacity_factor,
                pair.min_gamma.mean_capacity_factor,
                pair.capacity_factor_loss,
            ),
            *(paper.TRADEOFF.get(pair.alpha, ("", "")) if published else ()),
        ]
        for pair in tradeoffs
    ]
    labels += ["ΔΓ, published", "Δu, published"] if published else []
    return Table([setting_column("α"), *map(share_column, labels)], rows)


def _stats(pair: Tradeoff) -> list[Stat]:
    sets = [("highest-yield", pair.highest_yield, YIELD), ("complementary", pair.min_gamma, MIN_GAMMA)]
    return [
        *(
            Stat(f"Γ of {name} sites", percent(result.gamma), critical_count(result), colour)
            for name, result, colour in sets
        ),
        *(
            Stat(f"u of {name} sites", percent(result.mean_capacity_factor), "mean capacity factor", colour)
            for name, result, colour in sets
        ),
    ]


def _sentence(study: Study, pair: Tradeoff) -> str:
    windows = f"critical {windows_text(study.settings)}"
    gain, loss = pair.gamma_gain, pair.capacity_factor_loss or 0
    if gain is None:
        return f"The highest-yield sites already have no {windows}, so there is nothing to gain: ΔΓ is undefined."
    if gain == 0:
        return f"No choice was found with fewer {windows} than the highest-yield sites."
    change = f"{percent(abs(gain))} {'fewer' if gain > 0 else 'more'}"
    energy = f"for {percent(abs(loss))} {'less' if loss > 0 else 'more'} energy" if loss else "for the same energy"
    return f"Complementary sites have {change} {windows} than the highest-yield sites, {energy}."
