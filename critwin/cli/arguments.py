"""From parsed options to data and settings."""

from argparse import Namespace

from critwin.cli.read_options import read_options
from critwin.dataset import Dataset
from critwin.io.loading import load
from critwin.progress import TerminalProgress
from critwin.settings import FIELDS

__all__ = ["load_data", "setting_texts", "split_list"]


def load_data(arguments: Namespace) -> Dataset:
    return load(arguments.data or "demo", arguments.sites, progress=TerminalProgress(), **read_options(arguments))


def setting_texts(arguments: Namespace) -> dict[str, list[str]]:
    """The settings given, over the command's defaults."""
    given = {name: texts for name in FIELDS if (texts := getattr(arguments, f"setting_{name}", None))}
    return {name: [text] for name, text in arguments.default_texts.items()} | given


def split_list(texts: list[str]) -> list[str]:
    """The elements of `--alpha 0.2,0.3 --alpha 0.4`."""
    return ",".join(texts).split(",")
