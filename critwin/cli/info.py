"""`critwin info`."""

from argparse import Namespace
from typing import Any

from critwin.cli.arguments import load_data, setting_texts
from critwin.cli.printing import print_json, print_text
from critwin.dataset import ALL, Demand
from critwin.study.settings import Settings
from critwin.study.study import Study
from critwin.study.wording import iso_time
from critwin.support.values import listing
from critwin.views.overview import facts, regions_table

__all__ = ["info"]

_MOST_READINGS = 5


def info(arguments: Namespace) -> None:
    settings = Settings().updated(setting_texts(arguments))
    study = Study(load_data(arguments), settings)
    data, provenance = study.data, study.data.provenance
    if not arguments.json:
        lines = "\n".join(f"{label}: {value}" for label, value in facts(data).items())
        notes = [f"Note: {note}" for note in provenance.notes]
        print_text(data, regions_table(study), "\n".join([lines, *_reading_lines(provenance.readings), *notes]))
        return
    summary = {
        "sites": data.n_sites,
        "steps": data.n_steps,
        "start": iso_time(data.time[0]),
        "end": iso_time(data.time[-1]),
        "step_hours": data.step_hours,
        "regions": {region: len(sites) for region, sites in data.regions.items()},
        "mean_capacity_factor": data.mean_capacity_factor(data.regions[ALL]),
        "mean_wind_speed": provenance.mean_wind_speed,
        "height_m": provenance.height_m,
        "demand": _demand_fields(data.demand) if data.demand else None,
        "notes": list(provenance.notes),
        "readings": provenance.readings,
        "fingerprint": data.fingerprint,
    }
    print_json(data, summary)


def _demand_fields(demand: Demand) -> dict[str, Any]:
    return {
        "origin": demand.label,
        "synthetic": demand.synthetic,
        "repeated": demand.repeated or None,
        "mean_mw": demand.mean_mw,
        "peak_mw": demand.peak_mw,
        "steps_without": demand.steps_without,
    }


def _reading_lines(readings: dict[str, dict[str, str]]) -> list[str]:
    """Files that were read alike are told once."""
    files: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, words in readings.items():
        files.setdefault(tuple(words.items()), []).append(name)
    lines = []
    for parts, names in list(files.items())[:_MOST_READINGS]:
        lines += [f"Reading of {listing(names, 3)}:", *(f"  {part.capitalize()}: {text}" for part, text in parts)]
    if len(files) > _MOST_READINGS:
        lines.append("The readings of the other files are in --json.")
    return lines
