"""The requests that make a report and fetch it."""

from pathlib import Path
from typing import Any

from flask import Blueprint, request, send_file

from critwin.dashboard.catalog import Catalog
from critwin.dashboard.drafts import TOKEN
from critwin.dashboard.jobs import Jobs
from critwin.errors import InputError
from critwin.export.names import file_stem
from critwin.support.folders import cache_folder
from critwin.support.progress import Progress
from critwin.support.safe_writing import write_bytes
from critwin.support.scratch import remove_abandoned

__all__ = ["report_routes"]

_KEPT_SECONDS = 3600


def report_routes(catalog: Catalog, jobs: Jobs) -> Blueprint:
    routes = Blueprint("reports", __name__)

    @routes.post("/report")
    def make() -> dict[str, Any]:
        from critwin.report import check_format, write_report

        study, token = catalog.study(request.json["link"]), str(request.json["token"])
        kind = check_format(str(request.json["kind"]))
        path = _report_path(token)

        def work(progress: Progress) -> str:
            remove_abandoned(path.parent, _KEPT_SECONDS)
            write_bytes(path, write_report(study, kind, progress))
            return f"{file_stem(study, 'report')}.{kind}"

        return jobs.follow_progress(token, work)

    @routes.get("/report/<token>")
    def fetch(token: str) -> Any:
        if not (path := _report_path(token)).is_file():
            return {"error": "That report is no longer on the server. Export it again."}, 404
        return send_file(path, "application/octet-stream", as_attachment=True, max_age=0)

    return routes


def _report_path(token: str) -> Path:
    """The token is known only to the page that asked."""
    if not TOKEN.fullmatch(token):
        raise InputError("That is no report’s token. Export it again.")
    return cache_folder().absolute() / "reports" / token
