"""What a result's `attrs` say of where it came from. They are plain values, so any file format keeps them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xxhash

from critwin.api.arguments import checked_data
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.study.settings import FIELDS, Settings, link_texts
from critwin.study.study import Study
from critwin.study.wording import demand_fields
from critwin.views.parts import Caption

__all__ = ["attributes", "settings_behind", "shape_of", "study_behind"]


def attributes(function: str, caption: Caption) -> dict[Any, Any]:
    study, usual = caption.study, Settings()
    basics = [name for name in ("delta", "alpha", "beta") if name in caption.stated]
    changed = [name for name in FIELDS if getattr(study.settings, name) != getattr(usual, name)]
    return {
        "origin": study.whole.provenance.label,
        **demand_fields(study),
        "caption": str(caption),
        "function": function,
        "settings": study.settings.query(dict.fromkeys([*basics, *changed])),
        "inputs": _inputs(study),
    }


def shape_of(table: pd.DataFrame) -> dict[str, Any]:
    """pandas passes `attrs` on to parts of a table, so a figure must be able to tell that it has only a part."""
    return {"rows": len(table), "columns": [*filter(None, table.index.names), *table.columns]}


def settings_behind(attrs: Mapping[Any, Any]) -> Settings:
    return Settings().updated(link_texts(attrs["settings"]))


def study_behind(attrs: Mapping[Any, Any], data: Dataset) -> Study:
    """The result's study, once it is sure that this is its data."""
    study = Study(checked_data(data), settings_behind(attrs))
    try:
        is_same = _inputs(study) == attrs["inputs"]
    except InputError:
        is_same = False
    if not is_same:
        demand = " Give it the same demand, with critwin.load(data, demand=...)." if "demand" in attrs else ""
        raise InputError(
            f"The result is not from this data set, or its site table was edited since.{demand} "
            "Pass the data set that it came from, or compute it again."
        )
    return study


def _inputs(study: Study) -> str:
    demand = study.followed_demand
    parts = [study.data.fingerprint, study.data.sites_fingerprint, demand.fingerprint if demand else ""]
    return xxhash.xxh3_64_hexdigest(" ".join(parts).encode())
