"""The requests for scenarios and reports."""

import re
import time
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from flask import Blueprint, g, request, send_file

from critwin.dashboard.catalog import Catalog
from critwin.dashboard.jobs import Jobs, as_progress
from critwin.errors import InputError
from critwin.export.names import file_stem
from critwin.folders import cache_folder
from critwin.io import scenarios
from critwin.io.atomic import write_bytes
from critwin.progress import Progress
from critwin.settings import FIELDS, link_texts
from critwin.wording import iso_time

__all__ = ["report_routes", "scenario_routes"]

_KEPT_SECONDS = 3600


def scenario_routes(catalog: Catalog) -> Blueprint:
    routes = Blueprint("scenarios", __name__)

    def warning(scenario: scenarios.Scenario) -> str:
        try:
            is_same = catalog.open(link_texts(scenario.link).get("data", [""])[-1]).fingerprint == scenario.fingerprint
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


def report_routes(catalog: Catalog, jobs: Jobs) -> Blueprint:
    routes = Blueprint("reports", __name__)

    @routes.post("/report")
    def make() -> dict[str, Any]:
        from critwin.report import check_format, write_report

        study, token = catalog.study(request.json["link"]), str(request.json["token"])
        kind = check_format(str(request.json["kind"]))
        path = _report_path(token)

        def work(progress: Progress) -> str:
            _sweep(path.parent)
            write_bytes(path, write_report(study, kind, progress))
            return f"{file_stem(study, 'report')}.{kind}"

        return asdict(jobs.follow(token, lambda publish: work(as_progress(publish))))

    @routes.get("/report/<token>")
    def fetch(token: str) -> Any:
        if not (path := _report_path(token)).is_file():
            return {"error": "That report is no longer on the server. Export it again."}, 404
        return send_file(path, "application/octet-stream", as_attachment=True, max_age=0)

    return routes


def _report_path(token: str) -> Path:
    """The token is known only to the page that asked."""
    if not re.fullmatch(r"[\d-]{16,60}", token):
        raise InputError("That is no report’s token. Export it again.")
    return cache_folder().absolute() / "reports" / token


def _sweep(folder: Path) -> None:
    for path in folder.glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
                path.unlink()
