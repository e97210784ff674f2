"""The real example: a year of wind and solar output in Europe, as scripts/build_europe.py stored it."""

from dataclasses import replace
from pathlib import Path

from critwin.dataset import Dataset
from critwin.io.demo.demand import synthetic_demand
from critwin.io.store import datasets, read_stored
from critwin.support.folders import bundled

__all__ = ["EUROPE_NAME", "europe_id", "europe_path", "is_europe", "load_europe", "names_europe"]

EUROPE_NAME = "Europe 2012: wind and solar"
_SHORT_ID = "europe"
_FULL_ID = "example.europe"  # No stored data set's id has a dot.


def europe_id() -> str:
    """What links and commands call it. A stored data set has the first claim to the short name."""
    return _FULL_ID if datasets.find(_SHORT_ID) else _SHORT_ID


def names_europe(name: str) -> bool:
    return name.lower() in (europe_id(), _FULL_ID)


def europe_path() -> Path:
    return bundled("data") / "europe.nc"


def load_europe() -> Dataset:
    """Its weather is real, and its demand is not."""
    data = read_stored(europe_path())
    return replace(data, demand=synthetic_demand(data.time, 10_000, 0.15, "a synthetic profile"))


def is_europe(data: Dataset) -> bool:
    """Whether it is the example with all its sites, as they were labelled."""
    if data.provenance.name != EUROPE_NAME:
        return False
    example = load_europe()
    return data.fingerprint == example.fingerprint and data.sites.equals(example.sites)
