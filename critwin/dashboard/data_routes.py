"""The requests that change the stored data sets. A read-only server has none of them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flask import Blueprint, request

from critwin.dashboard.drafts import Draft
from critwin.dashboard.jobs import Jobs
from critwin.io.files.roles import guess_roles
from critwin.io.store import datasets
from critwin.support.progress import Progress
from critwin.support.values import as_count

__all__ = ["data_routes"]


def data_routes(jobs: Jobs) -> Blueprint:
    routes = Blueprint("data", __name__)

    def follow(work: Callable[[Progress], Any]) -> dict[str, Any]:
        return jobs.follow_progress(str(request.json["token"]), work)

    @routes.post("/upload")
    def upload() -> dict[str, Any]:
        size, offset = (as_count(request.args[name], name) for name in ("size", "offset"))
        Draft(request.args["draft"]).receive(request.args["name"], size, offset, request.get_data())
        return {}

    @routes.post("/roles")
    def roles() -> dict[str, Any]:
        return {"roles": guess_roles([_draft().path(name) for name in request.json["names"]])}

    @routes.post("/read")
    def read() -> dict[str, Any]:
        draft, asked = _draft(), request.json

        def work(progress: Progress) -> dict[str, str]:
            number = as_count(asked["number"], "number")
            preview = draft.read(asked["roles"], asked["options"], number, progress)
            return {"preview": preview, "name": draft.preview(number).provenance.name}

        return follow(work)

    @routes.post("/import")
    def import_draft() -> dict[str, Any]:
        draft, asked = _draft(), request.json

        def work(progress: Progress) -> str:
            progress("Storing", 0.5)
            data = draft.preview(as_count(asked["number"], "number"))
            name = " ".join(str(asked["name"]).split())[:100] or data.provenance.name
            stored_id = datasets.keep(replace(data, provenance=replace(data.provenance, name=name)))
            draft.discard()
            return stored_id

        return follow(work)

    @routes.post("/discard")
    def discard() -> dict[str, Any]:
        if "name" in request.json:
            _draft().remove(request.json["name"])
        else:
            _draft().discard()
        return {}

    @routes.post("/sample")
    def sample() -> dict[str, Any]:
        from critwin.io.download import fetch, sample_plan

        return follow(lambda progress: datasets.keep(fetch(sample_plan(), progress)))

    @routes.post("/delete")
    def delete() -> dict[str, Any]:
        datasets.delete(str(request.json["id"]))
        return {}

    return routes


def _draft() -> Draft:
    return Draft(str(request.json["draft"]))
