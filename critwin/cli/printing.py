"""Results go to standard output, and notes to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from critwin.compute.windows import Windows, left_out_note
from critwin.dataset import ALL, Dataset
from critwin.study.study import Study
from critwin.study.wording import data_summary, demand_fields, potential_note, sites_text
from critwin.support.options import flag

__all__ = [
    "ALPHA_UNUSED",
    "demand_notes",
    "gamma_record",
    "left_out_fields",
    "left_out_line",
    "print_json",
    "print_notes",
    "print_text",
    "with_presets",
]

ALPHA_UNUSED = "The thresholds come from the site table, so --alpha is not used."


def print_json(data: Dataset, result: dict[str, Any]) -> None:
    labelled = result | {"origin": data.provenance.label, "synthetic": data.provenance.synthetic}
    print(json.dumps(labelled, indent=2, allow_nan=False))


def print_text(data: Dataset, *paragraphs: object) -> None:
    heading = f"{data.provenance.name} · {data_summary(data)} · {data.provenance.label}"
    print(heading, *paragraphs, sep="\n\n")


def print_notes(notes: Iterable[str]) -> None:
    """Each that is not empty, once."""
    for note in dict.fromkeys(filter(None, notes)):
        print(f"Note: {note}", file=sys.stderr)


def demand_notes(study: Study, only_for_demand: Iterable[str] = ("n", "max_mw", "density")) -> list[str]:
    """What a threshold from demand assumes or, under another, which of the settings are given in vain."""
    if study.settings.follows_demand:
        return [*study.demand.notes, potential_note(study)]
    given = (name for name in only_for_demand if getattr(study.settings, name) is not None)
    return [f"Without --threshold demand, {flag(name)} is not used." for name in given]


def with_presets(study: Study, notice: str) -> str:
    """The notice that Γ describes usual weather, if there is one, and its remedy. Under demand, it has its own."""
    if study.settings.follows_demand:
        return notice
    return notice and f"{notice} Try --preset drought or --preset rare."


def left_out_line(study: Study, windows: Windows, region: str = ALL) -> str:
    """Empty if none is. `region` is the one whose gaps count."""
    whose = "" if region == ALL else f" for {sites_text(region)}"
    return (
        f"At δ = {float(study.settings.delta):g} h{whose}, {left_out_note(study.data, windows)}"
        if windows.left_out
        else ""
    )


def gamma_record(study: Study, region: str, windows: Windows, critical_windows: int) -> dict[str, Any]:
    """A result in JSON."""
    settings = study.settings
    return {
        "region": region,
        "delta": float(settings.delta),
        "alpha": float(settings.alpha),
        "beta": float(settings.beta),
        "critical_windows": critical_windows,
        "windows": windows.count,
        "gamma": critical_windows / windows.count,
        **left_out_fields(study.data, windows),
        **demand_fields(study),
    }


def left_out_fields(data: Dataset, windows: Windows) -> dict[str, Any]:
    ids = data.sites.index
    return {
        "windows_left_out": windows.left_out,
        "sites_to_drop": [{"site": ids[site], "windows_restored": restored} for site, restored in windows.worst_sites],
    }
