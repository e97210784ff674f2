"""What every public function gets: a docstring that describes each of its parameters, and a check of its keywords."""

import inspect
import re
import textwrap
from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import wraps
from typing import ParamSpec, TypeVar

from critwin.api.keywords import DESCRIPTIONS
from critwin.errors import InputError
from critwin.io.demand.options import DEMAND_OPTIONS
from critwin.support.values import listing

__all__ = ["public"]

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_PARAMETERS, _RETURNS = "Parameters\n----------\n", "Returns\n-------\n"


def public(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """An unknown keyword raises `InputError`, as a wrong value does, and not Python's `TypeError`."""
    names = list(inspect.signature(function).parameters)
    known = [*names[:-1], *DEMAND_OPTIONS] if names[-1] == "demand_options" else names

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        for name in keywords:
            if name not in known:
                raise InputError(_unknown(name, function.__name__, known))
        try:
            return function(*arguments, **keywords)
        except InputError as mistake:
            if translation := _keywords_for_flags(str(mistake)):
                mistake.add_note(f"In Python, {translation}.")
            raise

    if function.__doc__:  # python -OO drops it.
        checked.__doc__ = _completed(inspect.cleandoc(function.__doc__), names)
    return checked


def _unknown(name: str, function: str, known: Collection[str]) -> str:
    shares_a_word = [each for each in known if name in each.split("_") or each in name.split("_")]
    similar = get_close_matches(name, known, 1, cutoff=0.8) or shares_a_word
    guess = f" Did you mean {similar[0]}?" if similar else ""
    if function == "load" and name in DESCRIPTIONS:
        guess = " It belongs to the functions that take the data set."
    return f"There is no option {name!r} here.{guess} help(critwin.{function}) lists them all."


def _keywords_for_flags(message: str) -> str:
    """Messages name the command line's flags."""
    names = {flag: flag[2:].replace("-", "_") for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]*", message)}
    return listing(f"{flag} is {name}=" for flag, name in names.items() if name in DESCRIPTIONS)


def _completed(docstring: str, names: list[str]) -> str:
    """With the shared description of each parameter that it does not describe itself, in the signature's order."""
    opening, _, rest = docstring.partition(_RETURNS)
    summary, _, listed = opening.partition(_PARAMETERS)
    own = dict(re.findall(r"^(\w+)\n((?: {4}.*\n)+)", listed, re.MULTILINE))
    entries = []
    for name in names:
        text = " ".join((own.get(name) or DESCRIPTIONS[name]).split())
        entries.append(f"{name}\n{textwrap.indent(textwrap.fill(text, 108, break_on_hyphens=False), '    ')}\n")
    return f"{summary}{_PARAMETERS}{''.join(entries)}\n{_RETURNS}{rest}"
