"""A table of results: for the terminal and the page, and as CSV, Excel and LaTeX.

Shares are fractions in CSV and Excel, and users' text stays text in all.
"""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from critwin.support.values import percent, plain
from critwin.system.amounts import rounded

__all__ = [
    "Column",
    "Table",
    "amount_column",
    "count_column",
    "csv_text",
    "frame_csv",
    "number_column",
    "setting_column",
    "share_column",
    "table_csv",
    "table_latex",
    "tables_workbook",
]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " "}
    | {"α": r"$\alpha$", "β": r"$\beta$", "δ": r"$\delta$", "Γ": r"$\Gamma$", "Δ": r"$\Delta$"}
    | {
        "≥": r"$\geq$",
        "−": "$-$",
        "·": r"$\cdot$",
        "°": r"$^\circ$",
        "–": "--",
        "‑": "-",
        "’": "'",
        "“": "``",
        "”": "''",
    }
)
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_ROWS_ON_A_PAGE = 40
_LONGEST_HEADING = 14


@dataclass(frozen=True)
class Column:
    label: str
    show: Callable[[Any], str] = str
    numeric: bool = False
    minor: bool = False
    """Whether it gives way where the table would not fit on the screen."""
    on_screen: bool = True
    """If not, the dashboard has it only in the table's file."""

    @property
    def heading(self) -> list[str]:
        """The label in lines, for outputs that do not wrap it. A long one breaks after its first comma."""
        return re.split("(?<=,) ", self.label, maxsplit=1) if len(self.label) > _LONGEST_HEADING else [self.label]


def share_column(label: str) -> Column:
    """Fractions, shown as percentages."""
    return Column(label, percent, numeric=True)


def setting_column(label: str) -> Column:
    """Fractions that the user chose, shown as percentages with no digit added or lost."""
    return Column(label, lambda share: f"{plain(share * 100)}%", numeric=True)


def count_column(label: str) -> Column:
    return Column(label, "{:,}".format, numeric=True)


def amount_column(label: str) -> Column:
    """Whole numbers, with three digits at least. NaN leaves a cell blank."""
    return Column(label, _amount, numeric=True)


def _amount(value: float) -> str:
    if math.isnan(value):
        return ""
    return rounded(value) if 1e-3 <= abs(value) < 100 else f"{round(value):,}".replace("-", "−")


def number_column(label: str, decimals: int, minor: bool = False) -> Column:
    return Column(
        label,
        lambda value: "" if math.isnan(value) else f"{value:,.{decimals}f}".replace("-", "−"),
        numeric=True,
        minor=minor,
    )


@dataclass(frozen=True)
class Table:
    """Rows of raw values. An empty text leaves a cell blank in any column."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    colours: Sequence[str] = ()
    """Where given, the colour that stands for each row in the figures."""
    keys: Sequence[str] = ()
    """Where given, what stands for each row in a link."""

    def cells(self) -> list[list[str]]:
        """The rows as the reader sees them."""
        return [
            ["" if value == "" else column.show(value) for column, value in zip(self.columns, row, strict=True)]
            for row in self.rows
        ]

    def __str__(self) -> str:
        depth = max(len(column.heading) for column in self.columns)
        headings = zip(*(["", *column.heading][-depth:] for column in self.columns), strict=True)
        lines = [*map(list, headings), *self.cells()]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        aligns = [str.rjust if column.numeric else str.ljust for column in self.columns]
        lines.insert(depth, ["-" * width for width in widths])
        return "\n".join(
            "  ".join(align(cell, width) for align, cell, width in zip(aligns, line, widths, strict=True)).rstrip()
            for line in lines
        )


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    text.write("\N{BYTE ORDER MARK}")  # Without it, Excel misreads Γ and accents.
    csv.writer(text).writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) or value.lstrip().startswith("=") else value
    return "" if value is None or math.isnan(value) else f"{float(value):.10g}"


def frame_csv(frame: pd.DataFrame) -> str:
    """Numbers by time, in UTC."""
    times = pd.Index(np.datetime_as_string(frame.index.to_numpy(), "s", timezone="UTC"), name="time")
    return frame.set_axis(times).to_csv(float_format="%.10g", lineterminator="\n")


def table_csv(table: Table, caption: str) -> str:
    """The caption is a column, so that the file stays a plain table."""
    return csv_text(
        [*(column.label for column in table.columns), "Settings and data"], ([*row, caption] for row in table.rows)
    )


def table_latex(table: Table, caption: str) -> str:
    """It needs the package booktabs, and longtable if it is long."""
    header = " & ".join(map(_latex_heading, table.columns)) + r" \\"
    rows = [" & ".join(cell.translate(_LATEX) for cell in cells) + r" \\" for cells in table.cells()]
    columns, title = (
        "".join("r" if column.numeric else "l" for column in table.columns),
        rf"\caption{{{caption.translate(_LATEX)}}}",
    )
    if len(rows) > _ROWS_ON_A_PAGE:
        top = [rf"\begin{{longtable}}{{{columns}}}", title + r" \\", r"\toprule", header, r"\midrule", r"\endhead"]
        return "\n".join([r"% \usepackage{booktabs,longtable}", *top, *rows, r"\bottomrule", r"\end{longtable}", ""])
    top = [
        r"\begin{table*}",
        r"\centering\footnotesize",
        title,
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        header,
        r"\midrule",
    ]
    return "\n".join([r"% \usepackage{booktabs}", *top, *rows, r"\bottomrule", r"\end{tabular}", r"\end{table*}", ""])


def _latex_heading(column: Column) -> str:
    text = r"\\".join(line.translate(_LATEX) for line in column.heading)
    return rf"\shortstack[{'r' if column.numeric else 'l'}]{{{text}}}" if len(column.heading) > 1 else text


def tables_workbook(sheets: Mapping[str, tuple[Table, str, str]]) -> bytes:
    """A sheet for each table, under its title and caption."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, (table, title, caption) in sheets.items():
        sheet = book.create_sheet(name)
        labels, shown = [column.label for column in table.columns], table.cells()
        for line, row in enumerate([[title], [caption], [], labels, *table.rows], 1):
            for at, value in enumerate(row):
                cell = sheet.cell(line, at + 1, _cell_value(value))
                if isinstance(value, str):
                    cell.data_type = "s"  # Or "=1+1" would be a formula.
                    cell.font = Font(bold=line in (1, 4))
                elif shown[line - 5][at].endswith("%"):
                    cell.number_format = "0.0%"
        for at, texts in enumerate(zip(labels, *shown, strict=True), 1):
            sheet.column_dimensions[sheet.cell(1, at).column_letter].width = min(max(map(len, texts)) + 3, 50)
        sheet.freeze_panes = "A5"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _cell_value(value: Any) -> str | float | None:
    if isinstance(value, str):
        return _CONTROLS.sub(" ", value)
    return None if value is None or math.isnan(value) else float(value)
