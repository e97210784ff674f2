"""The page's requests that draw nothing, and so need no Dash callback."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, request

from critwin.dashboard.jobs import Jobs
from critwin.dashboard.picking import drawn_region, picked_changes
from critwin.export.table import Column, Table
from critwin.export.tables import table_csv
from critwin.study.study import Study

__all__ = ["page_routes"]


def page_routes(study_of: Callable[[str], Study], jobs: Jobs) -> Blueprint:
    routes = Blueprint("page", __name__)

    @routes.post("/stop")
    def stop() -> dict[str, Any]:
        jobs.stop(str(request.json["token"]))
        return {}

    @routes.post("/pick")
    def pick() -> dict[str, Any]:
        asked = request.json
        return {"changes": picked_changes(study_of(asked["link"]), asked["tool"], asked["x"], asked["y"])}

    @routes.post("/region")
    def region() -> dict[str, Any]:
        asked = request.json
        return {"changes": drawn_region(study_of(asked["link"]), str(asked["name"]), asked["x"], asked["y"])}

    @routes.post("/csv")
    def csv() -> dict[str, Any]:
        asked = request.json
        return {"text": table_csv(Table(list(map(Column, asked["labels"])), asked["rows"]), asked["caption"])}

    return routes
