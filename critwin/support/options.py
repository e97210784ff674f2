"""The one way to declare an option: as a field of a dataclass, from which its flag, key and control follow."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cache
from typing import Any

from critwin.errors import InputError
from critwin.support.values import as_number

__all__ = ["Option", "RuleError", "between", "flag", "number", "option", "options_of", "switch", "whole_number"]

Parse = Callable[[Any], Any]
_ON, _OFF = ("1", "true", "yes", "on"), ("0", "false", "no", "off")


class RuleError(ValueError):
    """What a value must be, such as "on or off". The message gets the option's name where that is known."""


@dataclass(frozen=True)
class Option:
    default: Any
    parse: Parse = str
    """Reads one value. Raises `RuleError`, or an `InputError` in words of its own."""
    metavar: str = ""
    """Stands for the value in the help; FILE marks a path. Without it or `choices`, the flag takes no value."""
    help: str = ""
    choices: Sequence[str] = ()
    repeats: bool = False
    """Whether the field is a tuple, with a value for each element."""
    section: str = ""
    label: str = ""
    """Its name in a form, under `section`, and in messages about a setting."""
    write: Callable[[Any], str] | None = None
    """The inverse of `parse`, where the usual way does not do."""
    describe: Callable[[Any], str] | None = None
    """A value other than the default in words, for captions."""
    name: str = ""

    def read(self, value: Any, source: str) -> Any:
        """`source` is what the user calls the option: its flag, or its environment variable."""
        try:
            parsed = self.parse(value)
            if self.choices and parsed not in self.choices:
                raise RuleError(f"one of {', '.join(map(repr, self.choices))}")
        except RuleError as rule:
            raise InputError(f"{source} must be {rule}, not {str(value)[:60]!r}.") from None
        return parsed


def option(default: Any, parse: Parse = str, metavar: str = "", help: str = "", **more: Any) -> Any:
    """A dataclass field. The arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(default, parse, metavar, help, **more)})


@cache
def options_of(declaration: type) -> dict[str, Option]:
    """A dataclass's options, by name."""
    return {each.name: replace(each.metadata["option"], name=each.name) for each in fields(declaration)}


def flag(name: str) -> str:
    """An option as messages name it."""
    return "--" + name.replace("_", "-")


def switch(value: Any) -> bool:
    if (text := str(value).lower()) not in (*_ON, *_OFF):
        raise RuleError("on or off")
    return text in _ON


def number(rule: str, holds: Callable[[Fraction], bool], kind: Callable[[Fraction], Any] = Fraction) -> Parse:
    """Reads an exact number for which `holds` is true, as `rule` says in words."""

    def parse(value: Any) -> Any:
        with suppress(InputError):
            if holds(exact := as_number(value, "")):
                return kind(exact)
        raise RuleError(rule)

    return parse


def whole_number(least: int) -> Parse:
    return number(f"a whole number, {least} or more", lambda exact: exact.denominator == 1 and exact >= least, int)


def between(least: float, most: float) -> Parse:
    return number(f"a number between {least:g} and {most:g}", lambda exact: least <= exact <= most, float)
