"""What the min-Γ sites gain and lose against the highest-yield sites."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from critwin import paper
from critwin.figures.theme import INK, MIN_GAMMA, MUTED, YIELD, Figure, axis, figure, share_axis, tint
from critwin.siting.tradeoff import Tradeoff
from critwin.study.wording import GAIN_TITLE, GAMMA_TITLE, LOSS_TITLE, MIN_GAMMA_SET, YIELD_SET
from critwin.support.values import percent

__all__ = ["front_chart", "gain_and_loss", "gamma_by_period", "gamma_by_size", "output_over_time"]

_MOST_POINTS = 200
_LOWEST_INTERVAL_SHOWN = -0.5
_PERIODS = {"hour": ("h", 1), "day": ("D", 24), "week": ("7D", 168), "month": ("MS", 730), "year": ("YS", 8766)}


def gain_and_loss(by_alpha: dict[Fraction, Tradeoff], published: bool) -> Figure:
    """ΔΓ and Δu against α, with ΔΓ's intervals and held-out values. An undefined value leaves a hole in its line."""
    alphas, pairs = [float(alpha) for alpha in sorted(by_alpha)], [by_alpha[alpha] for alpha in sorted(by_alpha)]
    interval = ", with 95% interval" if any(pair.evidence.interval for pair in pairs) else ""
    gain = _series(GAIN_TITLE + interval, alphas, [pair.gamma_gain for pair in pairs], MIN_GAMMA, "circle")
    traces = [
        gain | {"error_y": _error_bars(pairs)},
        _series(LOSS_TITLE, alphas, [pair.capacity_factor_loss for pair in pairs], YIELD, "square"),
    ]
    if any(pair.held_out for pair in pairs):
        held_out = _series("Held-out gain", alphas, [pair.held_out_gain for pair in pairs], MIN_GAMMA, "circle-open")
        traces.append(held_out | {"mode": "markers"})
    if published:
        gains, losses = zip(*paper.TRADEOFF.values(), strict=True)
        for name, values, colour in (
            ("Windows avoided, published", gains, MIN_GAMMA),
            ("Energy lost, published", losses, YIELD),
        ):
            trace = _series(name, list(map(float, paper.ALPHAS)), values, colour, "diamond-open")
            traces.append(trace | {"mode": "markers"})
    return figure(
        traces,
        xaxis=share_axis("α: low-output threshold"),
        yaxis=share_axis(
            "Against the highest-yield sites", range=_gain_range(traces, pairs), zeroline=True, zerolinecolor=MUTED
        ),
        hovermode="x unified",
    )


def _error_bars(pairs: Sequence[Tradeoff]) -> dict[str, Any]:
    gains = np.array([pair.gamma_gain for pair in pairs], float)
    low, high = np.array([pair.evidence.interval or (np.nan, np.nan) for pair in pairs]).reshape(-1, 2).T
    above, below = np.nan_to_num([high - gains, gains - low]).tolist()
    return {"array": above, "arrayminus": below, "color": tint(MIN_GAMMA, 0.5), "thickness": 1.5, "width": 3}


def _gain_range(traces: Sequence[dict[str, Any]], pairs: Sequence[Tradeoff]) -> list[float]:
    """Every point, and the intervals down to a point: that of a few events can reach many times −100%."""
    points = [0, *(value for trace in traces for value in trace["y"] if value is not None)]
    ends = [max(end, _LOWEST_INTERVAL_SHOWN) for pair in pairs for end in pair.evidence.interval or ()]
    low, high = min(points + ends), max(0.01, *points, *ends)
    return [low - 0.04 * (high - low), high + 0.04 * (high - low)]


