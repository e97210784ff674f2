"""A study as an HTML page, a PDF, or a zip of figures and tables."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from critwin.errors import InputError
from critwin.report.browser import check_browser, printing
from critwin.report.bundle import bundle
from critwin.report.content import gather
from critwin.report.outline import Report
from critwin.report.page import page
from critwin.study.study import Study
from critwin.support.progress import Progress

__all__ = ["check_format", "report_file"]


def check_format(kind: str) -> str:
    """The format, once it is sure that this machine can make it."""
    if kind not in ("html", "pdf", "zip"):
        raise InputError("A report’s file name must end in .html, .pdf or .zip.")
    if kind != "html":
        check_browser()
    return kind


def report_file(study: Study, kind: str, progress: Progress) -> bytes:
    report = gather(study, progress)
    if kind == "html":
        return page(report).encode()
    # Playwright refuses a thread that runs an event loop, as a notebook's does.
    with ThreadPoolExecutor(1) as apart:
        return apart.submit(copy_context().run, bundle if kind == "zip" else _pdf, report, progress).result()


def _pdf(report: Report, progress: Progress) -> bytes:
    progress("Printing", 0)
    with printing() as printer:
        return printer.document(page(report))
