"""Γ at other settings, and in single years."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from critwin.compute.yearly import Yearly
from critwin.figures.maps import WARM, colour_scale
from critwin.figures.theme import INK, Figure, axis, figure, share_axis, tint
from critwin.study.periods import year_text
from critwin.study.wording import GAMMA_TITLE, share_text
from critwin.support.values import percent, plain

__all__ = ["gamma_by_year", "gamma_heat_map"]

_MOST_LETTERS = 48


def gamma_heat_map(
    gammas: NDArray[np.float64],
    deltas: Sequence[Fraction],
    alphas: Sequence[Fraction],
    chosen: tuple[Fraction, Fraction],
) -> Figure:
    """`gammas` is δ by α. The chosen cell is outlined. Each has its exact δ and α as `hovertext`, for a click."""
    trace = {
        "type": "heatmap",
        "x": [f"{float(delta):.4g}" for delta in deltas],
        "y": list(map(share_text, alphas)),
        "z": gammas.T.tolist(),
        "text": [[_short(gamma) for gamma in row] for row in gammas.T],
        "hovertext": [[f"{plain(delta)} {plain(alpha)}" for delta in deltas] for alpha in alphas],
        "texttemplate": "%{text}",
        "textfont": {"size": 11},
        "zmin": 0,
        "zmax": 1,
        "colorscale": colour_scale(WARM),
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": "δ = %{x} h, α = %{y}: Γ = %{z:.2%}<extra></extra>",
    }
    shapes = []
    if chosen[0] in deltas and chosen[1] in alphas:
        x, y = deltas.index(chosen[0]), alphas.index(chosen[1])
        shapes = [
            {
                "type": "rect",
                "x0": x - 0.5,
                "x1": x + 0.5,
                "y0": y - 0.5,
                "y1": y + 0.5,
                "line": {"color": INK, "width": 2.5},
            }
        ]
    return figure(
        [trace],
        xaxis=axis("δ: window length, hours", type="category", showgrid=False, range=[-0.55, len(deltas) - 0.45]),
        yaxis=axis("α: low-output threshold", type="category", showgrid=False, range=[-0.55, len(alphas) - 0.45]),
        shapes=shapes,
        margin={"l": 56, "r": 4, "t": 6, "b": 46},
        showlegend=False,
    )


def gamma_by_year(years: Yearly, colour: str) -> Figure:
    """A bar per year, paler for a part of one, behind the whole record's Γ and its interval."""
    gammas, ends = years.gammas, [int(years.years[0]) - 0.6, int(years.years[-1]) + 0.6]
    names = [year_text(year, years.first_month) for year in years.years]
    every = -(-len(names) * len(names[0]) // _MOST_LETTERS)
    bars = {
        "type": "bar",
        "name": "One year",
        "x": years.years.tolist(),
        "y": gammas.tolist(),
        "width": 0.6 if len(names) > 2 else 0.3,
        "marker": {"color": [tint(colour, 0.75 if full else 0.3) for full in years.is_full]},
        "customdata": np.column_stack([years.critical, years.windows]).tolist(),
        "hovertext": names,
        "hovertemplate": "%{hovertext}: %{y} (%{customdata[0]:,} of %{customdata[1]:,} windows)<extra></extra>",
    }
    flat = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    traces = [
        bars,
        flat | {"name": "Whole record", "x": ends, "y": [years.gamma] * 2, "line": {"color": INK, "width": 2}},
    ]
    if interval := years.interval:
        band = {"x": [*ends, *ends[::-1]], "y": np.repeat(interval, 2).tolist(), "fill": "toself", "line": {"width": 0}}
        traces.append(flat | band | {"name": "Its 95% interval", "fillcolor": "rgba(23,33,46,0.16)"})
    return figure(
        traces,
        xaxis=axis(
            "Year in which the window starts",
            range=ends,
            tickvals=years.years[::every].tolist(),
            ticktext=names[::every],
            showgrid=False,
        ),
        yaxis=share_axis(GAMMA_TITLE, **({"rangemode": "tozero"} if gammas.any() else {"range": [0, 1]})),
    )


def _short(gamma: float) -> str:
    """Whole percents, but never 0% or 100% for what is neither."""
    if gamma in (0, 1):
        return percent(gamma)
    return "&lt;1%" if gamma < 0.01 else "&gt;99%" if gamma > 0.99 else f"{gamma:.0%}"
