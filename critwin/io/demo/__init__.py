"""The demo: synthetic weather over France and South Greenland, generated once and kept."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.demo.demand import synthetic_demand
from critwin.io.store import read_stored, write_stored
from critwin.support.folders import cache_folder
from critwin.support.progress import Progress, silent
from critwin.support.watched_files import reading

__all__ = ["DEMO_NAME", "load_demo"]

DEMO_NAME = "Demo: France and South Greenland"
GENERATOR_VERSION = 2
"""Raise it whenever the generated data changes, so that no older copy is opened."""


def load_demo(progress: Progress = silent) -> Dataset:
    """About 1,500 sites, hourly from 2008 to 2017, and a demand of France's size."""
    data = _weather(progress)
    return replace(data, demand=synthetic_demand(data.time, 54_000, 0.22, "a synthetic profile like France’s"))


def _weather(progress: Progress) -> Dataset:
    """A missing or damaged copy is generated again."""
    path = _kept_copy(GENERATOR_VERSION)
    with suppress(InputError):
        return _checked(read_stored(path))  # Nothing may hold a damaged copy, or Windows will not replace it.

    from critwin.io.demo.generator import generate_demo

    data = generate_demo(progress=progress)
    for older in range(1, GENERATOR_VERSION):
        with suppress(OSError):
            _kept_copy(older).unlink()
    try:
        # Processes that start together each write the same data atomically, so they need no lock.
        write_stored(data, path)
        return read_stored(path)
    except InputError as error:
        note = f"The demo could not be kept, so it is generated at every start. {error}"
        return replace(data, provenance=replace(data.provenance, notes=(*data.provenance.notes, note)))


def _checked(kept: Dataset) -> Dataset:
    with reading(kept.levels[:1]):  # Which checks all of it, once.
        return kept


def _kept_copy(version: int) -> Path:
    return cache_folder() / f"demo-v{version}.nc"
