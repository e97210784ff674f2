"""The Plan tab."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html
from dash.development.base_component import Component

from critwin.dashboard.components import answer, card, figure_of, graph, map_graph, notice, on_demand, row, zoomed_graph
from critwin.dashboard.controls.bound import segments
from critwin.dashboard.controls.link import action_buttons, change_settings
from critwin.dashboard.grids import grid_of, table
from critwin.dashboard.job_bars import Planning
from critwin.dashboard.shown_plans import link_to_save, plan_to_save, study_to_save
from critwin.dataset import Dataset
from critwin.export.names import file_stem
from critwin.export.networks import plan_network
from critwin.export.tables import frame_csv
from critwin.figures.maps import has_map
from critwin.study.plans import PLAN, plan_from
from critwin.study.settings import PLAN_SETTINGS
from critwin.study.study import Study
from critwin.views.dispatch import dispatch_view
from critwin.views.plan import plan_view

__all__ = ["layout"]

_PLAN = Planning("plan", PLAN)


def layout(data: Dataset) -> Component:
    mapped = has_map(data)
    network = html.Button("PyPSA", id="plan-network", className="download", title="Download as a PyPSA network")
    steps = html.Button("CSV", id="plan-steps", className="download", title="Download every time step as CSV")
    worth = [html.P(id="plan-worth-detail", className="help"), map_graph("plan-worth", hidden=not mapped)]
    return _PLAN.panel(
        ["zoom", "worth_map"],
        _PLAN.layout(),
        answer("plan-answer"),
        html.P(id="plan-detail", className="detail"),
        notice("plan-notice"),
        row(
            card("What to build where", (map_graph if mapped else graph)("plan-map"), kind="wider" if mapped else ""),
            card("What it costs", graph("plan-costs"), tools=network),
            kind="medium",
        ),
        card(
            "How it runs",
            html.P(id="dispatch-detail", className="help"),
            zoomed_graph("dispatch-chart"),
            tools=[html.Div(id="dispatch-moves", className="segments"), steps],
            kind="roomy",
        ),
        row(
            card(
                "What one more MW is worth",
                *worth,
                tools=segments("worth_map", {"worth": "Worth", "net": "Less its cost"}),
                kind="wider",
                hidden=not mapped,
            ),
            card("Cost in each weather year", html.P(id="plan-years-detail", className="help"), graph("plan-years")),
            kind="medium roomy" if mapped else "",
        ),
        card("Every candidate", html.P(id="plan-table-detail", className="help"), table("plan-table")),
        dcc.Store("plan-shown"),
        dcc.Download("plan-network-file"),
        dcc.Download("plan-steps-file"),
    )


@callback(
    Output("plan-answer", "children"),
    Output("plan-detail", "children"),
    Output("plan-notice", "children"),
    Output("plan-map", "figure"),
    Output("plan-costs", "figure"),
    Output("dispatch-detail", "children"),
    Output("dispatch-chart", "figure"),
    Output("dispatch-moves", "children"),
    Output("plan-worth-detail", "children"),
    Output("plan-worth", "figure"),
    Output("plan-years-detail", "children"),
    Output("plan-years", "figure"),
    Output("plan-table-detail", "children"),
    Output("plan-table", "children"),
    Output("plan-shown", "data"),
    Input("plan-settings", "data"),
    *_PLAN.inputs,
)
@_PLAN.from_result
def draw_plan(study: Study, kept: dict[str, Any]) -> tuple[Any, ...]:
    plan = plan_from(study, kept)
    view, running = plan_view(study, plan), dispatch_view(study, plan)
    return (
        view.text.answer,
        on_demand(view.text.detail, study),
        view.text.notice,
        figure_of(view.where),
        figure_of(view.costs),
        f"{running.detail} Drag across the chart to zoom in.",
        figure_of(running.chart),
        action_buttons("zoom", running.moves),
        view.worth_detail,
        figure_of(view.worth_map),
        view.years.detail,
        figure_of(view.years.chart),
        "" if view.worth_map else view.worth_detail,
        grid_of(view.candidates),
        link_to_save(study, plan),
    )


@callback(Input("dispatch-chart", "relayoutData"), prevent_initial_call=True)
def zoom(relayout: dict[str, Any]) -> None:
    """The chart holds only what it shows, so a new span is drawn anew."""
    if "xaxis.range[0]" in relayout:
        ends = (str(relayout[f"xaxis.range[{end}]"])[:16].replace(" ", "T") for end in (0, 1))
        change_settings({"zoom": "..".join(ends)})


@callback(
    Output("plan-network-file", "data"),
    Input("plan-network", "n_clicks"),
    State("plan-shown", "data"),
    prevent_initial_call=True,
)
def save_network(_: int, link: str | None) -> Any:
    study = study_to_save(link)
    network = plan_network(plan_to_save(study))
    return dcc.send_bytes(network.content, f"{file_stem(study, 'plan-pypsa', PLAN_SETTINGS)}.nc")


@callback(
    Output("plan-steps-file", "data"),
    Input("plan-steps", "n_clicks"),
    State("plan-shown", "data"),
    prevent_initial_call=True,
)
def save_dispatch(_: int, link: str | None) -> Any:
    study = study_to_save(link)
    text = frame_csv(plan_to_save(study).dispatch)
    return dcc.send_string(text, f"{file_stem(study, 'plan-dispatch', PLAN_SETTINGS)}.csv")
