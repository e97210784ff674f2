"""The report as a zip of files for a paper: figures at two widths, and tables in three formats."""

import io
import zipfile

from critwin.export.tables import table_csv, table_latex, tables_workbook
from critwin.figures.standalone import standalone_layout
from critwin.report.browser import printing
from critwin.report.outline import Numbered, Report
from critwin.report.page import page
from critwin.support.progress import Progress

__all__ = ["bundle"]

# Millimetres, and pixels across and down. Both put the figures' text at 7 points.
_WIDTHS = {"column": (88, 420, 340), "page": (180, 860, 420)}


def bundle(report: Report, progress: Progress) -> bytes:
    tables = [item for item in report.numbered if item.is_table]
    figures = [item for item in report.numbered if not item.is_table]
    record = (f"{name}: {text}" for name, text in report.record.items() if text)
    files = {
        "report.html": page(report).encode(),
        "README.txt": "\n".join([*report.findings, "", *record, ""]).encode(),
    }
    sheets = {}
    for item in tables:
        table, title, text = item.exhibit.content, item.exhibit.title, str(item.exhibit.caption)
        files[f"tables/{_name(item)}.csv"] = table_csv(table, text).encode()
        files[f"tables/{_name(item)}.tex"] = table_latex(table, f"{title}. {text}").encode()
        sheets[f"Table {item.number}"] = table, title, text
    files["tables/tables.xlsx"] = tables_workbook(sheets)
    with printing() as printer:
        for done, item in enumerate(figures):
            progress("Drawing figures", done / len(figures))
            figure, title, caption = item.exhibit.content, item.exhibit.title, item.exhibit.caption
            for width, (millimetres, *pixels) in _WIDTHS.items():
                layout = figure["layout"] | standalone_layout(
                    figure, title, [caption.settings, caption.source], *pixels
                )
                for kind, content in printer.images(figure | {"layout": layout}, millimetres).items():
                    files[f"figures/{width}/{_name(item)}.{kind}"] = content
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _name(item: Numbered) -> str:
    return f"{'table' if item.is_table else 'figure'}-{item.number:02}_{item.exhibit.stem.removeprefix('critwin_')}"
