"""Tables as CSV, Excel and LaTeX. Shares are fractions in the first two, and users' text stays text in all."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

from critwin.export.csv_text import csv_text
from critwin.export.table import Table

__all__ = ["table_csv", "table_latex", "tables_workbook"]

_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " "}
    | {"α": r"$\alpha$", "β": r"$\beta$", "δ": r"$\delta$", "Γ": r"$\Gamma$", "Δ": r"$\Delta$"}
    | {"−": "$-$", "·": r"$\cdot$", "°": r"$^\circ$", "–": "--", "‑": "-", "’": "'", "“": "``", "”": "''"}
)
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_ROWS_ON_A_PAGE = 40


def table_csv(table: Table, caption: str) -> str:
    """The caption is a column, so that the file stays a plain table."""
    return csv_text(
        [*(column.label for column in table.columns), "Settings and data"], ([*row, caption] for row in table.rows)
    )


def table_latex(table: Table, caption: str) -> str:
    """It needs the package booktabs, and longtable if it is long."""
    header, *rows = (
        " & ".join(cell.translate(_LATEX) for cell in cells) + r" \\"
        for cells in [[column.label for column in table.columns], *table.cells()]
    )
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
