"""`critwin report`."""

import sys
from argparse import Namespace
from pathlib import Path

from critwin.cli.arguments import load_data, setting_texts
from critwin.cli.flags import read_options
from critwin.cli.printing import left_out_line, print_notes
from critwin.errors import InputError
from critwin.io.demo.europe import names_europe
from critwin.io.store import datasets
from critwin.report import check_format, report_file
from critwin.report.settings import link_settings, report_settings
from critwin.study.study import Study
from critwin.support.progress import TerminalProgress
from critwin.support.safe_writing import write_bytes

__all__ = ["report"]


def report(arguments: Namespace) -> None:
    out = Path(arguments.out)
    kind = check_format(out.suffix.lower()[1:])
    pasted = [text for text in arguments.data if text.startswith(("http://", "https://", "?"))]
    arguments.data = [text for text in arguments.data if text not in pasted]
    texts = link_settings(arguments.link or "".join(pasted[:1]))
    named = texts.pop("data", [""])[-1]
    if not arguments.data and named:
        if not _is_on_dashboard(named):
            raise InputError(
                f"The link names the data set {named[:40]!r}, which is not stored here. Give its files as DATA."
            )
        arguments.data = [named]
    elif not arguments.data:
        print("Note: No data was named, so this is a report on the synthetic demo.", file=sys.stderr)
    given = setting_texts(arguments)
    if _is_whole_data_set(arguments):  # So that the report's link opens it.
        given["data"] = [arguments.data[0].lower()]
    data = load_data(arguments)
    study = Study(data, report_settings(data, texts, given))
    print_notes([*data.provenance.notes, left_out_line(study, study.windows)])
    write_bytes(out, report_file(study, kind, TerminalProgress()))
    print(f"Wrote {out}")


def _is_on_dashboard(name: str) -> bool:
    return name == "demo" or names_europe(name) or bool(datasets.find(name))


def _is_whole_data_set(arguments: Namespace) -> bool:
    """Whether the data is one that a link can name, unchanged by any option."""
    if len(arguments.data) != 1 or arguments.sites or read_options(arguments):
        return False
    return _is_on_dashboard(arguments.data[0]) and not Path(arguments.data[0]).exists()
