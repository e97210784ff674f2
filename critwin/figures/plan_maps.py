"""Where a plan builds, and what one more MW would be worth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from critwin.dataset.technologies import technologies_of
from critwin.figures.maps import (
    COOL,
    MapPanel,
    choice_map,
    colour_key,
    hover_names,
    map_figure,
    map_panels,
    value_trace,
)
from critwin.figures.theme import SITES, SUNLIT, Figure, axis, figure, literal
from critwin.system.amounts import power_text, scale_of
from critwin.system.plan import Plan

__all__ = ["mw_bars", "mw_map", "worth_map"]

_MOST_BARS = 12
_LOSS_TO_GAIN = ("#8c510a", "#dfc27d", "#f5f5f0", "#80cdc1", "#01665e")


def mw_map(plan: Plan) -> Figure:
    """A circle at each site with MW, its area in proportion, over the candidates' yields."""
    record, mw = plan.problem.record, plan.total_mw
    chart, panels = choice_map(record.data, record.sites, []), map_panels(record.data, record.sites)
    widest = float(np.clip(75 / np.sqrt(np.count_nonzero(mw) or 1), 6, 26))
    for name, members, colour in _kinds(plan):
        if not mw[members].any():
            continue
        largest = f"{name}, up to {power_text(mw[members].max())}"
        on_panels = [_circles(plan, panel, members & (mw > 0), widest, colour) for panel in panels]
        shown = [trace for trace in on_panels if len(trace["x"])]
        chart["data"] += [trace | {"name": largest, "showlegend": number == 0} for number, trace in enumerate(shown)]
    chart["layout"]["legend"] = chart["layout"]["legend"] | {"itemsizing": "constant"}
    return chart


def mw_bars(plan: Plan) -> Figure:
    """The sites with most MW, for data without coordinates."""
    mw, record = plan.total_mw, plan.problem.record
    order = np.argsort(-mw, kind="stable")[: min(_MOST_BARS, max(np.count_nonzero(mw), 1))]
    colours = np.select([members for _, members, _ in _kinds(plan)], [colour for *_, colour in _kinds(plan)], SITES)
    factor, prefix = scale_of(mw.max())
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [literal(site) for site in record.ids[order]],
        "x": mw[order] / factor,
        "text": [power_text(each) for each in mw[order]],
        "marker": {"color": colours[order].tolist()},
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    rest = np.count_nonzero(mw) - len(order)
    title = f"{prefix}W at the site" + (f"; {rest:,} smaller ones are not shown" if rest > 0 else "")
    return figure(
        [bars],
        xaxis=axis(title, range=[0, 1.18 * mw.max() / factor or 1]),
        yaxis=axis("", type="category", autorange="reversed", showgrid=False),
        showlegend=False,
        margin={"l": 56, "r": 16, "t": 8, "b": 46},
    )


def worth_map(plan: Plan, values: NDArray[np.float64], label: str, is_net: bool) -> Figure:
    """Every candidate coloured by its sum of money. Net sums part at 0."""
    record = plan.problem.record
    by_site = np.full(record.data.n_sites, np.nan)
    by_site[record.sites] = values
    panels, label = map_panels(record.data, record.sites), literal(label)
    key = colour_key(label, _LOSS_TO_GAIN if is_net else COOL)
    key["coloraxis"]["colorbar"] |= {"tickformat": ".3~s"}
    if is_net:
        key["coloraxis"]["cmid"] = 0
    traces = [value_trace(record.data, panel, by_site, label, ",.3r") for panel in panels]
    return map_figure(record.data, panels, traces, showlegend=False, **key)


def _kinds(plan: Plan) -> list[tuple[str, NDArray[np.bool_], str]]:
    """The name, the candidates and the colour of each."""
    record = plan.problem.record
    kinds = technologies_of(record.data.sites).to_numpy()[record.sites]
    if not (kinds == "solar").any():
        return [("Sites", kinds != "solar", SITES)]
    return [("Solar", kinds == "solar", SUNLIT), ("Other" if (kinds == "").any() else "Wind", kinds != "solar", SITES)]


def _circles(plan: Plan, panel: MapPanel, shown: NDArray[np.bool_], widest: float, colour: str) -> dict[str, Any]:
    record = plan.problem.record
    sites, on_panel, at = np.intersect1d(panel.sites, record.sites[shown], return_indices=True)
    mw, existing = plan.total_mw[shown][at], plan.problem.existing[shown][at]
    texts = [
        f"{name}<br>{power_text(total)}" + (f", of which {power_text(built)} stands already" if built else "")
        for name, total, built in zip(hover_names(record.data, sites), mw, existing, strict=True)
    ]
    return panel.axes | {
        "type": "scatter",
        "mode": "markers",
        "x": panel.lon[on_panel],
        "y": panel.lat[on_panel],
        "hovertext": texts,
        "hovertemplate": "%{hovertext}<extra></extra>",
        "marker": {
            "color": colour,
            "size": np.maximum(widest * np.sqrt(mw / plan.total_mw.max()), 4),
            "opacity": 1,
            "line": {"color": "white", "width": 1 if widest > 10 else 0.5},
        },
    }
