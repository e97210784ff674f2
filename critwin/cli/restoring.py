"""`critwin restore`."""

from argparse import Namespace

from critwin.errors import InputError
from critwin.export.tables import Column, Table
from critwin.io.store import datasets, scenarios
from critwin.io.store.deleted import KEPT_DAYS
from critwin.study.wording import day_text

__all__ = ["restore"]

_STORES = {"data set": datasets, "scenario": scenarios}


def restore(arguments: Namespace) -> None:
    entries = [(kind, entry) for kind, store in _STORES.items() for entry in store.deleted().entries()]
    if arguments.name is None:
        columns = [Column(label) for label in ("Kind", "Name", "Deleted by", "Kept until", "Key")]
        rows = [[kind, entry.id, entry.by, day_text(entry.until), entry.key] for kind, entry in entries]
        print(Table(columns, rows) if rows else f"Nothing was deleted in the last {KEPT_DAYS} days.")
        return
    named = [(kind, entry) for kind, entry in entries if arguments.name in (entry.id, entry.name, entry.key)]
    if len(named) != 1:
        problem = "Several deleted things are" if named else f"Nothing deleted in the last {KEPT_DAYS} days is"
        raise InputError(f"{problem} named {arguments.name[:60]!r}. Give a key that `critwin restore` lists.")
    ((kind, entry),) = named
    print(f"Restored the {kind} as {_STORES[kind].restore(entry.key)}.")
