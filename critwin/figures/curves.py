"""Γ against β."""

import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from critwin import paper
from critwin.compute.gamma import GammaCurve
from critwin.dataset import ALL
from critwin.figures.theme import INK, MUTED, Figure, figure, literal, note, share_axis, suffix, tint
from critwin.study.wording import GAMMA_TITLE, region_label, share_text
from critwin.support.values import percent

__all__ = ["are_crowded", "gamma_curves", "window_length_panels"]

_BETA_TITLE = "β: share of sites that are low together"
_MOST_POINTS = 200
_MOST_LABELS, _MOST_TOLD_APART = 5, 12
_LABEL_GAP = 0.065
_DASHES = ("solid", "dash", "dot", "dashdot")


def are_crowded(regions: Collection[str]) -> bool:
    """Whether they are too many to tell apart, so that their union speaks for them."""
    return len(regions) > _MOST_TOLD_APART and ALL in regions


def gamma_curves(
    curves: Mapping[str, GammaCurve], beta: Fraction, colours: Mapping[str, str], published: bool
) -> Figure:
    """One curve per region, with its Γ at the chosen β marked. A crowd of regions is grey, behind their union."""
    traces, is_crowded = [], are_crowded(curves)
    if is_crowded:
        traces = _crowd({region: curve for region, curve in curves.items() if region != ALL})
        curves = {ALL: curves[ALL]}
    used: list[str] = []
    for region, curve in curves.items():
        dash = _DASHES[used.count(colours[region]) % len(_DASHES)]
        used.append(colours[region])
        traces.append(_line(curve, literal(region_label(region)), color=colours[region], width=2.5, dash=dash))
    if published:
        traces += [_published(region, colours[region], in_legend=region == "all") for region in paper.GAMMA]
    marked = [curve.gamma(beta) for curve in curves.values()]
    if is_labelled := len(marked) <= _MOST_LABELS:
        traces.append(_value_labels(marked, used))
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "x": [float(beta)] * len(marked),
            "y": marked,
            "name": "Chosen β",
            "marker": {"size": 11, "color": used, "line": {"color": "white", "width": 2}},
            "showlegend": False,
            "hoverinfo": "skip",
            "cliponaxis": False,
        }
    )
    # One line in pieces: up through the dots, and from each across to its label.
    guides = f"M{float(beta)},0V1" + "".join(f"M{float(beta)},{gamma:.4f}H1.005" for gamma in marked if is_labelled)
    return figure(
        traces,
        xaxis=share_axis(f"{_BETA_TITLE} (marked: {share_text(beta)})", range=[0, 1.005], dtick=0.2),
        yaxis=share_axis(GAMMA_TITLE, range=[-0.015, 1.02]),
        shapes=[
            {"type": "path", "path": guides, "line": {"color": MUTED, "width": 1, "dash": "dot"}, "layer": "below"}
        ],
        margin={"l": 56, "r": 56 if is_labelled else 20, "t": 30, "b": 46},
        hovermode="closest" if is_crowded or len(marked) > _MOST_TOLD_APART else "x unified",
    )


def _crowd(curves: Mapping[str, GammaCurve]) -> list[dict[str, Any]]:
    """Thin lines under one entry of the legend, each named where it is pointed at."""
    return [
        _line(curve, "Each region", color=tint(MUTED, 0.45), width=1)
        | {
            "legendgroup": "regions",
            "showlegend": number == 0,
            "hovertemplate": f"{literal(region_label(region))}: Γ %{{y}} at β %{{x}}<extra></extra>",
        }
        for number, (region, curve) in enumerate(curves.items())
    ]


