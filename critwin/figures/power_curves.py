"""The power curves that turned wind speed into output."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from critwin.conversion.wind import PowerCurve
from critwin.figures.theme import Figure, axis, figure, literal, series_colour, share_axis

__all__ = ["power_curves"]

_MOST_CURVES = 6


def power_curves(described: Sequence[Mapping[str, Any]]) -> Figure:
    """From a data set's provenance. Where a farm's curve was used, one turbine's is dotted beside it."""
    shown = sorted(described, key=lambda about: -about["sites"])[:_MOST_CURVES]
    speeds = np.arange(0, max(about["cut_out"] for about in shown) + 10, 0.1).round(1)
    traces = []
    for number, about in enumerate(shown):
        curve = PowerCurve(about["name"], tuple(about["speeds"]), tuple(about["output"]), about["cut_out"])
        name, smoothed = literal(curve.name), about["smoothing"]
        lines = [(f"Farm of {name}", curve.farm, "solid")] if smoothed else [(name, curve.turbine, "solid")]
        lines += [("One turbine", curve.turbine, "dot")] if smoothed and len(shown) == 1 else []
        for label, output, dash in lines:
            line = {"color": series_colour(number), "width": 2.5 if dash == "solid" else 1.5, "dash": dash}
            traces.append(
                {"type": "scatter", "mode": "lines", "name": label, "x": speeds, "y": output(speeds), "line": line}
            )
    return figure(
        traces,
        xaxis=axis("Wind speed at hub height, m/s"),
        yaxis=share_axis("Capacity factor", range=[-0.015, 1.02]),
        hovermode="x unified",
    )
