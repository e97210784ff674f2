"""The sets between the highest yield and the lowest Γ."""

from collections.abc import Sequence
from dataclasses import dataclass

from critwin.export.table import Column, Table, count_column, share_column
from critwin.figures.maps import Marks
from critwin.figures.theme import MIN_GAMMA, YIELD, Figure
from critwin.figures.tradeoff import front_chart
from critwin.siting.tradeoff import Tradeoff
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.support.values import listing
from critwin.views.comparison import gain_sentence
from critwin.views.exhibits import Caption, Exhibit
from critwin.views.parts import Action, site_rows, sites_map

__all__ = ["FrontView", "front_exhibit", "front_table", "front_view"]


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
    listed = site_rows(data, data.positions(sites), {"Mean capacity factor": data.mean_capacity_factors})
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
