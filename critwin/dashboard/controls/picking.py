"""The tools of a map, and what a click or a lasso with one does to the settings."""

import re
import secrets
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from dash import ALL, MATCH, Input, Output, callback, ctx, dcc, html
from dash.development.base_component import Component
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.dataset.site_runs import runs_of, sites_in
from critwin.errors import InputError
from critwin.study.groups import Group
from critwin.study.study import Study

__all__ = ["drawn_region", "lasso_of", "map_tools", "picked_changes", "tool_layout"]

_CLICK_DEGREES = 0.02  # A click reports a site's or a grid cell's own coordinates, not the pointer's.


def map_tools(name: str, tools: Mapping[str, str]) -> Component:
    """Buttons, of which one or none is pressed. The store {"tool-of": name} has the one that is."""
    buttons = [html.Button(label, id={"tool-of": name, "tool": tool}) for tool, label in tools.items()]
    return html.Div([*buttons, dcc.Store({"tool-of": name})], className="segments map-tools", role="group")


@callback(
    Output({"tool-of": MATCH}, "data"),
    Output({"tool-of": MATCH, "tool": ALL}, "aria-pressed"),
    Input({"tool-of": MATCH}, "data"),
    Input({"tool-of": MATCH, "tool": ALL}, "n_clicks"),
    prevent_initial_call=True,
)
def press_tool(tool: str | None, _: list[int]) -> tuple[str | None, list[str]]:
    if clicked := ctx.triggered_id.get("tool"):
        tool = None if clicked == tool else clicked
    return tool, [str(button["id"]["tool"] == tool).lower() for button in ctx.inputs_list[1]]


def tool_layout(tool: str | None) -> dict[str, Any]:
    """What a tool changes in a map's layout. Each drawing wipes out the last outline."""
    return {"dragmode": "lasso" if tool else "pan", "selections": [], "selectionrevision": secrets.token_hex(4)}


def lasso_of(relayout: Mapping[str, Any] | None) -> tuple[list[float], list[float]] | None:
    """The outline in a graph's `relayoutData`, if one was just drawn. `selectedData` loses it as the graph redraws."""
    if not (relayout and relayout.get("selections")):
        return None
    numbers = list(map(float, re.findall(r"[^MLZ,]+", relayout["selections"][-1]["path"])))
    return numbers[::2], numbers[1::2]


def picked_changes(study: Study, tool: str, x: list[float], y: list[float]) -> dict[str, list[str]]:
    """A lasso adds its sites to the tool's list and takes them off the other. A second click on a site frees it."""
    data = study.data
    picked = _sites_at(data, np.array(x, float), np.array(y, float))
    lists = {name: sites_in(data, getattr(study.settings, name)) for name in ("include", "exclude")}
    if tool in lists and len(x) == 1 and np.isin(picked, lists[tool]).all():
        tool = "free"
    if tool in lists:
        offered = np.intersect1d(picked, data.region_sites(study.settings.region))
        if len(offered) == 0:
            raise InputError("There is no site there to choose from. Click a site, or draw around some.")
        picked = offered
    return {
        name: runs_of(data, np.union1d(sites, picked) if name == tool else np.setdiff1d(sites, picked))
        for name, sites in lists.items()
    }


def drawn_region(study: Study, name: str, x: list[float], y: list[float]) -> dict[str, list[str]]:
    """The settings with one more region of the user's own."""
    if not name.strip():
        raise InputError("The region needs a name. Type one.")
    picked = _sites_at(study.whole, np.array(x, float), np.array(y, float))
    if len(picked) == 0:
        raise InputError("There is no site within that outline. Cancel, and draw around some.")
    groups = (*study.settings.group, Group.named(name, runs_of(study.whole, picked)))
    _ = study.at(group=groups).data  # Refuses a name that is taken.
    return {"group": list(map(str, groups))}


def _sites_at(data: Dataset, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.intp]:
    """The sites within an outline, or at a single point."""
    lat, lon = data.sites[["lat", "lon"]].to_numpy(float).T
    lon = x.min() - 1 + (lon - x.min() + 1) % 360  # A map across the date line runs past 180°.
    if len(x) >= 3:
        outline: Any = shapely.make_valid(shapely.Polygon(np.column_stack([x, y])))
        return np.flatnonzero(shapely.intersects_xy(outline, lon, lat))
    distance = np.nan_to_num(np.hypot(lon - x[0], lat - y[0]), nan=np.inf)
    return np.array([distance.argmin()] if distance.min() < _CLICK_DEGREES else [], np.intp)
