"""When events fall, how rare they are, and the course of one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.compute.events import Events
from critwin.compute.seasons import day_of_leap_year
from critwin.dataset import Dataset
from critwin.figures.theme import FAINT, MUTED, Figure, axis, colour_bar, figure, literal, note, share_axis, tint
from critwin.study.periods import year_text

__all__ = ["event_calendar", "event_course", "event_keys", "return_periods"]


def event_keys(events: Events) -> list[str]:
    """What the setting `event` holds for each. A point has it as its `text`, for a click to pass on."""
    return np.datetime_as_string(events.start.ceil("min").to_numpy(), "m").tolist()


def event_calendar(data: Dataset, events: Events, covered: NDArray[np.bool_], colour: str) -> Figure:
    """A row per year and a cell per day, shaded by its hours in an event. Days without `covered` steps are blank."""
    of_step = np.full(data.n_steps, -1)
    for number, (first, stop) in enumerate(zip(events.first, events.stop, strict=True)):
        of_step[first:stop] = number
    time, of_step = data.time[covered], of_step[covered]
    years, row = np.unique(data.years[covered], return_inverse=True)
    days = pd.date_range(pd.Timestamp(2000 if data.year_start <= 2 else 1999, data.year_start, 1), periods=366)
    column = (day_of_leap_year(time) - day_of_leap_year(days)[0]) % 366
    leap_day = days.get_loc("2000-02-29")
    hours, event = np.full((len(years), 366), np.nan), np.full((len(years), 366), -1)
    hours[row, column] = 0
    np.add.at(hours, (row, column), (of_step >= 0) * data.step_hours)
    np.maximum.at(event, (row, column), of_step)
    lacks_it = np.isnan(hours[:, leap_day])
    hours[lacks_it, leap_day] = hours[lacks_it, leap_day - 1]  # No stripe for 29 February.
    shown = slice(column.min(), column.max() + 1)
    trace = {
        "type": "heatmap",
        "x": days.strftime("%Y-%m-%d")[shown].tolist(),
        "y": [year_text(year, data.year_start) for year in years],
        "z": hours[:, shown].astype(np.float32),
        "text": np.array([*event_keys(events), ""])[event[:, shown]].tolist(),
        "zmin": 0,
        "zmax": 24,
        "colorscale": [[0, FAINT], [0.001, tint(colour, 0.35)], [1, colour]],
        "colorbar": colour_bar("Hours of the day in an event") | {"dtick": 6, "tickformat": "d"},
        "ygap": 2 if len(years) < 25 else 0,
        "hoverongaps": False,
        "hovertemplate": "%{x|%-d %b} %{y}: %{z:.3~f} h in an event<extra></extra>",
    }
    ticks = (
        {"tickformat": "%b", "dtick": "M1", "ticklabelmode": "period"}
        if np.ptp(column) > 70
        else {"tickformat": "%-d %b"}
    )
    keys = [_key("In an event", colour), _key("No event", FAINT), _key("Not judged", "white")]
    return figure(
        [trace, *keys],
        xaxis=axis("", showgrid=False, type="date", **ticks),
        yaxis=axis("", showgrid=False, type="category", autorange="reversed"),
        margin={"l": 44, "r": 8, "t": 28, "b": 20},
    )


def _key(name: str, colour: str) -> dict[str, Any]:
    """An entry in the legend, with nothing in the plot."""
    marker = {"symbol": "square", "size": 12, "color": colour, "line": {"color": MUTED, "width": 0.6}}
    return {"type": "scatter", "mode": "markers", "name": name, "x": [None], "y": [None], "marker": marker}


def return_periods(events: Events, colour: str) -> Figure:
    """A point for each duration, at the first event that has it. The axis ends with the record."""
    hours, firsts = np.unique(events.hours, return_index=True)
    years, record = events.return_years[firsts], events.record_years
    are_cut = np.isin(hours, events.hours[events.at_least])
    key = _key("At least so long", colour) | {"marker": {"symbol": "triangle-up-open", "size": 9, "color": colour}}
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": years.tolist(),
        "y": hours.tolist(),
        "text": np.array(event_keys(events))[firsts].tolist(),
        "line": {"color": tint(colour, 0.4), "width": 1.5},
        "marker": {
            "color": colour,
            "size": np.where(are_cut, 9, 6).tolist(),
            "symbol": np.where(are_cut, "triangle-up-open", "circle").tolist(),
        },
        "showlegend": False,
        "cliponaxis": False,
        "hovertemplate": "%{y:,} h or longer: once in %{x:.2~r} years<extra></extra>",
    }
    low, high = np.log10(min(years.min(initial=record), record / 10)) - 0.05, np.log10(record)
    factors = (1, 2, 5) if high - low < 2.2 else (1, 3)
    ticks = [
        tick for power in range(-6, 3) for factor in factors if low <= np.log10(tick := factor * 10.0**power) <= high
    ]
    scale = {"type": "log", "range": [low, high + 0.02], "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
    end = {
        "x0": record,
        "x1": record,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"color": MUTED, "width": 1, "dash": "dot"},
    }
    return figure(
        [trace, key] if are_cut.any() else [trace],
        xaxis=axis("Return period: once in so many years", **scale),
        yaxis=axis("Duration, hours", rangemode="tozero"),
        shapes=[{"type": "line", "layer": "below"} | end],
        annotations=[
            note(
                "Judged record: 1 year" if round(record, 2) == 1 else f"Judged record: {record:.3g} years",
                1,
                0,  # The curve is highest at this end, and the legend runs above it.
                xanchor="right",
                yanchor="bottom",
                bgcolor="white",
                font={"color": MUTED},
            )
        ],
    )


def event_course(
    time: pd.DatetimeIndex,
    outputs: Mapping[str, tuple[NDArray[np.float64], str]],
    span: tuple[pd.Timestamp, pd.Timestamp],
    alpha: float | NDArray[np.float64],
) -> Figure:
    """Each set's mean capacity factor, with its colour, around the event in `span`. `alpha` may vary with time."""
    series = pd.DataFrame({name: values for name, (values, _) in outputs.items()}, time)
    thresholds = pd.Series(alpha, time)
    if is_long := time[-1] - time[0] > pd.Timedelta(days=30):
        series, thresholds = series.resample("D").mean(), thresholds.resample("D").mean()
    stamps = np.datetime_as_string(series.index.to_numpy(), "s").tolist()
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": literal(name),
            "x": stamps,
            "y": series[name].to_numpy().round(4),
            "line": {"color": colour, "width": 1.6},
        }
        for name, (_, colour) in outputs.items()
    ]
    shade = {"type": "rect", "x0": str(span[0]), "x1": str(span[1]), "y0": 0, "y1": 1, "yref": "paper"}
    shapes = [shade | {"fillcolor": tint(MUTED, 0.12), "line": {"width": 0}, "layer": "below"}]
    dashed, labels = {"color": MUTED, "width": 1, "dash": "dash"}, []
    if isinstance(alpha, float):
        shapes.append({"type": "line", "x0": 0, "x1": 1, "xref": "paper", "y0": alpha, "y1": alpha, "line": dashed})
        labels.append(note("α", 1, alpha, yref="y", xanchor="left", font={"color": MUTED, "size": 13}))
    else:
        values = thresholds.to_numpy().round(4)
        traces.append(
            {"type": "scatter", "mode": "lines", "name": "Threshold", "x": stamps, "y": values, "line": dashed}
        )
    return figure(
        traces,
        xaxis=axis("Time, UTC (the event is shaded)", type="date", hoverformat="%-d %b %Y %H:%M"),
        yaxis=share_axis("Mean capacity factor, by day" if is_long else "Mean capacity factor", range=[0, 1.02]),
        shapes=shapes,
        annotations=labels,
        hovermode="x unified",
    )
