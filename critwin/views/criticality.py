"""How often each region's sites are low together."""

from collections.abc import Sequence
from fractions import Fraction

from critwin import paper
from critwin.compute.masks import window_mask
from critwin.compute.windows import can_judge, judged_windows
from critwin.dataset import ALL
from critwin.dataset.technologies import TECHNOLOGIES
from critwin.export.table import Column, Table, count_column, share_column
from critwin.figures.curves import gamma_curves, window_length_panels
from critwin.figures.map_frame import has_map
from critwin.figures.maps import COOL, WARM, value_map
from critwin.study.study import Study
from critwin.study.wording import critical_when, region_label, settings_text, share_text, sites_text, windows_text
from critwin.support.values import listing, percent
from critwin.views.parts import View, colours_of, site_rows

__all__ = ["curves_view", "gamma_table", "site_values_view", "window_lengths_view"]


def curves_view(study: Study) -> View:
    settings = study.settings
    curves = {region: study.curve(region) for region in study.regions}
    first, *others = study.regions
    sites = sites_text(first)
    places = {
        region: f"{'for' if region in TECHNOLOGIES else 'in'} {region}" for region in others if len(others) <= 4
    } | {ALL: "for all sites together"}
    elsewhere = [
        f"{percent(curves[region].gamma(settings.beta))} {places[region]}" for region in others if region in places
    ]
    return {
        "answer": f"In {percent(curves[first].gamma(settings.beta))} of {windows_text(settings)}, "
        f"{critical_when(settings, curves[first].n_sites, sites)}.",
        "detail": "That share of windows is the criticality index, Γ."
        + (f" It is {listing(elsewhere)}." if others else ""),
        "chart": gamma_curves(curves, settings.beta, colours_of(study), study.shows_published),
        "table": gamma_table(study, sorted({*paper.BETAS, settings.beta})),
    }


def gamma_table(study: Study, betas: Sequence[Fraction]) -> Table:
    """The paper's first table: Γ by region and β."""
    colours = colours_of(study)
    rows, row_colours = [], []
    for region in study.regions:
        curve = study.curve(region)
        rows.append([region_label(region), curve.n_sites, *map(curve.gamma, betas)])
        row_colours.append(colours[region])
        if study.shows_published and region in paper.GAMMA:
            published = dict(zip(paper.BETAS, paper.GAMMA[region], strict=True))
            label = f"{region_label(region)}, published (δ = 24 h, α = 35%)"
            rows.append([label, "", *(published.get(beta, "") for beta in betas)])
            row_colours.append("")
    columns = [
        Column("Region"),
        count_column("Sites"),
        *(share_column(f"β = {share_text(beta)}") for beta in betas),
    ]
    return Table(columns, rows, row_colours)


def window_lengths_view(study: Study) -> View:
    """The paper's window lengths, as far as the data allows them; else the chosen one."""
    lengths = [hours for hours in paper.DELTAS if can_judge(study.data, hours)] or [study.settings.delta]
    by_length = {hours: {region: study.at(delta=hours).curve(region) for region in study.regions} for hours in lengths}
    curves = {region: {hours: by_length[hours][region] for hours in lengths} for region in study.regions}
    left_out = [f"{count:,} at {hours} h" for hours in lengths if (count := judged_windows(study.data, hours).left_out)]
    absent = [str(hours) for hours in paper.DELTAS if hours not in lengths]
    detail = f"Γ at {settings_text(study.settings, ('alpha', 'threshold'))}, as the paper draws it."
    if absent:
        detail += f" This data has no windows of {listing(absent)} h."
    if left_out:
        detail += f" Windows left out: {listing(left_out)}."
    chart = window_length_panels(curves, colours_of(study), study.shows_published)
    return {"chart": chart, "detail": detail}


def site_values_view(study: Study) -> View:
    """A map of each site's mean capacity factor or share of critical windows; without coordinates, a list of both."""
    data, settings = study.data, study.settings
    if has_map(study.whole) and settings.map == "mean":
        return {"map": value_map(data, data.mean_capacity_factors, "Mean capacity factor", COOL)}
    critical = window_mask(data, study.criterion).critical_share_per_site()
    if has_map(study.whole):
        return {"map": value_map(data, critical, f"Share of {windows_text(settings)} that are critical", WARM)}
    shares = {"Mean capacity factor": data.mean_capacity_factors, "Critical windows": critical}
    return {"list": site_rows(data, data.regions[ALL], shares)}
