"""Carrying a plan out."""

import shutil
from dataclasses import replace
from typing import Any

import numpy as np

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.download.plan import HEIGHT_M, Plan
from critwin.io.download.speeds import kept_speeds, labelled
from critwin.io.limits import check_room
from critwin.io.loading import load
from critwin.io.options import ReadOptions
from critwin.support.progress import Progress, silent

__all__ = ["check_options", "fetch"]


def fetch(plan: Plan, progress: Progress = silent, **read_options: Any) -> Dataset:
    """Download what the cache lacks, and convert it with the wind options of `load`.

    `progress` is called at least once a second, and may raise to cancel: a later call resumes.
    """
    check_options(plan, **read_options)
    _download(plan, progress)
    data = load(kept_speeds(plan), plan.sites, progress=progress, **read_options)
    about = data.provenance
    provenance = replace(
        about,
        name=plan.name,
        origin=f"ERA5 via {plan.service.name}",
        notes=(*plan.notes, *about.notes, plan.service.licence),
        details=about.details | {"sources": [plan.service.url]},
    )
    return replace(data, provenance=provenance)


def check_options(plan: Plan, **read_options: Any) -> None:
    """Convert two made-up hours, so that a misspelt turbine is refused before hours of downloading."""
    if ReadOptions.from_keywords(read_options).height not in (None, HEIGHT_M):
        raise InputError(
            f"The downloaded speeds are at {HEIGHT_M} m. Leave --height out, or did you mean --hub-height?"
        )
    speeds = labelled(np.full((2, len(plan.sites)), 8.0), plan.period.times()[:2], plan.sites.index)
    load(speeds, plan.sites, **{name: value for name, value in read_options.items() if name != "scale_to"})


def _download(plan: Plan, progress: Progress) -> None:
    task, missing = f"Downloading from {plan.service.name}", plan.missing
    check_room(plan.service.folder, sum(piece.n_bytes for piece in missing), "The download")
    total = sum(piece.n_values for piece in plan.pieces)
    done = total - sum(piece.n_values for piece in missing)

    def report(reason: str) -> None:
        progress(reason or task, done / total)

    for piece in missing:
        piece.keep(plan.service.download(piece, report))
        shutil.rmtree(piece.work_folder, ignore_errors=True)
        done += piece.n_values
        report("")
