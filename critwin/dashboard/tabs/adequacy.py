"""The Adequacy tab."""

from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html
from dash.development.base_component import Component

from critwin.dashboard.components import answer, card, figure_of, graph, notice, on_demand, row, stat_tiles
from critwin.dashboard.controls.bound import Form
from critwin.dashboard.job_bars import Planning
from critwin.dashboard.shown_plans import link_to_save, plan_to_save, study_to_save
from critwin.dataset import Dataset
from critwin.export.names import file_stem
from critwin.export.networks import fleet_network
from critwin.study.fleet_mw import adequacy_of, fleet_mw
from critwin.study.plans import PLAN, plan_from
from critwin.study.settings import ADEQUACY_SETTINGS, PLAN_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import sentences
from critwin.views.adequacy import adequacy_view

__all__ = ["layout"]

_FLEET = Planning("adequacy", PLAN, is_needed=lambda study: study.settings.fleet == "plan")


def layout(data: Dataset) -> Component:
    network = html.Button("PyPSA", id="fleet-network", className="download", title="Download as a PyPSA network")
    return _FLEET.panel(
        (*ADEQUACY_SETTINGS, "fleet", "total"),
        _FLEET.layout(),
        answer("adequacy-answer"),
        html.P(id="adequacy-detail", className="detail"),
        notice("adequacy-notice"),
        html.Div(id="adequacy-stats", className="stats"),
        row(
            card("How often, and by how much, it is short", graph("residual-chart"), tools=network),
            card(html.Span(id="level-title"), graph("level-chart")),
            kind="medium compact",
        ),
        card(
            "The spell that sizes the store",
            html.P(id="spell-detail", className="help"),
            graph("spell-chart"),
            kind="roomy",
            id="spell-card",
        ),
        dcc.Store("adequacy-shown"),
        dcc.Download("fleet-network-file"),
    )


@callback(
    Output("adequacy-answer", "children"),
    Output("adequacy-detail", "children"),
    Output("adequacy-notice", "children"),
    Output("adequacy-stats", "children"),
    Output("residual-chart", "figure"),
    Output("level-title", "children"),
    Output("level-chart", "figure"),
    Output("spell-card", "hidden"),
    Output("spell-detail", "children"),
    Output("spell-chart", "figure"),
    Output("adequacy-shown", "data"),
    Input("adequacy-settings", "data"),
    *_FLEET.inputs,
)
@_FLEET.from_result
def draw_adequacy(study: Study, kept_plan: dict[str, Any] | None) -> tuple[Any, ...]:
    plan = plan_from(study, kept_plan) if kept_plan else None
    view = adequacy_view(study, adequacy_of(study, fleet_mw(study, plan)))
    return (
        view.text.answer,
        on_demand(view.text.detail, study),
        sentences(*view.text.notes),
        stat_tiles(view.text.stats),
        figure_of(view.duration),
        view.level.title,
        figure_of(view.level),
        view.spell is None,
        view.text.spell,
        figure_of(view.spell),
        link_to_save(study, plan),
    )


@callback(Output({"for-fleet": ALL}, "hidden"), Input("link", "data"), State("start", "data"))
def show_the_fleets_controls(link: str, start: dict[str, Any]) -> list[bool]:
    fleet = Form(link, start["defaults"], {}).text("fleet")
    return [fleet not in each["id"]["for-fleet"].split() for each in ctx.outputs_list]


@callback(
    Output("fleet-network-file", "data"),
    Input("fleet-network", "n_clicks"),
    State("adequacy-shown", "data"),
    prevent_initial_call=True,
)
def save_fleet_network(_: int, link: str | None) -> Any:
    study = study_to_save(link)
    plan = plan_to_save(study) if study.settings.fleet == "plan" else None
    network = fleet_network(adequacy_of(study, fleet_mw(study, plan)))
    return dcc.send_bytes(network.content, f"{file_stem(study, 'fleet-pypsa', PLAN_SETTINGS)}.nc")
