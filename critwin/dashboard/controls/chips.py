"""The settings in use beyond the paper's three, as chips that undo them, and the sliders' hints and presets."""

from contextlib import suppress

from dash import Input, Output, callback, html
from dash.development.base_component import Component

from critwin.compute.criterion import DEMAND, FIXED, SITE_MEAN, SITE_QUANTILE, measure_text
from critwin.dashboard.controls.link import action_buttons
from critwin.dashboard.panels import panel, study_of
from critwin.dataset import ALL
from critwin.errors import InputError
from critwin.study.presets import PRESET_LABELS, preset_texts
from critwin.study.settings import FIELDS, Settings
from critwin.study.wording import options_in_use
from critwin.views.parts import Action

__all__ = ["chips"]

_ALPHA_HINTS = {
    FIXED: "At most this share of capacity.",
    SITE_MEAN: "At most this share of the site’s mean.",
    SITE_QUANTILE: "This share of a site’s lowest windows.",
    DEMAND: "At most this share of demand per site.",
}


def chips() -> Component:
    described = [name for name, setting in FIELDS.items() if setting.describe]
    return panel(
        "chips", (*described, "alpha", "demand", "by", "group", "region"), html.Div(id="chips-list", className="chips")
    )


@callback(
    Output("chips-list", "children"),
    Output("delta-hint", "children"),
    Output("alpha-hint", "children"),
    Output("presets", "children"),
    Input("chips-settings", "data"),
)
def draw_chips(link: str) -> tuple[list[Component], str, str, list[Component]]:
    """It leaves the data alone, so that a chip can undo a setting that does not fit it."""
    study = study_of(link)
    settings = study.settings
    in_use = options_in_use(settings)
    if settings.follows_demand:
        with suppress(InputError):  # The panels say that there is no demand.
            in_use["threshold"] += f": {study.demand.label}"
    undo = [Action(text, {name: Settings().texts()[name]}) for name, text in in_use.items()]
    if settings.by != "region":
        undo.append(Action("Curves by technology", {"by": "region"}))
    for group in settings.group:
        changes = {"group": [str(other) for other in settings.group if other != group]}
        if settings.region == group.name:
            changes["region"] = [ALL]
        undo.append(Action(f"Region: {group.name}", changes))
    measured = "Output is averaged" if settings.measure == "mean" else f"The {measure_text(settings.measure)}"
    alpha_hint = _ALPHA_HINTS.get(settings.threshold, "Not used: the site table gives α.")
    presets = [
        Action(label, preset_texts(name), settings.updated(preset_texts(name)) == settings)
        for name, label in PRESET_LABELS.items()
    ]
    return action_buttons("chip", undo), f"{measured} over this long.", alpha_hint, action_buttons("preset", presets)
