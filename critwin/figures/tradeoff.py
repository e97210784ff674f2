"""What the min-Γ sites gain and lose against the highest-yield sites."""

from collections.abc import Sequence
from typing import Any

from critwin import paper
from critwin.figures.theme import MIN_GAMMA, YIELD, Figure, figure, share_axis
from critwin.siting.tradeoff import Tradeoff

__all__ = ["gain_and_loss"]


def gain_and_loss(tradeoffs: Sequence[Tradeoff], published: bool) -> Figure:
    """ΔΓ and Δu against α. An undefined value leaves a hole in its line."""
    ordered = sorted(tradeoffs, key=lambda pair: pair.alpha)
    alphas = [float(pair.alpha) for pair in ordered]
    traces = [
        _series("ΔΓ: fewer critical windows", alphas, [pair.gamma_gain for pair in ordered], MIN_GAMMA, "circle"),
        _series("Δu: less energy", alphas, [pair.capacity_factor_loss for pair in ordered], YIELD, "square"),
    ]
    if published:
        gains, losses = zip(*paper.TRADEOFF.values(), strict=True)
        for name, values, colour in (("ΔΓ, published", gains, MIN_GAMMA), ("Δu, published", losses, YIELD)):
            trace = _series(name, list(map(float, paper.ALPHAS)), values, colour, "diamond-open")
            traces.append(trace | {"mode": "markers"})
    return figure(
        traces,
        xaxis=share_axis("α: low-output threshold, as a share of capacity"),
        yaxis=share_axis("Change from the highest-yield sites", rangemode="tozero"),
        hovermode="x unified",
    )


def _series(name: str, x: list[float], y: Sequence[float | None], colour: str, symbol: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "x": x,
        "y": list(y),
        "line": {"color": colour, "width": 2.5},
        "marker": {"color": colour, "symbol": symbol, "size": 9},
        "cliponaxis": False,
    }
