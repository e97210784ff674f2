"""Where a plan builds, and what one more MW would be worth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from critwin.dataset.technologies import technologies_of
from critwin.figures.maps import (
    BORDER,
    COOL,
    KEY,
    MOST_SVG_POINTS,
    MapPanel,
    colour_key,
    hover_names,
    map_figure,
    map_panels,
    value_trace,
)
from critwin.figures.theme import SITES, SUNLIT, Figure, axis, figure, literal, note
from critwin.support.values import counted
from critwin.system.amounts import power_text, scale_of
from critwin.system.plan import Plan

__all__ = ["mw_bars", "mw_map", "worth_map"]

_MOST_BARS = 12
_CORNER = {"xanchor": "right", "yanchor": "top", "bgcolor": "rgba(255,255,255,0.8)"}
_LOSS_TO_GAIN = ("#8c510a", "#dfc27d", "#f5f5f0", "#80cdc1", "#01665e")


def mw_map(plan: Plan) -> Figure:
    """A circle at each site with MW, its area in proportion, and a dot at each other candidate."""
    record, mw = plan.problem.record, plan.total_mw
    panels = map_panels(record.data, record.sites)
    crowd = mw.sum() / mw.max() if mw.any() else 1
    widest = float(np.clip(70 / np.sqrt(crowd), 6.5, 28))
    groups = {"Not used": [_dots(plan, panel) for panel in panels]}
    for name, members, colour in _kinds(plan):
        if (built := members & (mw > 0)).any():
            label = f"{name}, up to {power_text(mw[built].max())}"
            groups[label] = [_circles(plan, panel, built, widest, colour) for panel in panels]
    traces = []
    for name, on_panels in groups.items():
        shown = [trace for trace in on_panels if len(trace["x"])]
        traces += [trace | {"name": name, "showlegend": number == 0} for number, trace in enumerate(shown)]
    margin = {"l": 4, "r": 4, "t": 30, "b": 12}
    legend = KEY | {"itemsizing": "constant"}
    chart = map_figure(record.data, panels, traces, has_rings=False, legend=legend, margin=margin)
    is_placed = np.isin(record.sites, np.concatenate([[], *(panel.sites for panel in panels)]))
    if unplaced := mw[~is_placed].sum():
        chart["layout"]["annotations"].append(note(f"{power_text(unplaced)} are not on the map", 1, 1, **_CORNER))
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
    rest = int(np.count_nonzero(mw)) - len(order)
    title = f"{prefix}W at the site" + (f"; not shown: {counted(rest, 'smaller site')}" if rest > 0 else "")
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


def _dots(plan: Plan, panel: MapPanel) -> dict[str, Any]:
    record = plan.problem.record
    unused = ~np.isin(panel.sites, record.sites[plan.total_mw > 0])
    return panel.axes | {
        "type": "scattergl" if len(record.sites) > MOST_SVG_POINTS else "scatter",
        "mode": "markers",
        "x": panel.lon[unused],
        "y": panel.lat[unused],
        "hovertext": hover_names(record.data, panel.sites[unused]),
        "hovertemplate": "%{hovertext}<br>Not used<extra></extra>",
        "marker": {"color": BORDER, "size": float(np.clip(60 / np.sqrt(len(record.sites)), 2, 6))},
    }


def _circles(plan: Plan, panel: MapPanel, shown: NDArray[np.bool_], widest: float, colour: str) -> dict[str, Any]:
    record = plan.problem.record
    sites, on_panel, at = np.intersect1d(panel.sites, record.sites[shown], return_indices=True)
    largest_first = np.argsort(-plan.total_mw[shown][at], kind="stable")  # So that none hides a smaller one.
    sites, on_panel, at = sites[largest_first], on_panel[largest_first], at[largest_first]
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
            "size": np.maximum(widest * np.sqrt(mw / plan.total_mw.max()), min(widest / 2, 7)),
            "opacity": 1,
            "line": {"color": "white", "width": 1 if widest > 10 else 0.5},
        },
    }
