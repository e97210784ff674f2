"""What plans cost: part by part, year by year, and against one another."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from critwin.figures.theme import FUEL, LOST, MUTED, SITES, Figure, axis, figure, literal, note, suffix
from critwin.system.amounts import money_scale, money_text

__all__ = ["Measure", "cost_breakdown", "cost_by_year", "side_by_side"]

_MOST_YEAR_LABELS = 7
_BARS = {"type": "bar", "orientation": "h", "textposition": "outside", "cliponaxis": False, "hoverinfo": "skip"}


def cost_breakdown(parts: Sequence[tuple[str, str, float, str]], currency: str) -> Figure:
    """A bar for each part, given as its name, its size in words, its cost a year and its colour."""
    names, sizes, costs, colours = zip(*parts, strict=True)
    factor, unit = money_scale(max(costs), currency)
    labels = [f"<b>{name}</b><br>{literal(size)}" for name, size in zip(names, sizes, strict=True)]
    bars = _BARS | {
        "y": labels,
        "x": [cost / factor for cost in costs],
        "text": [literal(money_text(cost, currency)) for cost in costs],
        "marker": {"color": colours},
    }
    return figure(
        [bars],
        xaxis=axis(
            literal(f"Cost, {unit} a year" if unit else "Cost a year"), range=[0, 1.45 * max(costs) / factor or 1]
        ),
        yaxis=axis("", type="category", autorange="reversed", showgrid=False),
        showlegend=False,
        bargap=0.35,
        margin={"l": 56, "r": 16, "t": 8, "b": 46},
    )


def cost_by_year(costs: pd.DataFrame, currency: str) -> Figure:
    """Stacked bars. `costs` has a row per year, and columns for what is built, fuel and lost load."""
    totals = costs.sum(axis=1)
    factor, unit = money_scale(totals.max(), currency)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": list(costs.index),
            "y": (costs[name] / factor).tolist(),
            "marker": {"color": colour},
            "customdata": [literal(money_text(cost, currency)) for cost in costs[name]],
            "hovertemplate": "%{customdata}",
            "width": 0.7 if len(costs) > 2 else 0.3,
        }
        for name, colour in zip(costs, (SITES, FUEL, LOST), strict=True)
    ]
    return figure(
        traces,
        xaxis=axis(
            "Weather year",
            type="category",
            showgrid=False,
            tickangle=0,
            tickvals=list(costs.index)[:: -(-len(costs) // _MOST_YEAR_LABELS)],
            range=[-0.5, len(costs) - 0.5],
        ),
        yaxis=axis(literal(f"Cost, {unit}" if unit else "Cost"), rangemode="tozero"),
        barmode="stack",
        hovermode="x unified",
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    )


@dataclass(frozen=True)
class Measure:
    title: str
    values: Sequence[float | None]
    """One for each strategy; None where it is undefined."""
    show: Callable[[float], str]


def side_by_side(colours: Mapping[str, str], measures: Sequence[Measure], undefined: str) -> Figure:
    """A panel for each measure, with a bar for each of the strategies that `colours` names."""
    traces, notes, axes = [], [], dict[str, Any]()
    for number, measure in enumerate(measures):
        lengths, x, y = [value or 0 for value in measure.values], f"x{suffix(number)}", f"y{suffix(number)}"
        texts = [undefined if value is None else literal(measure.show(value)) for value in measure.values]
        bars = {"y": list(colours), "x": lengths, "text": texts, "marker": {"color": list(colours.values())}}
        traces.append(_BARS | bars | {"xaxis": x, "yaxis": y})
        top, bottom = 1 - number / len(measures), 1 - (number + 1) / len(measures)
        axes[f"xaxis{x[1:]}"] = {
            "visible": False,
            "range": [0, 1.4 * max(lengths) or 1],
            "anchor": y,
            "fixedrange": True,
        }
        domain = [bottom + 0.02, top - 0.075]
        axes[f"yaxis{y[1:]}"] = axis("", type="category", autorange="reversed", showgrid=False, anchor=x, domain=domain)
        look = {"xanchor": "left", "yanchor": "top", "font": {"color": MUTED}}
        notes.append(note(f"<b>{measure.title}</b>", 0, top, **look))
    return figure(traces, annotations=notes, showlegend=False, margin={"l": 104, "r": 8, "t": 4, "b": 4}, **axes)
