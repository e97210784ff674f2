"""A field for each option of reading. Each remembers its value while another tab is open."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from dash import ALL, Input, Output, callback, dcc, html, no_update
from dash.development.base_component import Component

from critwin.conversion.wind import turbine_names
from critwin.dashboard.components import field
from critwin.io.demand.options import DEMAND, DEMAND_OPTIONS
from critwin.io.form_words import in_form_words
from critwin.io.options import FILE_OPTIONS, PLACES, READ_OPTIONS
from critwin.io.tables.reading import CONVENTIONS
from critwin.support.options import Option, flag

__all__ = [
    "REMEMBERED",
    "changed_values",
    "given_options",
    "option_fields",
    "options_in_use",
    "unset_demand_values",
    "unset_values",
]

REMEMBERED: dict[str, Any] = {"persistence": True, "persistence_type": "memory"}
_OPTIONS = [option for name, option in READ_OPTIONS.items() if name not in FILE_OPTIONS]
_ALL_OPTIONS = [*_OPTIONS, *DEMAND_OPTIONS.values()]
_SECTIONS = {
    each.section: [option for option in _ALL_OPTIONS if option.section == each.section] for each in _ALL_OPTIONS
}
_EXAMPLES = {"start": "2019-01-01", "where": "Fuel=Wind", "demand_start": "2019-01-01", "demand_where": "Area=North"}


def option_fields() -> Component:
    sections = [
        html.Details(
            [html.Summary(section), html.Div(list(map(_field, options)))],
            id={"read-section": section},
            open=section == DEMAND,
            className=_kind(options[0]),
        )
        for section, options in _SECTIONS.items()
    ]
    turbines = html.Datalist([html.Option(name) for name in turbine_names()], id="turbine-suggestions")
    return html.Div(
        [html.Small("Correct what was understood"), *sections, turbines], id="read-options", className="options"
    )


def given_options(values: list[Any]) -> dict[str, Any]:
    """The values of all fields, as keywords of `load`."""
    return {option.name: _given(option, value) for option, value in zip(_OPTIONS, values, strict=True)}


def options_in_use(values: list[Any], of_demand: list[Any], roles: Collection[str]) -> dict[str, Any]:
    """As `given_options`, with the demand's, and without those whose fields are hidden for files of these roles."""
    options = given_options(values)
    if "data" not in roles:
        options = {name: value for name, value in options.items() if _kind(READ_OPTIONS[name]) != "of-series"}
    if "demand" in roles:
        pairs = zip(DEMAND_OPTIONS.values(), of_demand, strict=True)
        options |= {option.name: _given(option, value) for option, value in pairs}
    return options


def changed_values(changes: Mapping[str, Any]) -> list[Any]:
    """For all fields, of which those not named stay as they are."""
    return [changes.get(option.name, no_update) for option in _OPTIONS]


def unset_values() -> list[Any]:
    return list(map(_unset, _OPTIONS))


def unset_demand_values() -> list[Any]:
    return list(map(_unset, DEMAND_OPTIONS.values()))


@callback(Output("read-options", "className"), Input({"role-of": ALL}, "value"))
def offer_sections(roles: list[str]) -> str:
    """Only those that the dropped files have a use for."""
    classes = ["options"]
    if "demand" not in roles:
        classes.append("without-demand")
    if roles and "data" not in roles:
        classes.append("without-series")
    return " ".join(classes)


@callback(
    Output({"read-field": ALL}, "className"), Output({"read-section": ALL}, "open"), Input("draft-error", "children")
)
def mark_named_fields(error: str | None) -> tuple[list[str], list[Any]]:
    """A refusal leads to the fields that would settle it."""
    named = [option for option in _ALL_OPTIONS if in_form_words(flag(option.name)) in (error or "")]
    opens = [True if set(options) & set(named) else no_update for options in _SECTIONS.values()]
    return ["field invalid" if option in named else "field" for option in _ALL_OPTIONS], opens


def _kind(option: Option) -> str:
    """What its section takes effect on."""
    if option.name in DEMAND_OPTIONS:
        return "of-demand"
    return "of-sites" if option.section == PLACES else "of-series"


def _field(option: Option) -> Component:
    pattern = "demand-option" if option.name in DEMAND_OPTIONS else "read-option"
    props = {"id": {pattern: option.name}, "value": _unset(option), **REMEMBERED}
    control: Component
    if isinstance(option.default, bool):
        control = dcc.Checklist({"on": ""}, className="switch", **props)
    elif option.choices:
        explained = CONVENTIONS if option.name.endswith("time_convention") else {}
        choices = {each: f"{each}: {explained[each]}" if explained else each for each in option.choices}
        control = dcc.Dropdown(choices, placeholder="from the file", searchable=False, **props)
    else:
        stated = re.search(r"default: ([^)]*)", option.help)
        usual = stated[1] if stated else option.metavar.lower() if option.repeats else ""
        usual = f"such as {_EXAMPLES[option.name]}" if option.name in _EXAMPLES else usual
        suggestions = "turbine-suggestions" if option.name == "turbine" else None
        control = dcc.Input(placeholder=usual, debounce=True, autoComplete="off", list=suggestions, **props)
    help = in_form_words(option.help) + (". Separate several with semicolons." if option.repeats else "")
    return field(option.label, control, id={"read-field": option.name}, title=help)


def _unset(option: Option) -> Any:
    if isinstance(option.default, bool):
        return ["on"] if option.default else []
    return None if option.choices else ""


def _given(option: Option, value: Any) -> Any:
    """A control's value as a keyword of `load`."""
    if isinstance(option.default, bool):
        return bool(value)
    text = (value or "").strip()
    return ([part for part in text.split(";") if part.strip()] if option.repeats else text) or None
