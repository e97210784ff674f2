"""From parsed options to data and settings."""

from argparse import Namespace
from fractions import Fraction

from critwin.cli.flags import read_options
from critwin.cli.printing import ALPHA_UNUSED, print_notes
from critwin.compute.criterion import as_beta
from critwin.dataset import Dataset
from critwin.io.loading import load
from critwin.study.presets import preset_texts
from critwin.study.settings import FIELDS, Settings
from critwin.study.study import Study
from critwin.support.progress import TerminalProgress
from critwin.system.assumptions import replacing_defaults

__all__ = ["load_data", "setting_texts", "split_list", "studies_and_betas"]


def load_data(arguments: Namespace) -> Dataset:
    return load(arguments.data or "demo", arguments.sites, progress=TerminalProgress(), **read_options(arguments))


def setting_texts(arguments: Namespace) -> dict[str, list[str]]:
    """The settings given, over those of a preset, over the command's defaults."""
    preset = preset_texts(name) if (name := getattr(arguments, "alpha_preset", None)) else {}
    given = {name: texts for name in FIELDS if (texts := getattr(arguments, f"setting_{name}", None))}
    if path := getattr(arguments, "assumptions", None):
        given["assume"] = [*map(str, replacing_defaults(path)), *given.get("assume", [])]
    return {name: [text] for name, text in arguments.default_texts.items()} | preset | given


def split_list(texts: list[str]) -> list[str]:
    """The elements of `--alpha 0.2,0.3 --alpha 0.4`."""
    return ",".join(texts).split(",")


def studies_and_betas(arguments: Namespace) -> tuple[list[Study], list[Fraction]]:
    """A study for each of the listed δ and α, and the listed β."""
    texts = setting_texts(arguments)
    betas = [as_beta(text) for text in split_list(texts.pop("beta"))]
    deltas, alphas = split_list(texts.pop("delta")), split_list(texts.pop("alpha"))
    if len(alphas) > 1 and not Settings().updated(texts).uses_alpha:
        print_notes([ALPHA_UNUSED])
        alphas = alphas[:1]
    combinations = [
        Settings().updated(texts | {"delta": [delta], "alpha": [alpha]}) for delta in deltas for alpha in alphas
    ]
    data = load_data(arguments)
    print_notes(data.provenance.notes)
    return [Study(data, settings) for settings in combinations], betas
