"""`critwin import` and `critwin verify`, and storing what other commands have made."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from critwin.cli.arguments import load_data
from critwin.cli.printing import print_json, print_notes, print_text
from critwin.dataset import Dataset
from critwin.io.store import datasets, targets, verifying, write_stored
from critwin.support.shell import quoted
from critwin.support.watched_files import reading, watch_of

__all__ = ["check_target", "import_data", "store", "verify"]


def import_data(arguments: Namespace) -> None:
    check_target(arguments)
    store(_apart_from(load_data(arguments), arguments.out), arguments)


def _apart_from(data: Dataset, out: str | None) -> Dataset:
    """In memory, where Windows would refuse to replace the very file that it is mapped from."""
    watch = watch_of(data.levels)
    if not (sys.platform == "win32" and out and watch and watch.is_at(Path(out))):
        return data
    with reading(data.levels):
        return replace(data, levels=data.levels.copy())


def verify(arguments: Namespace) -> None:
    for name in arguments.data:
        if checksum := verifying.verify(name):
            print(f"{name}: the values match their checksum, {checksum}.")
        else:
            print(f"{name} has no checksum, so it cannot be verified. Store it anew with critwin import to add one.")


def check_target(arguments: Namespace) -> None:
    """Before the work starts."""
    if arguments.out:
        targets.check_target(Path(arguments.out), "--out")


def store(data: Dataset, arguments: Namespace) -> None:
    """Write to `--out`, or else among the dashboard's data sets, and say how to open the result."""
    if arguments.name:
        data = replace(data, provenance=replace(data.provenance, name=arguments.name))
    if arguments.out:
        write_stored(data, Path(arguments.out))
    place = arguments.out or datasets.keep(data)
    print_notes(data.provenance.notes)
    if arguments.json:
        print_json(data, {"data": place, "sites": data.n_sites, "steps": data.n_steps, "fingerprint": data.fingerprint})
    else:
        print_text(data, f"Stored as {place}. Open it with: critwin serve {quoted(place)}")
