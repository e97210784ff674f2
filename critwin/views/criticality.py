"""How often each region's sites are low together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from critwin import paper
from critwin.compute.windows import can_judge
from critwin.dataset import ALL
from critwin.dataset.technologies import TECHNOLOGIES
from critwin.export.tables import Column, Table, count_column, share_column
from critwin.figures.curves import are_crowded, gamma_curves, window_length_panels
from critwin.figures.maps import WARM, has_map, value_map
from critwin.figures.theme import Figure
from critwin.study.settings import CURVE_SETTINGS, WINDOW_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import regions_notice
from critwin.study.wording import (
    critical_when,
    left_out_sentence,
    potential_note,
    region_label,
    sentences,
    settings_text,
    share_text,
    sites_text,
    windows_text,
)
from critwin.support.values import listing, percent
from critwin.views.parts import Caption, Exhibit, capacity_factor_map, colours_of, published_hidden, site_rows

__all__ = [
    "CurvesView",
    "SiteValuesView",
    "WindowLengthsView",
    "curves_left_out",
    "curves_view",
    "gamma_table",
    "gamma_table_view",
    "own_gaps_would_help",
    "paper_lengths",
    "shows_means_alone",
    "site_values_view",
    "window_lengths_view",
]

_MOST_NAMED = 4


@dataclass(frozen=True)
class CurvesView:
    answer: str
    detail: str
    notice: str
    chart: Exhibit[Figure]


@dataclass(frozen=True)
class WindowLengthsView:
    detail: str
    chart: Exhibit[Figure]


@dataclass(frozen=True)
class SiteValuesView:
    """A map or, for data without coordinates, a table."""

    map: Exhibit[Figure] | None = None
    table: Exhibit[Table] | None = None


def curves_view(study: Study) -> CurvesView:
    settings = study.settings
    curves = {region: study.curve(region) for region in study.with_windows(study.regions)}
    first = _leading_region(study)
    sites = sites_text(first)
    elsewhere = {region: curve.gamma(settings.beta) for region, curve in curves.items() if region != first}
    chart = gamma_curves(curves, settings.beta, colours_of(study), study.shows_published)
    unjudged = [region_label(region) for region in study.regions if region not in curves]
    left_out = curves_left_out(study)
    return CurvesView(
        sentences(
            f"In {percent(curves[first].gamma(settings.beta))} of {windows_text(settings)}, "
            f"{critical_when(study, curves[first].n_sites, sites)}.",
            left_out,
        ),
        sentences(
            f"{'The first' if left_out else 'That'} share of windows is the criticality index, Γ.",
            _elsewhere_sentence(elsewhere),
            f"Gaps leave no window for: {listing(unjudged)}." if unjudged else "",
            potential_note(study),
            published_hidden(study),
        ),
        regions_notice(study),
        Exhibit(chart, "How often sites are low together", "gamma-curves", Caption(study, (*CURVE_SETTINGS, "beta"))),
    )


def _leading_region(study: Study) -> str:
    """The one that the answer speaks of."""
    regions = study.with_windows(study.regions)
    return ALL if are_crowded(regions) else regions[0]


def _elsewhere_sentence(gammas: Mapping[str, float]) -> str:
    """Γ in each of the other regions or, if they are many, in the lowest and the highest."""
    texts = {
        region: f"{percent(gamma)} {'for' if region in TECHNOLOGIES else 'in'} {region}"
        for region, gamma in gammas.items()
        if region != ALL
    }
    union = [f"{percent(gammas[ALL])} for all sites together"] if ALL in gammas else []
    if len(gammas) <= _MOST_NAMED:
        return f"It is {listing([*texts.values(), *union])}." if gammas else ""
    lowest, *_, highest = sorted(texts, key=gammas.__getitem__)
    if union:
        return f"It is {union[0]}, and in the other regions from {texts[lowest]} to {texts[highest]}."
    return f"By region it runs from {texts[lowest]} to {texts[highest]}."


def curves_left_out(study: Study) -> str:
    """For the curve that the answer speaks of, if most of its windows are."""
    return left_out_sentence(study.curve_windows(_leading_region(study)), own_gaps_would_help(study))


def own_gaps_would_help(study: Study) -> bool:
    own, regions = study.at(gaps="own"), study.regions if len(study.data.gaps) else []
    return any(own.curve_windows(region).count > study.curve_windows(region).count for region in regions)


def gamma_table_view(study: Study) -> Exhibit[Table]:
    table = gamma_table(study, sorted({*paper.BETAS, study.settings.beta}))
    title = "Γ, the share of critical windows, by the share of sites β"
    return Exhibit(table, title, "gamma-table", Caption(study, (*CURVE_SETTINGS, "beta")))


def gamma_table(study: Study, betas: Sequence[Fraction]) -> Table:
    """The paper's first table: Γ by region and β."""
    colours = colours_of(study)
    rows, row_colours = [], []
    counts = [count_column("Sites")]
    if windows_differ := study.settings.gaps == "own":
        counts.append(count_column("Windows judged"))
    for region in study.with_windows(study.regions):
        curve = study.curve(region)
        sizes = [curve.n_sites, curve.windows] if windows_differ else [curve.n_sites]
        rows.append([region_label(region), *sizes, *map(curve.gamma, betas)])
        row_colours.append(colours[region])
        if study.shows_published and region in paper.GAMMA:
            published = dict(zip(paper.BETAS, paper.GAMMA[region], strict=True))
            label = f"{region_label(region)}, published (δ = 24 h, α = 35%)"
            rows.append([label, *("" for _ in counts), *(published.get(beta, "") for beta in betas)])
            row_colours.append("")
    columns = [
        Column("Region"),
        *counts,
        *(share_column(f"β = {share_text(beta)}") for beta in betas),
    ]
    return Table(columns, rows, row_colours)


