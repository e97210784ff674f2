"""Results go to standard output, and notes to standard error."""

import json
import sys
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from critwin.compute.windows import left_out_note
from critwin.dataset import Dataset
from critwin.study.study import Study
from critwin.study.wording import data_summary, origin

__all__ = ["gamma_record", "left_out_fields", "print_json", "print_notes", "print_text"]


def print_json(data: Dataset, result: dict[str, Any]) -> None:
    labelled = result | {"origin": origin(data), "synthetic": data.provenance.synthetic}
    print(json.dumps(labelled, indent=2, allow_nan=False))


def print_text(data: Dataset, *paragraphs: object) -> None:
    heading = f"{data.provenance.name} · {data_summary(data)} · {origin(data)}"
    print(heading, *paragraphs, sep="\n\n")


def print_notes(data: Dataset, studies: Iterable[Study] = ()) -> None:
    """What was assumed on reading, and which windows each study leaves out."""
    left_out = [
        f"At δ = {float(study.settings.delta):g} h, {left_out_note(study.data, study.windows)}"
        for study in studies
        if study.windows.left_out
    ]
    for note in dict.fromkeys([*data.provenance.notes, *left_out]):
        print(f"Note: {note}", file=sys.stderr)


def gamma_record(study: Study, region: str, critical_windows: int, alpha: Fraction, beta: Fraction) -> dict[str, Any]:
    """A result in JSON. `alpha` and `beta` are given apart, since one study's windows serve many of each."""
    return {
        "region": region,
        "delta": float(study.settings.delta),
        "alpha": float(alpha),
        "beta": float(beta),
        "critical_windows": critical_windows,
        "windows": study.windows.count,
        "gamma": critical_windows / study.windows.count,
        **left_out_fields(study),
    }


def left_out_fields(study: Study) -> dict[str, Any]:
    ids = study.data.sites.index
    return {
        "windows_left_out": study.windows.left_out,
        "sites_to_drop": [
            {"site": ids[site], "windows_restored": restored} for site, restored in study.windows.worst_sites
        ],
    }
