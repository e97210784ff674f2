"""The requests for the team's named scenarios."""

from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, g, request

from critwin.dashboard.catalog import Catalog
from critwin.errors import InputError
from critwin.io.store import scenarios
from critwin.study.settings import FIELDS, data_named, link_texts
from critwin.study.wording import iso_time

__all__ = ["scenario_routes"]


def scenario_routes(catalog: Catalog) -> Blueprint:
    routes = Blueprint("scenarios", __name__)

    def warning(scenario: scenarios.Scenario) -> str:
        try:
            is_same = catalog.open(data_named(link_texts(scenario.link))).fingerprint == scenario.fingerprint
        except InputError:
            return f"Its data set, {scenario.data_name}, is no longer here."
        return "" if is_same else f"It was saved on other data ({scenario.data_name}), so its results will differ."

    @routes.get("/scenarios")
    def listed() -> dict[str, Any]:
        found, faults = scenarios.saved()
        return {
            "scenarios": [asdict(each) | {"warning": warning(each)} for each in found],
            "faults": faults,
            "editable": not catalog.read_only,
        }

    if catalog.read_only:
        return routes

    @routes.post("/save-scenario")
    def save() -> dict[str, Any]:
        study, name = catalog.study(request.json["link"]), " ".join(str(request.json["name"]).split())
        _ = study.windows  # A view that shows only an error is not worth sharing.
        about = study.whole.provenance.name, study.whole.fingerprint, g.get("user", "")
        scenarios.save(
            scenarios.Scenario(
                name, study.settings.query(FIELDS), *about, iso_time(datetime.now(UTC).replace(tzinfo=None))
            )
        )
        return {}

    @routes.post("/delete-scenario")
    def delete() -> dict[str, Any]:
        scenarios.delete(str(request.json["name"]))
        return {}

    return routes
