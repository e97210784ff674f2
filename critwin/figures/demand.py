"""Demand over time."""

import numpy as np
import pandas as pd

from critwin.figures.theme import INK, Figure, axis, figure, series_colour

__all__ = ["demand_series"]

_MOST_STEPS_SHOWN = 3000
_MOST_DAYS_SHOWN = 1100
_LEAST_MW_AS_GW = 5000


def demand_series(mw: pd.Series, step: pd.Timedelta) -> Figure:
    """`mw` is by time. A long record is drawn by day or by week, with its extremes. Gaps break the line."""
    unit, values = ("GW", mw / 1000) if mw.max() >= _LEAST_MW_AS_GW else ("MW", mw)
    span = mw.index[-1] - mw.index[0]
    if span <= _MOST_STEPS_SHOWN * step:
        traces = [_line(values.asfreq(step), "Demand", unit)]
    else:
        period, days = ("day", 1) if span.days <= _MOST_DAYS_SHOWN else ("week", 7)
        parts = values.resample(f"{days}D")
        traces = [
            _line(parts.max(), "Highest", unit) | {"line": {"color": series_colour(2), "width": 1}},
            _line(parts.mean(), f"Mean of each {period}", unit),
            _line(parts.min(), "Lowest", unit) | {"line": {"color": series_colour(4), "width": 1}},
        ]
    return figure(
        traces,
        xaxis=axis("Time, UTC", type="date"),
        yaxis=axis(f"Demand, {unit}", rangemode="tozero"),
        hovermode="x unified",
        showlegend=len(traces) > 1,
    )


def _line(values: pd.Series, name: str, unit: str) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": list(pd.DatetimeIndex(values.index).strftime("%Y-%m-%d %H:%M:%S")),
        "y": np.ascontiguousarray(values, np.float64),
        "line": {"color": INK, "width": 1.5},
        "hovertemplate": f"%{{y:,.4~r}} {unit}",
    }
