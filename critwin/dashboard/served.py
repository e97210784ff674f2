"""What a callback can reach of its server: the data sets that a link may name, the jobs and the options."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Lock

from flask import current_app

from critwin.dashboard.jobs import Jobs
from critwin.dashboard.uploads.drafts import PREVIEW_ID, Draft
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.hosting.options import Hosting
from critwin.io.demo import DEMO_NAME, load_demo
from critwin.io.demo.europe import europe_id, is_europe, load_europe, names_europe
from critwin.io.store import datasets
from critwin.study.settings import data_named, link_texts
from critwin.study.study import Study, default_settings
from critwin.study.wording import data_summary
from critwin.support.watched_files import watch_of

__all__ = ["Catalog", "Entry", "Served", "file_version", "is_demo", "served"]

_BEING_REPLACED = (
    "This data set’s file has changed, and cannot be read as it is now. If it is being copied, reload the page once "
    "that has finished; otherwise the server’s log has the cause."
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    id: str
    """Empty for the data set that the server started with."""
    name: str
    summary: str
    stored: bool = False
    readable: bool = True


class _Kept:
    """A data set that is loaded when it is first needed, and again whenever its file has been overwritten."""

    def __init__(self, load: Callable[[], Dataset], data: Dataset | None = None) -> None:
        self._load, self._lock = lambda: replace(load(), follows_edits=False), Lock()
        self._data = data and replace(data, follows_edits=False)

    def current(self) -> Dataset:
        with self._lock:
            if self._data is None:
                self._data = self._load()
            elif (watch := watch_of(self._data.levels)) and watch.is_overwritten:
                try:
                    self._data = self._load()
                except InputError as fault:
                    _log.warning("The data cannot be loaded again: %s", fault)
                    raise InputError(_BEING_REPLACED) from fault
            return self._data


class Catalog:
    def __init__(self, start: Dataset, reload: Callable[[], Dataset]) -> None:
        self.first = start
        """The data set that the server started with, as it was then."""
        self._start = _Kept(reload, start)
        self._demo = self._start if is_demo(start) and _has_no_own_demand(start) else _Kept(load_demo)
        self._europe = self._start if is_europe(start) and _has_no_own_demand(start) else _Kept(load_europe)

    def open(self, data_id: str) -> Dataset:
        if not data_id:
            return self._start.current()
        if data_id == "demo":
            return self._demo.current()
        if names_europe(data_id):
            return self._europe.current()
        if preview := PREVIEW_ID.fullmatch(data_id):
            return Draft(preview[1]).preview(int(preview[2]))
        return datasets.open_stored(data_id)

    def study(self, link: str) -> Study:
        texts = link_texts(link)
        data = self.open(data_named(texts))
        return Study(data, default_settings(data).updated(texts))

    def entries(self) -> list[Entry]:
        stored = list(map(self._stored_entry, datasets.stored_ids()))
        start = []
        with suppress(InputError):  # Its file is being overwritten.
            data = self.open("")
            if not any(entry.readable and self.is_showing(entry.id, data) for entry in stored):
                start.append(_entry("", data))
        demo = (
            [] if self._demo is self._start else [Entry("demo", DEMO_NAME, "Synthetic weather, for trying critwin out")]
        )
        is_listed = start and self._europe is self._start
        europe = [] if is_listed else [_entry(europe_id(), self._europe.current())]
        return start + stored + europe + demo

    def is_showing(self, data_id: str, data: Dataset) -> bool:
        """Whether the id names that data set."""
        if data_id == "demo":
            return is_demo(data) and _has_no_own_demand(data)
        named = self.open(data_id)
        return (
            named.levels is data.levels and named.sites.equals(data.sites) and _demand_key(named) == _demand_key(data)
        )

    def _stored_entry(self, stored_id: str) -> Entry:
        try:
            return _entry(stored_id, self.open(stored_id), stored=True)
        except InputError:
            why = f"Cannot be opened. `critwin info {stored_id}` says why."
            return Entry(stored_id, stored_id, why, stored=True, readable=False)


def file_version(data: Dataset) -> str:
    """It differs once the data set's file has been overwritten and opened again, but not between two copies."""
    watch = watch_of(data.levels)
    return (
        f"{watch.stored_checksum or watch.opened_as[:2]} {data.sites_fingerprint} {_demand_key(data)}" if watch else ""
    )


def _demand_key(data: Dataset) -> str:
    return data.demand.fingerprint if data.demand else ""


def _has_no_own_demand(example: Dataset) -> bool:
    return example.demand is None or example.demand.synthetic


def is_demo(data: Dataset) -> bool:
    return data.provenance.synthetic and data.provenance.name == DEMO_NAME


def _entry(data_id: str, data: Dataset, stored: bool = False) -> Entry:
    parts = [data_summary(data), data.provenance.label]
    if data.demand and not data.demand.synthetic:
        parts.append("with demand")
    return Entry(data_id, data.provenance.name, " · ".join(parts), stored)


@dataclass(frozen=True)
class Served:
    catalog: Catalog
    jobs: Jobs
    hosting: Hosting


def served() -> Served:
    return current_app.extensions["critwin"]
