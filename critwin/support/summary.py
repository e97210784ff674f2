"""How a data set or a result shows in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

import pandas as pd

from critwin.support.values import percent

__all__ = ["Described", "Summary"]

_MOST_ROWS, _MOST_REMARKS = 12, 8
_LEFT = 'style="text-align:left"'
_TABLE = '<table style="margin-left:0;table-layout:auto"'
_SHARES = ("mean_capacity_factor", "capacity_factor", "critical_share")


@dataclass(frozen=True, eq=False)
class Summary:
    title: str
    answer: str
    facts: Sequence[Sequence[str]]
    """Rows of texts: a name, its value, and perhaps a detail."""
    table: pd.DataFrame | None = None
    remarks: Sequence[str] = ()

    def html(self) -> str:
        """It sets no colours, so that it suits a dark notebook too. MathJax would take a $ for a formula."""
        remarks = [remark for remark in self.remarks if remark]
        if len(remarks) > _MOST_REMARKS:
            remarks[_MOST_REMARKS:] = [f"And {len(remarks) - _MOST_REMARKS} more."]
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="max-width:56em">'
            f"<p><b>{escape(self.title)}.</b> {escape(self.answer)}</p>"
            f"{_TABLE}>{''.join(map(_row_html, self.facts))}</table>"
            f"{'' if self.table is None or self.table.empty else _table_html(self.table)}"
            f"<p><small>{'<br>'.join(map(escape, remarks))}</small></p></div>"
        )


def _row_html(fact: Sequence[str]) -> str:
    name, *texts = map(escape, fact)
    return f"<tr><th {_LEFT}>{name}</th>{''.join(f'<td {_LEFT}>{text}</td>' for text in texts)}</tr>"


def _table_html(table: pd.DataFrame) -> str:
    shares = {name: percent for name in _SHARES if name in table}
    shown = table.head(_MOST_ROWS).to_html(
        border=0, na_rep="–", index_names=False, formatters=shares, float_format=_number_text
    )
    shown = shown.replace("<table", _TABLE, 1)
    if len(table) <= _MOST_ROWS:
        return shown
    return f"{shown}<p><small>The first {_MOST_ROWS} of {len(table):,} rows.</small></p>"


def _number_text(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


class Described:
    """A result that the library can tell more about. None of that is a field, so JSON and comparisons ignore it."""

    @cached_property
    def attrs(self) -> dict[str, Any]:
        """As in pandas: the `settings` as in a link, a `caption`, and what figures and the summary are made from."""
        return {}

    def _repr_html_(self) -> str | None:
        summary = self.attrs.get("summary")
        if callable(summary):  # A result that holds its data puts the work off until it is shown.
            summary = summary(self)
        return None if summary is None else summary.html()