def window_length_panels(
    curves: Mapping[str, Mapping[Fraction, GammaCurve]], colours: Mapping[str, str], published: bool
) -> Figure:
    """The paper's view: a panel per region, a curve per window length, for β from 50%."""
    is_crowded = are_crowded(curves)
    n_columns = 5 if is_crowded else len(curves) if len(curves) <= 4 else 3
    n_rows = math.ceil(len(curves) / n_columns)
    traces, titles, axes = [], [], {}
    for number, (region, by_length) in enumerate(curves.items()):
        row, column = divmod(number, n_columns)
        on_axes = {"xaxis": f"x{suffix(number)}", "yaxis": f"y{suffix(number)}"}
        for rank, (hours, curve) in enumerate(by_length.items()):
            shade = 0.45 + 0.55 * (rank + 1) / len(by_length)
            style = {"dash": ("dot", "solid", "dash", "dashdot")[rank - len(by_length)], "width": 2}
            name = f"δ = {float(hours):g} h"
            if number == 0:  # The legend serves every panel, so it takes no region's colour.
                key = {"x": [None], "y": [None], "legendgroup": name}
                traces.append(_line(curve, name, color=tint(INK, shade), **style) | key)
            line = _line(curve, name, color=tint(colours[region], shade), **style)
            traces.append(line | on_axes | {"legendgroup": name, "showlegend": False})
        if published and region in paper.GAMMA:
            traces.append(_published(region, colours[region], in_legend=region == "all") | on_axes)
        left, top = column / (n_columns - 0.2), 1 - row / n_rows
        is_titled = number == len(curves) - 1 - (len(curves) - 1) % n_columns // 2  # Neighbours' titles would collide.
        bottom = top - (1 if n_rows == 1 else 0.7 if is_crowded else 0.8) / n_rows
        axes[f"xaxis{suffix(number)}"] = share_axis(
            _BETA_TITLE if is_titled else "",
            range=[0.495, 1.005],
            dtick=0.2 if n_columns > 1 else 0.1,
            tickangle=0,
            tickfont={"size": 11, "color": MUTED},
            anchor=on_axes["yaxis"],
            domain=[left, left + 0.8 / (n_columns - 0.2) - 1e-9],
        )
        axes[f"yaxis{suffix(number)}"] = share_axis(
            "" if column or (is_crowded and row != n_rows // 2) else GAMMA_TITLE,
            range=[-0.015, 1.02],
            anchor=on_axes["xaxis"],
            showticklabels=column == 0,
            domain=[max(bottom, 0), top - 0.1 / n_rows],
        )
        title = f"<b>{literal(region_label(region))}</b>"
        titles.append(
            note(
                title,
                left,
                top - 0.1 / n_rows,
                xanchor="left",
                yanchor="bottom",
                font={"color": colours[region]},
            )
        )
    return figure(
        traces, annotations=titles, hovermode="x unified", height=60 + (140 if is_crowded else 260) * n_rows, **axes
    )


def _line(curve: GammaCurve, name: str, **style: Any) -> dict[str, Any]:
    """Γ is a step function of β. With many sites the steps are too fine to see, and every half percent is drawn."""
    points = min(curve.n_sites, _MOST_POINTS)
    needed = -(-np.arange(points + 1) * curve.n_sites // points)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": (np.arange(points + 1) / points).tolist(),
        "y": np.round(curve.at_least[needed] / curve.windows, 7).tolist(),
        "line": style | {"shape": "vh" if points == curve.n_sites else "linear"},
    }


def _published(region: str, colour: str, in_legend: bool) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Published (δ = 24 h, α = 35%)",
        "x": [float(beta) for beta in paper.BETAS],
        "y": list(paper.GAMMA[region]),
        "marker": {"symbol": "diamond-open", "size": 8, "color": colour, "line": {"width": 1.5}},
        "legendgroup": "published",
        "showlegend": in_legend,
        "cliponaxis": False,
        "hovertemplate": f"{region_label(region)}, published: %{{y}}<extra></extra>",
    }


def _value_labels(values: list[float], colours: list[str]) -> dict[str, Any]:
    """Each marked value in the margin, where no curve runs, and moved apart where two would overlap.

    They are a trace, since annotations would make each redraw take a third longer.
    """
    ranked = sorted(zip(values, colours, strict=True))
    heights = [-1.0]
    for rank, (value, _) in enumerate(ranked):
        heights.append(min(max(value, heights[-1] + _LABEL_GAP), 1 - _LABEL_GAP * (len(ranked) - 1 - rank)))
    return {
        "type": "scatter",
        "mode": "text",
        "x": [1] * len(ranked),
        "y": heights[1:],
        "text": [f"\N{EN SPACE}{percent(value)}" for value, _ in ranked],
        "textposition": "middle right",
        "textfont": {"color": [colour for _, colour in ranked], "size": 13, "weight": 700},
        "showlegend": False,
        "hoverinfo": "skip",
        "cliponaxis": False,
    }
