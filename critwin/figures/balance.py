"""Supply against demand over time: a plan's dispatch, and a fleet's residual load and store."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.figures.theme import BACKUP, INK, LOST, MUTED, SITES, STORE, Figure, axis, figure, note, share_axis, tint
from critwin.system.amounts import scale_of

__all__ = ["dispatch_chart", "duration_curve", "nothing_to_show", "spell_chart", "store_level"]

_MOST_POINTS = 1200
_PERIODS = {"hourly": "1h", "6-hour": "6h", "daily": "24h", "weekly": "168h", "30-day": "720h"}
_NUMBER = ",.3~r"
_TIME_MARGIN = {"l": 56, "r": 16, "t": 30, "b": 24}


def dispatch_chart(dispatch: pd.DataFrame, step: pd.Timedelta, has_store: bool, has_backup: bool) -> Figure:
    """`dispatch` is a part of `Plan.dispatch`. The areas above 0 meet the demand and the charging below it."""
    means, period = _legible(dispatch, step)
    means = pd.concat([means, means.iloc[-1:].set_axis([dispatch.index[-1] + step])])  # The last step has a width too.
    factor, prefix = scale_of(dispatch["demand_mw"].max())
    powers, times = means / factor, _times(means.index)
    areas = {"Sites": (powers["sites_mw"] - powers["curtailed_mw"], SITES)}
    if has_store:
        areas["From the store"] = powers["discharge_mw"], STORE
    if has_backup:
        areas["Backup"] = powers["backup_mw"], BACKUP
    areas |= {"Lost load": (powers["lost_mw"], LOST), "Curtailed": (powers["curtailed_mw"], tint(SITES, 0.2))}
    traces = [_area(name, times, values, colour) | {"stackgroup": "in"} for name, (values, colour) in areas.items()]
    traces.append(_line("Demand", times, powers["demand_mw"], INK, shape="hv"))
    layout = {"yaxis": axis(f"{prefix}W{period and f', {period} means'}", hoverformat=_NUMBER)}
    if has_store:
        size, size_prefix = scale_of(dispatch["store_mwh"].max())
        traces.append(_area("Into the store", times, -powers["charge_mw"], tint(STORE, 0.5)) | {"stackgroup": "out"})
        level = _line("In the store", times, means["store_mwh"] / size, STORE, shape="hv")
        traces.append(level | {"yaxis": "y2", "showlegend": False, "hovertemplate": f"%{{y}} {size_prefix}Wh"})
        layout["yaxis"] |= {"domain": [0.27, 1]}
        layout["yaxis2"] = axis(
            f"Stored, {size_prefix}Wh", domain=[0, 0.2], rangemode="tozero", nticks=3, hoverformat=_NUMBER
        )
    anchor = "y2" if has_store else "y"
    return figure(
        traces,
        xaxis=axis("", type="date", showgrid=False, fixedrange=False, range=[times[0], times[-1]], anchor=anchor),
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal", "itemclick": False},
        hovermode="x unified",
        hoversubplots="axis",
        dragmode="zoom",
        margin=_TIME_MARGIN,
        **layout,
    )


def duration_curve(residual: NDArray[np.float64], with_store: NDArray[np.float64] | None) -> Figure:
    """The residual load from its highest to its lowest. `with_store` is what a store leaves unserved."""
    # Closest at the peak, where the curve is steepest.
    ranks = np.append(np.geomspace(1, len(residual), 200), np.linspace(1, len(residual), 400)).round().astype(int)
    ranks = np.unique(ranks) - 1
    factor, prefix = scale_of(np.abs(residual).max())
    shares, falling = ((ranks + 1) / len(residual)).tolist(), np.sort(residual)[::-1][ranks] / factor
    traces = [
        _area("Short", shares, np.maximum(falling, 0), tint(LOST, 0.45), "linear"),
        _area("Surplus", shares, np.minimum(falling, 0), tint(SITES, 0.35), "linear"),
    ]
    traces = [trace | {"fill": "tozeroy", "hoverinfo": "skip"} for trace in traces]
    traces.append(_line("Demand less output", shares, falling, INK) | {"showlegend": False})
    if with_store is not None:
        traces.append(
            _line("Short with the store", shares, np.sort(with_store)[::-1][ranks] / factor, STORE, width=2.5)
        )
    return figure(
        traces,
        xaxis=share_axis("Share of the time at or above", range=[0, 1]),
        yaxis=axis(f"Demand less output, {prefix}W", hoverformat=_NUMBER, zeroline=True, zerolinecolor=MUTED),
        hovermode="x unified",
    )


def store_level(levels: pd.Series, step: pd.Timedelta, marked: list[tuple[pd.Timestamp, pd.Timestamp]]) -> Figure:
    """MWh by time, at its lowest in each period so that the depths show. The `marked` stretches are shaded."""
    lowest, period = _legible(levels, step, "min")
    factor, prefix = scale_of(levels.max())
    trace = _line("In the store", _times(lowest.index), lowest / factor, STORE)
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "fillcolor": tint(LOST, 0.25)}
    return figure(
        [trace],
        xaxis=axis("", type="date", showgrid=False),
        yaxis=axis(f"Stored, {prefix}Wh{period and f', {period} lows'}", rangemode="tozero", hoverformat=_NUMBER),
        shapes=[
            band | {"x0": str(start), "x1": str(end), "line": {"color": band["fillcolor"]}} for start, end in marked
        ],
        showlegend=False,
        hovermode="x unified",
        margin=_TIME_MARGIN | {"t": 8},
    )


def spell_chart(series: pd.DataFrame, step: pd.Timedelta, days: tuple[float, float]) -> Figure:
    """Demand, output and the least store. `series` has consecutive rows, and the spell lies between those `days`."""
    even = series.set_axis(pd.Timestamp(0) + step * np.arange(len(series)))
    means, period = _legible(even, step)
    elapsed = ((means.index - pd.Timestamp(0)) / pd.Timedelta(days=1) - days[0]).tolist()
    factor, prefix = scale_of(series["demand_mw"].max())
    size, size_prefix = scale_of(series["least_store_mwh"].max())
    dates = series.index[even.index.searchsorted(means.index).clip(max=len(series) - 1)].strftime("%d %b %Y, %H:%M")
    level = _line("In the store", elapsed, means["least_store_mwh"] / size, STORE, width=2.5)
    traces = [
        _area("Output", elapsed, means["generation_mw"] / factor, tint(SITES, 0.55), "linear") | {"fill": "tozeroy"},
        _line("Demand", elapsed, means["demand_mw"] / factor, INK),
        level | {"yaxis": "y2", "text": dates.tolist(), "hovertemplate": f"%{{y}} {size_prefix}Wh on %{{text}}"},
    ]
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": 0, "x1": days[1] - days[0], "layer": "below"}
    return figure(
        traces,
        xaxis=axis("Days since the store was last full", showgrid=False, anchor="y2", hoverformat=".1f"),
        yaxis=axis(f"{prefix}W{period and f', {period} means'}", domain=[0.38, 1], hoverformat=_NUMBER),
        yaxis2=axis(f"Stored, {size_prefix}Wh", domain=[0, 0.3], rangemode="tozero", nticks=3, hoverformat=_NUMBER),
        shapes=[band | {"fillcolor": tint(LOST, 0.1), "line": {"width": 0}}],
        hovermode="x unified",
        hoversubplots="axis",
    )


def nothing_to_show(reason: str) -> Figure:
    hidden = {"visible": False, "fixedrange": True}
    return figure([], xaxis=hidden, yaxis=hidden, annotations=[note(reason, 0.5, 0.5, font={"color": MUTED})])


def _legible(values: Any, step: pd.Timedelta, how: str = "mean") -> tuple[Any, str]:
    """A series or a frame over the shortest period that keeps it legible, and that period's name if it is not the step.

    A period without values is a hole.
    """
    least = (values.index[-1] - values.index[0]) / _MOST_POINTS
    periods: Mapping[str, pd.Timedelta] = {"": step} | {name: pd.Timedelta(text) for name, text in _PERIODS.items()}
    fitting = [name for name, length in periods.items() if length >= max(least, step)] or [list(periods)[-1]]
    return values.resample(periods[fitting[0]], origin="start").agg(how), fitting[0]


def _times(index: pd.Index) -> list[str]:
    return np.datetime_as_string(index.to_numpy(), "m").tolist()


def _line(name: str, x: list[Any], y: Any, colour: str, width: float = 1.5, shape: str = "linear") -> dict[str, Any]:
    line = {"color": colour, "width": width, "shape": shape}
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": np.asarray(y, np.float32), "line": line}


def _area(name: str, x: list[Any], y: Any, colour: str, shape: str = "hv") -> dict[str, Any]:
    return _line(name, x, np.nan_to_num(y), colour, 0, shape) | {"fillcolor": colour}
