"""What a callback can reach of its server: the data sets that a link may name, the jobs and the options."""

from dataclasses import dataclass
from functools import cached_property

from flask import current_app

from critwin.dashboard.jobs import Jobs
from critwin.dashboard.uploads.drafts import PREVIEW_ID, Draft
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.hosting.options import Hosting
from critwin.io.demo import DEMO_NAME, load_demo
from critwin.io.store import datasets
from critwin.study.settings import data_named, link_texts
from critwin.study.study import Study, default_settings
from critwin.study.wording import data_summary, origin

__all__ = ["Catalog", "Entry", "Served", "check_writable", "is_demo", "served"]


@dataclass(frozen=True)
class Entry:
    id: str
    """Empty for the data set that the server started with."""
    name: str
    summary: str
    stored: bool = False
    readable: bool = True


@dataclass(frozen=True)
class Catalog:
    start: Dataset

    def open(self, data_id: str) -> Dataset:
        if not data_id:
            return self.start
        if data_id == "demo":
            return self._demo
        if preview := PREVIEW_ID.fullmatch(data_id):
            return Draft(preview[1]).preview(int(preview[2]))
        return datasets.open_stored(data_id)

    def study(self, link: str) -> Study:
        texts = link_texts(link)
        data = self.open(data_named(texts))
        return Study(data, default_settings(data).updated(texts))

    def entries(self) -> list[Entry]:
        stored = list(map(self._stored_entry, datasets.stored_ids()))
        start_is_stored = any(entry.readable and self.open(entry.id) is self.start for entry in stored)
        start = [] if start_is_stored else [_entry("", self.start)]
        demo = [] if is_demo(self.start) else [Entry("demo", DEMO_NAME, "Synthetic weather, for trying critwin out")]
        return start + stored + demo

    @cached_property
    def _demo(self) -> Dataset:
        return self.start if is_demo(self.start) else load_demo()

    def _stored_entry(self, stored_id: str) -> Entry:
        try:
            return _entry(stored_id, self.open(stored_id), stored=True)
        except InputError:
            why = f"Cannot be opened. `critwin info {stored_id}` says why."
            return Entry(stored_id, stored_id, why, stored=True, readable=False)


def is_demo(data: Dataset) -> bool:
    return data.provenance.synthetic and data.provenance.name == DEMO_NAME


def _entry(data_id: str, data: Dataset, stored: bool = False) -> Entry:
    return Entry(data_id, data.provenance.name, f"{data_summary(data)} · {origin(data)}", stored)


@dataclass(frozen=True)
class Served:
    catalog: Catalog
    jobs: Jobs
    hosting: Hosting


def served() -> Served:
    return current_app.extensions["critwin"]


def check_writable() -> None:
    """The page leaves out what would write, but anyone can send a callback's request."""
    if served().hosting.read_only:
        raise InputError("This server is read-only. Ask whoever runs it to make the change.")