def front_chart(front: Sequence[Tradeoff], shown: int | None) -> Figure:
    """Γ against mean capacity factor, with the point at position `shown` ringed. A click picks a point."""
    yields = [pair.min_gamma.mean_capacity_factor for pair in front]
    gammas = [pair.min_gamma.gamma for pair in front]
    line = _series("Best sets in between", yields, gammas, MUTED, "circle") | {
        "line": {"color": MUTED, "width": 1.5},
        "customdata": [[number + 1] for number in range(len(front))],
        "hovertemplate": "Set %{customdata[0]}: Γ %{y}, capacity factor %{x}<extra></extra>",
    }
    marks = [(YIELD_SET, 0, YIELD, "square", 12), (MIN_GAMMA_SET, -1, MIN_GAMMA, "circle", 12)]
    marks += [] if shown is None else [("Set shown", shown, INK, "circle-open", 22)]
    traces = [line | {"showlegend": False}] + [
        _series(name, [yields[at]], [gammas[at]], colour, symbol, size) | {"mode": "markers", "hoverinfo": "skip"}
        for name, at, colour, symbol, size in marks
    ]
    span = [0, 1] if len(front) == 1 else None  # Around a lone point, Plotly would show shares below 0.
    return figure(
        traces,
        xaxis=share_axis("Mean capacity factor", tickformat=".4~%", range=span),
        yaxis=share_axis(GAMMA_TITLE, range=span),
    )


def gamma_by_size(pairs: Sequence[Tradeoff]) -> Figure:
    sizes = [len(pair.min_gamma.sites) for pair in pairs]
    traces = [
        _series(YIELD_SET, sizes, [pair.highest_yield.gamma for pair in pairs], YIELD, "square"),
        _series(MIN_GAMMA_SET, sizes, [pair.min_gamma.gamma for pair in pairs], MIN_GAMMA, "circle"),
    ]
    ticks = {"tickvals": sizes} if max(sizes) <= 20 else {}
    return figure(
        traces,
        xaxis=axis("Number of sites", rangemode="tozero", **ticks),
        yaxis=share_axis(GAMMA_TITLE, rangemode="tozero"),
        hovermode="x unified",
    )


def gamma_by_period(pairs: dict[str, Tradeoff]) -> Figure:
    sets = {
        YIELD_SET: (YIELD, [pair.highest_yield.gamma for pair in pairs.values()]),
        MIN_GAMMA_SET: (MIN_GAMMA, [pair.min_gamma.gamma for pair in pairs.values()]),
    }
    look = {"type": "bar", "x": list(pairs), "textposition": "outside", "cliponaxis": False, "hoverinfo": "skip"}
    traces = [
        look | {"name": name, "y": gammas, "text": list(map(percent, gammas)), "marker": {"color": colour}}
        for name, (colour, gammas) in sets.items()
    ]
    top = 1.15 * max(max(gammas) for _, gammas in sets.values()) or 0.01
    return figure(
        traces,
        xaxis=axis("", type="category", showgrid=False),
        yaxis=share_axis(GAMMA_TITLE, range=[0, top]),
        bargap=0.4,
    )


def output_over_time(outputs: pd.DataFrame, step: pd.Timedelta, colours: Sequence[str]) -> Figure:
    """A line per column, as means over the shortest period that keeps it legible. A period without values is a hole."""
    hour = pd.Timedelta(hours=1)
    least = max((outputs.index.max() - outputs.index.min()) / _MOST_POINTS, step) / hour
    period = next((name for name, (_, hours) in _PERIODS.items() if hours >= least), "year")
    means = outputs.resample(_PERIODS[period][0]).mean()
    times = np.datetime_as_string(means.index.to_numpy(), "m").tolist()
    traces = [
        _series(name, times, means[name].round(4).tolist(), colour, "circle", 3)
        | {"line": {"color": colour, "width": 1.5}}
        for name, colour in zip(means, colours, strict=True)
    ]
    return figure(
        traces,
        xaxis=axis("", type="date", showgrid=False, range=[times[0], times[-1]] if len(times) > 1 else None),
        yaxis=share_axis(f"Capacity factor<br>by {period}", rangemode="tozero", nticks=5),
        margin={"l": 56, "r": 16, "t": 26, "b": 22},
        hovermode="x unified",
    )


def _series(
    name: str, x: Sequence[float | str], y: Sequence[float | None], colour: str, symbol: str, size: int = 9
) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "x": list(x),
        "y": list(y),
        "line": {"color": colour, "width": 2.5},
        "marker": {"color": colour, "symbol": symbol, "size": size},
        "cliponaxis": False,
    }
