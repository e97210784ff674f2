"""Tables as AG Grids, which sort and filter by the values and show them as every other output does."""

import math
import re
from collections.abc import Sequence
from typing import Any

from dash import MATCH, Input, Output, State, callback, dcc, html
from dash.development.base_component import Component
from dash_ag_grid import AgGrid

from critwin.export.tables import Column, Table, table_csv
from critwin.views.parts import Exhibit

__all__ = ["grid_of", "table"]

_MOST_ROWS_IN_FULL = 14
_PADDING_PIXELS, _WIDEST_WORD_PIXELS = 17, 160
_LETTER_PIXELS = dict.fromkeys(" .,:Iijl", 4.0) | dict.fromkeys("mwMW%", 12.0)
_COLUMNS = {"cellDataType": False, "resizable": False, "wrapHeaderText": True, "autoHeaderHeight": True}
_OPTIONS: dict[str, Any] = {"rowHeight": 28, "headerHeight": 28, "animateRows": False, "suppressMovableColumns": True}
_OPTIONS |= {"enableCellTextSelection": True, "ensureDomOrder": True, "suppressColumnVirtualisation": True}
_OPTIONS |= {"popupParent": {"function": "pageBody()"}}  # A short table would cut its filters off.
_LISTENERS = {
    event: ["fitColumns(params.api)"] for event in ("gridSizeChanged", "firstDataRendered", "newColumnsLoaded")
}
_LISTENERS["cellKeyDown"] = ["selectOnEnter(params)"]


def table(id: str) -> Component:
    """The place for a table. A callback fills its children with `grid_of`."""
    return html.Div(id=id, className="table")


def grid_of(exhibit: Exhibit[Table] | None, saves: bool = True) -> list[Component]:
    """The grid has the id {"grid": subject}. If the table has keys, they are the rows' ids and one can be selected."""
    if exhibit is None:
        return []
    content, name, cells = exhibit.content, exhibit.subject, exhibit.content.cells()
    columns = [_column(column, at, [row[at] for row in cells]) for at, column in enumerate(content.columns)]
    keys = content.keys or map(str, range(len(cells)))
    rows: list[dict[str, Any]] = [
        {"id": key, "values": list(map(_plain, values)), "texts": texts, "numbers": list(map(_as_read, texts))}
        for key, values, texts in zip(keys, content.rows, cells, strict=True)
    ]
    if content.colours:
        for row, colour in zip(rows, content.colours, strict=True):
            row["style"] = {"--swatch": colour or "transparent"}
        columns[0] |= {"cellClass": "swatched", "cellStyle": {"function": "params.data.style"}}
        columns[0]["minWidth"] += 18
    is_short = len(rows) <= _MOST_ROWS_IN_FULL
    options = _OPTIONS | {"domLayout": "autoHeight" if is_short else "normal"}
    if content.keys:
        options["rowSelection"] = {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True}
    grid = AgGrid(
        id={"grid": name},
        rowData=rows,
        columnDefs=columns,
        defaultColDef=_COLUMNS,
        getRowId="params.data.id",
        dashGridOptions=options,
        eventListeners=_LISTENERS,
        className="grid short" if is_short else "grid long",
        style={"height": None},
    )
    download = [
        html.Button("CSV", id={"grid": name, "csv": "button"}, title="Download as CSV"),
        dcc.Store({"grid": name, "csv": "label"}, data={"stem": exhibit.stem, "caption": str(exhibit.caption)}),
        dcc.Download({"grid": name, "csv": "file"}),
    ]
    return [grid, html.Div(download, className="saves", hidden=not saves)]


@callback(
    Output({"grid": MATCH, "csv": "file"}, "data"),
    Input({"grid": MATCH, "csv": "button"}, "n_clicks"),
    State({"grid": MATCH}, "columnDefs"),
    State({"grid": MATCH}, "rowData"),
    State({"grid": MATCH, "csv": "label"}, "data"),
    prevent_initial_call=True,
)
def save_csv(_: int, columns: list[dict[str, Any]], rows: list[dict[str, Any]], label: dict[str, str]) -> Any:
    shown = Table([Column(column["headerName"]) for column in columns], [row["values"] for row in rows])
    return dcc.send_string(table_csv(shown, label["caption"]), f"{label['stem']}.csv")


def _column(column: Column, at: int, texts: Sequence[str]) -> dict[str, Any]:
    """It gets a share of the width by its longest text, and no less than its longest word: the rest can wrap."""
    longest = sorted(set(texts), key=len)[-20:]
    words = [word for text in longest for word in ([text] if column.numeric else re.split(r"\s|(?<=\D-)", text))]
    least = max(map(_pixels, [*words, *column.label.split()]))
    definition = {
        "colId": f"{at} {column.label}",  # The cells of a column that moved would keep reading its old place.
        "headerName": column.label,
        "valueGetter": {"function": f"params.data.values[{at}]"},
        "valueFormatter": {"function": f"params.data.texts[{at}]"},
        "context": {"minor": column.minor},
        "flex": max(least, _pixels(column.label) * 0.6, *map(_pixels, longest)),
        "minWidth": min(least, _WIDEST_WORD_PIXELS),
    }
    if not column.on_screen:
        definition["hide"] = True
    if not column.numeric:
        return definition | {"filter": "agTextColumnFilter", "wrapText": True, "autoHeight": True}
    return definition | {
        "type": "rightAligned",
        "sortingOrder": ["desc", "asc", None],
        "filter": "agNumberColumnFilter",
        "filterValueGetter": {"function": f"params.data.numbers[{at}]"},
    }


def _pixels(text: str) -> int:
    """About how wide a cell with this text is."""
    return round(sum(_LETTER_PIXELS.get(letter, 7.4 if letter.islower() else 8.8) for letter in text) + _PADDING_PIXELS)


def _as_read(text: str) -> float | None:
    """A filter takes the numbers that the reader sees: 35 for 35%."""
    digits = text.replace(",", "").replace("−", "-").removeprefix("≥ ").removesuffix("%")
    return float(digits) if re.fullmatch(r"-?\d{1,15}(\.\d+)?", digits) else None


def _plain(value: Any) -> str | float | None:
    if isinstance(value, str):
        return value or None
    return None if value is None or math.isnan(value) else float(value)