def window_lengths_view(study: Study) -> WindowLengthsView:
    """The paper's window lengths, as far as the data allows them; else the chosen one."""
    regions, own = study.with_windows(study.regions), study.settings.gaps == "own"
    judges, lengths = _judges(study), paper_lengths(study) or [study.settings.delta]
    studies = {hours: study.at(delta=hours) for hours in lengths}
    curves = {region: {hours: studies[hours].curve(region) for hours in lengths} for region in regions}
    most_left_out = {hours: max(studies[hours].own_windows(sites).left_out for sites in judges) for hours in lengths}
    left_out = [f"{count:,} at {hours} h" for hours, count in most_left_out.items() if count]
    absent = [str(hours) for hours in paper.DELTAS if hours not in lengths]
    detail = f"Γ at {settings_text(study.settings, ('alpha', 'threshold'))}, in the paper’s layout."
    if absent:
        detail += f" This data has no windows of {listing(absent)} h."
    if left_out:
        detail += f" Windows left out{', at most' if own else ''}: {listing(left_out)}."
    chart = window_length_panels(curves, colours_of(study), study.shows_published)
    caption = Caption(study, set(CURVE_SETTINGS) - {"delta"})
    return WindowLengthsView(detail, Exhibit(chart, "Γ by window length", "gamma-by-window-length", caption))


def paper_lengths(study: Study) -> list[Fraction]:
    """Those that the data has windows for."""
    data, demand, judges = study.data, study.followed_demand, _judges(study)
    return [hours for hours in paper.DELTAS if all(can_judge(data, hours, sites, demand) for sites in judges)]


def _judges(study: Study) -> list[NDArray[np.intp] | None]:
    """For each curve, the sites whose gaps count; None for all."""
    if study.settings.gaps == "own":
        return [study.data.region_sites(region) for region in study.with_windows(study.regions)]
    return [None]


def shows_means_alone(study: Study) -> bool:
    return has_map(study.whole) and study.settings.map == "mean"


def site_values_view(study: Study) -> SiteValuesView:
    """Each site's mean capacity factor or share of critical windows; the table has both."""
    data, settings, caption = study.data, study.settings, Caption(study, WINDOW_SETTINGS)
    if shows_means_alone(study):
        return SiteValuesView(map=capacity_factor_map(study))
    critical = study.mask.critical_share_per_site()
    if has_map(study.whole):
        chart = value_map(data, critical, f"Share of {windows_text(settings)} that are critical", WARM)
        return SiteValuesView(
            map=Exhibit(chart, "Share of critical windows at each site", "critical-share-map", caption)
        )
    shares = {"Mean capacity factor": data.mean_capacity_factors, "Critical windows": critical}
    table = site_rows(data, data.regions[ALL], shares)
    return SiteValuesView(
        table=Exhibit(table, "Capacity factor and critical windows of each site", "site-list", caption)
    )
