"""Boxes, lists and switches that are bound to a setting, and the one callback that keeps them and the link in step.

They work on a link's texts, not on parsed settings: what is mistyped stays as it was typed, and the panels say what is
wrong with it.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, no_update
from dash.development.base_component import Component

from critwin import dataset
from critwin.dashboard.controls.link import change_settings
from critwin.dashboard.served import served
from critwin.study.settings import data_named, link_texts
from critwin.study.study import default_settings
from critwin.study.wording import region_label

__all__ = ["Form", "dropdown", "segments", "switch", "text_box"]

Changes = dict[str, list[str]]
_CONTROLS = {"kind": ALL, "setting": ALL, "place": ALL}


class Form:
    def __init__(self, link: str, defaults: Changes, values: dict[tuple[str, str], Any]) -> None:
        self.defaults = defaults
        self.texts = defaults | {name: list(filter(None, texts)) for name, texts in link_texts(link).items()}
        self.values = values
        """What the controls hold, by kind and setting."""

    def text(self, setting: str) -> str:
        return "".join(self.texts[setting][-1:])


@dataclass(frozen=True)
class Kind:
    """A control for a setting with one text. An empty box brings back the default."""

    show: Callable[[str], Any] = str
    read: Callable[[Any], str] = str

    def value(self, form: Form, setting: str) -> Any:
        return self.show(form.text(setting))

    def changes(self, form: Form, setting: str, value: Any) -> Changes:
        return {setting: [self.read(value)] if str(value).strip() else form.defaults[setting]}


class Count(Kind):
    """It may be left empty, for quotas to settle."""

    def changes(self, form: Form, setting: str, value: Any) -> Changes:
        return {setting: [value]}


class Region(Kind):
    """Its list follows the user's own regions."""

    def changes(self, form: Form, setting: str, value: Any) -> Changes:
        return {setting: [value], "quota": []} if setting == "region" else {setting: [value]}


class Sites(Kind):
    """With commas, or with semicolons where an id has a comma."""

    def value(self, form: Form, setting: str) -> Any:
        return ("; " if any("," in site for site in form.texts[setting]) else ", ").join(form.texts[setting])

    def changes(self, form: Form, setting: str, value: Any) -> Changes:
        return {setting: list(filter(None, map(str.strip, value.split(";" if ";" in value else ","))))}


class QuotaCount(Kind):
    """Its `setting` is the region's name."""

    def value(self, form: Form, setting: str) -> Any:
        return _quotas(form).get(setting, ("", ""))[1]

    def changes(self, form: Form, setting: str, value: Any) -> Changes:
        relation, count = form.values["quota-relation", setting], form.values["quota-count", setting].strip()
        quotas = {region: quota for region, quota in _quotas(form).items() if region != setting}
        quotas |= {setting: (relation, count)} if count else {}
        changes = {"quota": [region + "".join(quota) for region, quota in quotas.items()]}
        # Quotas reach across regions, and the total follows them where it must.
        if count:
            changes["region"] = [dataset.ALL]
        with suppress(ValueError):
            promised = sum(int(number) for kind, number in quotas.values() if kind != "<=")
            regions = [region for kind, region in form.values if kind == "quota-count"]
            are_complete = all(region in quotas and quotas[region][0] == "=" for region in regions)
            if promised > 0 and (are_complete or promised > int(form.text("n") or 0)):
                changes["n"] = [str(promised)]
        return changes


class QuotaRelation(QuotaCount):
    def value(self, form: Form, setting: str) -> Any:
        """It may be picked before any count is typed."""
        return _quotas(form).get(setting, (form.values["quota-relation", setting] or "=", ""))[0]


class Assumed(Kind):
    """Its `setting` is an assumption's key. An empty box leaves that illustrative."""

    def value(self, form: Form, setting: str) -> Any:
        return self.show(_assumed(form).get(setting, ""))

    def changes(self, form: Form, setting: str, value: Any) -> Changes:
        text = self.read(value).strip()
        assumed = _assumed(form) | {setting: text}
        return {"assume": [f"{key}={each}" for key, each in assumed.items() if each]}


class LeastMw(Kind):
    """Its `setting` is the region's name. The most is the same with another `relation`."""

    relation = ">="

    def value(self, form: Form, setting: str) -> Any:
        limits = _limits(form)
        return limits.get((setting, self.relation), "").removesuffix("MW")

    def changes(self, form: Form, setting: str, value: Any) -> Changes:
        limits = _limits(form) | {(setting, self.relation): _number(value)}
        return {"limit": [f"{region}{relation}{mw}" for (region, relation), mw in limits.items() if mw]}


class MostMw(LeastMw):
    relation = "<="


def _number(typed: str) -> str:
    """Without a percent sign, and with a point for a decimal comma."""
    return re.sub(r"^(\d+),(\d{1,2})$", r"\1.\2", typed.strip().removesuffix("%").strip())


def _scaled(text: str, factor: float) -> str:
    try:
        return f"{float(text) * factor:.12g}"
    except ValueError:
        return text


