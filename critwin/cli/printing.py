"""Results go to standard output, and notes to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from critwin.compute.windows import left_out_note
from critwin.dataset import Dataset
from critwin.study import Study
from critwin.wording import data_summary, origin

__all__ = ["left_out_fields", "print_json", "print_notes", "print_text"]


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


def left_out_fields(study: Study) -> dict[str, Any]:
    ids = study.data.sites.index
    return {
        "windows_left_out": study.windows.left_out,
        "sites_to_drop": [
            {"site": ids[site], "windows_restored": restored} for site, restored in study.windows.worst_sites
        ],
    }
