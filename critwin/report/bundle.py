"""The report as a zip of files for a paper: figures at two widths, and tables in three formats."""

import io
import zipfile

from critwin.export.tables import table_csv, table_latex, tables_workbook
from critwin.figures.standalone import standalone_layout
from critwin.report.browser import printing
from critwin.report.content import Exhibit, Report
from critwin.report.page import page
from critwin.support.progress import Progress

__all__ = ["bundle"]

# Millimetres, and pixels across and down. Both put the figures' text at 7 points.
_WIDTHS = {"column": (88, 420, 340), "page": (180, 860, 420)}


def bundle(report: Report, progress: Progress) -> bytes:
    tables = [exhibit for exhibit in report.exhibits if exhibit.is_table]
    figures = [exhibit for exhibit in report.exhibits if not exhibit.is_table]
    record = (f"{name}: {text}" for name, text in report.record.items() if text)
    files = {
        "report.html": page(report).encode(),
        "README.txt": "\n".join([*report.findings, "", *record, ""]).encode(),
    }
    for exhibit in tables:
        label = exhibit.label
        files[f"tables/{_name(exhibit)}.csv"] = table_csv(exhibit.content, label.caption).encode()
        files[f"tables/{_name(exhibit)}.tex"] = table_latex(exhibit.content, f"{label.title}. {label.caption}").encode()
    files["tables/tables.xlsx"] = tables_workbook(
        {f"Table {each.number}": (each.content, each.label.title, each.label.caption) for each in tables}
    )
    with printing() as printer:
        for done, exhibit in enumerate(figures):
            progress("Drawing figures", done / len(figures))
            figure, label = exhibit.content, exhibit.label
            for width, (millimetres, *pixels) in _WIDTHS.items():
                layout = figure["layout"] | standalone_layout(
                    figure, label.title, [label.settings, label.source], *pixels
                )
                for kind, content in printer.images(figure | {"layout": layout}, millimetres).items():
                    files[f"figures/{width}/{_name(exhibit)}.{kind}"] = content
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _name(exhibit: Exhibit) -> str:
    return (
        f"{'table' if exhibit.is_table else 'figure'}-{exhibit.number:02}_{exhibit.label.stem.removeprefix('critwin_')}"
    )