def _percents(shares: str) -> str:
    return ", ".join(_scaled(share, 100) for share in shares.split(","))


def _shares(percents: str) -> str:
    return ",".join(_scaled(percent, 0.01) for percent in re.findall(r"[^,;%\s]+", percents))


def _quotas(form: Form) -> dict[str, tuple[str, str]]:
    """The relation and the count, by region."""
    return {region: (relation, count) for region, relation, count in _relations(form.texts["quota"])}


def _limits(form: Form) -> dict[tuple[str, str], str]:
    """The MW, by region and relation. An exact one is both a least and a most."""
    found = _relations(form.texts["limit"])
    return {(region, each): mw for region, relation, mw in found for each in (">=", "<=") if each.endswith(relation)}


def _relations(texts: list[str]) -> list[tuple[str, str, str]]:
    found = (re.fullmatch(r"(.+?)([<>]?=)([^<>=]*)", text, re.DOTALL) for text in texts)
    return [(parts[1], parts[2], parts[3]) for parts in found if parts]


def _assumed(form: Form) -> dict[str, str]:
    return {key: value for key, _, value in (text.rpartition("=") for text in form.texts["assume"])}


KINDS = {
    "text": Kind(),
    "number": Kind(read=_number),
    "percent": Kind(_percents, lambda typed: _scaled(_number(typed), 0.01)),
    "percents": Kind(_percents, _shares),
    "switch": Kind(lambda text: ["on"] if text == "on" else [], lambda ticked: "on" if ticked else "off"),
    "measure": Kind(lambda text: "p90" if text.startswith("p") else text),
    "percentile": Kind(lambda text: text[1:] if text.startswith("p") else "", lambda typed: f"p{_number(typed)}"),
    "count": Count(),
    "region": Region(),
    "sites": Sites(),
    "quota-count": QuotaCount(),
    "quota-relation": QuotaRelation(),
    "assumed": Assumed(read=_number),
    "assumed-percent": Assumed(_percents, lambda typed: _scaled(_number(typed), 0.01)),
    "assumed-switch": Assumed(lambda text: [] if text == "off" else ["on"], lambda ticked: "" if ticked else "off"),
    "least-mw": LeastMw(),
    "most-mw": MostMw(),
}


def text_box(setting: str, kind: str = "text", placeholder: str = "", place: str = "") -> Component:
    """Takes effect on Enter or on leaving it, so that half a number is never an error.

    A setting may have several boxes in a page, if each has a `place` of its own.
    """
    return dcc.Input(id=_id(kind, setting, place), debounce=True, placeholder=placeholder, autoComplete="off")


def dropdown(setting: str, options: Mapping[str, str], kind: str = "text") -> Component:
    return dcc.Dropdown(_listed(options), id=_id(kind, setting), clearable=False, searchable=len(options) > 10)


def segments(setting: str, options: Mapping[str, str]) -> Component:
    return dcc.RadioItems(_listed(options), id=_id("text", setting), className="segments")


def switch(setting: str, label: str, kind: str = "switch") -> Component:
    return dcc.Checklist(_listed({"on": label}), [], id=_id(kind, setting), className="switch")


def _id(kind: str, setting: str, place: str = "") -> dict[str, str]:
    """`kind` is a key of `KINDS`."""
    return {"kind": kind, "setting": setting, "place": place}


def _listed(options: Mapping[str, str]) -> Any:
    return [{"value": value, "label": label} for value, label in options.items()]


@callback(
    Output(_CONTROLS, "value"),
    Output("shown-values", "data"),
    Output(_CONTROLS | {"kind": "region"}, "options"),
    Input(_CONTROLS, "value"),
    Input("link", "data"),
    State("shown-values", "data"),
)
def keep_in_step(values: list[Any], link: str, shown: dict[str, Any] | None) -> tuple[list[Any], dict[str, Any], Any]:
    """A control was edited if it no longer holds what this callback last gave it. A new one holds None."""
    ids = [each["id"] for each in ctx.inputs_list[0]]
    controls = [(id["kind"], id["setting"]) for id in ids]
    keys = ["{kind} {place} {setting}".format(**id) for id in ids]
    data = served().catalog.open(data_named(link_texts(link)))
    form = Form(link, default_settings(data).texts(), dict(zip(controls, values, strict=True)))
    changes: dict[str, list[str]] = {}
    for key, (kind, setting), value in zip(keys, controls, values, strict=True):
        if value is not None and value != (shown or {}).get(key, value):
            changes |= KINDS[kind].changes(form, setting, value)
            form.texts |= changes
    if changes:
        change_settings(changes)
    wanted = {key: KINDS[kind].value(form, setting) for key, (kind, setting) in zip(keys, controls, strict=True)}
    regions = {region: region_label(region) for region in data.regions | data.groups}
    regions |= {name: name for name in (group.partition("=")[0] for group in form.texts["group"])}
    updates = [no_update if new == old else new for new, old in zip(wanted.values(), values, strict=True)]
    return updates, wanted, [_listed(regions)] * len(ctx.outputs_list[2])
