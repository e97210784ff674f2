"""The sidebar's controls for demand, a fleet, a plan's rules and its assumptions."""

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from critwin.dashboard.components import field
from critwin.dashboard.controls.bound import dropdown, switch, text_box
from critwin.dashboard.controls.sidebar import folded
from critwin.dataset import ALL, Dataset
from critwin.study.fleet_mw import mw_columns
from critwin.study.wording import region_label
from critwin.support.values import plain
from critwin.system.assumptions import CONNECTION, DEFAULTS, LOSS, SITE_COST
from critwin.system.grid_cells import cell_areas
from critwin.system.request import EXISTING_MW
from critwin.system.site_costs import cost_keys, technologies_written
from critwin.system.site_numbers import column_named

__all__ = ["adequacy_controls", "flat_demand_box", "plan_controls"]

_PLACE = "megawatts"
_MOST_TECHNOLOGIES = 12


def plan_controls(data: Dataset) -> Component:
    regions = [
        name for name in data.regions | data.groups if name != ALL and len(data.region_sites(name)) < data.n_sites
    ]
    per_site = [
        _inline("Most per site, MW", text_box("max_mw", placeholder="from data", place=_PLACE)),
        None
        if np.isnan(cell_areas(data)).all()
        else _inline("Grid cells, MW/km²", text_box("density", "number", "2.5", _PLACE)),
        field("Ruled out", text_box("exclude", "sites", "site ids, with commas", _PLACE)),
    ]
    limits = [(name, text_box(name, "least-mw", "any"), text_box(name, "most-mw", "any")) for name in regions]
    lines = [
        (name, text_box(f"{CONNECTION}.{name}", "assumed", "0"), text_box(f"{LOSS}.{name}", "assumed-percent", "0"))
        for name in regions or [ALL]
    ]
    controls = [
        html.H2("What to plan for"),
        _inline("Flat demand, MW", flat_demand_box(data, _PLACE)),
        _inline("Target, MW in all", text_box("target", placeholder="none", place=_PLACE)),
        _inline("Budget a year", text_box("budget", placeholder="none")),
        _inline("Sites in", dropdown("plan_region", {}, "region"), "list"),
        _period(),
        folded("Limits per site", ["max_mw", "density", "exclude"], per_site),
        folded("Limits per region", ["limit"], _by_region("Least MW", "Most MW", limits)) if regions else None,
        folded("Connections", [], _by_region("Cost per MW", "Loss, %", lines)),
        html.H2("Costs a year"),
        html.Small("Grey figures are illustrative."),
        *(_assumed(f"{name.capitalize()}, per MW", key) for name, key in _site_costs(data).items()),
        switch("store", "A store may be built", "assumed-switch"),
        _assumed("Store, per MW", "store.power_cost"),
        _assumed("Store, per MWh", "store.energy_cost"),
        switch("backup", "Backup may be built", "assumed-switch"),
        _assumed("Backup, per MW", "backup.capacity_cost"),
        html.H2("Costs per MWh"),
        _assumed("Fuel for backup", "backup.fuel_cost"),
        _assumed("Lost load", "lost_load_cost"),
        folded("More assumptions", [], _more_assumptions()),
    ]
    return html.Section(controls, className="megawatts")


def adequacy_controls(data: Dataset) -> Component:
    columns = mw_columns(data)
    fleets = {"table": "the site table’s MW"} if columns else {}
    fleets |= {"even": "the same at each site", "plan": "the least-cost plan’s"}
    listed = {EXISTING_MW if name == column_named(data, EXISTING_MW) else name: name for name in columns}
    controls = [
        html.H2("Fleet and demand"),
        field("MW at the sites", dropdown("fleet", fleets)),
        _inline("Column", dropdown("mw", listed), "list", id={"for-fleet": "table"}),
        _inline("Total, MW", text_box("target", placeholder="automatic", place=_PLACE), id={"for-fleet": "even plan"}),
        _inline("Sites in", dropdown("plan_region", {}, "region"), "list"),
        _inline("Flat demand, MW", flat_demand_box(data, _PLACE)),
        _period(),
        html.H2("Store"),
        _inline("Size to try, MWh", text_box("store_mwh", placeholder="none")),
        _inline("Its power, MW", text_box("store_mw", placeholder="any")),
        _inline("Efficiency in, %", text_box("eta_charge", "percent")),
        _inline("Efficiency out, %", text_box("eta_discharge", "percent")),
    ]
    return html.Section(controls, className="megawatts")


def flat_demand_box(data: Dataset, place: str) -> Component:
    return text_box("demand", placeholder="from data" if data.demand else "e.g. 500", place=place)


def _inline(label: str, control: Component, kind: str = "", **props: object) -> Component:
    return field(label, control, f"inline {kind}", **props)


def _period() -> Component:
    boxes = [
        field("Years", text_box("years", placeholder="all, or 2010-2014, 2017", place=_PLACE)),
        field("Months", text_box("months", placeholder="all, or Dec-Feb", place=_PLACE)),
    ]
    return folded("Period", ["years", "months"], boxes)


def _assumed(label: str, key: str, default: str = "") -> Component:
    """Its placeholder is the illustrative value."""
    return _inline(label, text_box(key, "assumed", plain(DEFAULTS[key]) if key in DEFAULTS else default))


def _site_costs(data: Dataset) -> dict[str, str]:
    """The assumption for each technology of which some site has no cost in the site table."""
    column = column_named(data, SITE_COST)
    written = technologies_written(data)[data.sites[column].isna() if column else slice(None)]
    keys = [
        next((key for key in cost_keys(name) if key in DEFAULTS), cost_keys(name)[0]) for name in pd.unique(written)
    ]
    return {key.partition(".")[2]: key for key in keys[:_MOST_TECHNOLOGIES]}


def _more_assumptions() -> list[Component]:
    shares = {"Store’s efficiency in, %": "store.eta_charge", "Store’s efficiency out, %": "store.eta_discharge"}
    return [
        *(
            _inline(label, text_box(key, "assumed-percent", f"{100 * DEFAULTS[key]:g}"))
            for label, key in shares.items()
        ),
        _inline("Most backup, % of demand", text_box("backup.max_share", "assumed-percent", "any")),
        html.Small("For a store with two ratings, give both:"),
        _assumed("Charging, per MW", "store.charge_cost"),
        _assumed("Discharging, per MW", "store.discharge_cost"),
        _assumed("Currency", "currency", "€"),
    ]


def _by_region(first: str, second: str, rows: list[tuple[str, Component, Component]]) -> list[Component]:
    """Two boxes for each region, under two headings."""
    heading = html.Div([html.Span(), html.Small(first), html.Small(second)], className="two-boxes")
    return [
        heading,
        *(
            html.Div(
                [
                    html.Span(region_label(name), className="label"),
                    field(f"{name}: {first}", one),
                    field(f"{name}: {second}", other),
                ],
                className="two-boxes",
            )
            for name, one, other in rows
        ),
    ]
