"""Everything that defines a view of a data set: one object for the link and the command line."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from fractions import Fraction
from typing import Any
from urllib.parse import parse_qs

from critwin import paper
from critwin.compute.criterion import Criterion, as_alpha, as_beta
from critwin.errors import InputError
from critwin.siting.request import METHODS, Quota, Request, as_method, as_site_count
from critwin.values import as_hours, plain

__all__ = ["FIELDS", "SITING_SETTINGS", "TABS", "WINDOW_SETTINGS", "Settings", "link_texts"]

TABS = ("criticality", "deployment", "comparison")
WINDOW_SETTINGS = ("delta", "alpha", "drop")
"""What a window mask depends on."""
SITING_SETTINGS = (*WINDOW_SETTINGS, "beta", "n", "region", "quota", "method")
"""What a choice of sites depends on."""
_MOST_ALPHAS = 20


def _setting(
    default: Any, parse: Callable[[str], Any], help: str = "", metavar: str = "", repeats: bool = False
) -> Any:
    """A field that `parse` reads from a text. One that `repeats` is a tuple, with a text for each element."""
    return field(default=default, metadata={"parse": parse, "help": help, "metavar": metavar, "repeats": repeats})


def _one_of(name: str, choices: Sequence[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise InputError(f"There is no {name} {text[:40]!r}. Choose from: {', '.join(choices)}.")
        return text

    return parse


def _switch(text: str) -> bool:
    return _one_of("switch position", ("on", "off"))(text) == "on"


def _alphas(text: str) -> tuple[Fraction, ...]:
    alphas = tuple(dict.fromkeys(map(as_alpha, text.split(","))))
    if len(alphas) > _MOST_ALPHAS:
        raise InputError(f"That is {len(alphas)} thresholds α. Compare at most {_MOST_ALPHAS} at a time.")
    return alphas


@dataclass(frozen=True)
class Settings:
    """A field's name is its key in the link and, with dashes, its flag."""

    tab: str = _setting("criticality", _one_of("tab", TABS))
    delta: Fraction = _setting(paper.GAMMA_DELTA, as_hours, "window length δ, in hours", "HOURS")
    alpha: Fraction = _setting(
        paper.ALPHA, as_alpha, "capacity factor α at or below which a window is critical", "SHARE"
    )
    beta: Fraction = _setting(Fraction("0.8"), as_beta, "share β of the sites that must be critical together", "SHARE")
    drop: tuple[str, ...] = _setting((), str, "take a site out of the data set, gaps and all", "SITE", repeats=True)
    published: bool = _setting(False, _switch)
    map: str = _setting("mean", _one_of("map", ("mean", "critical")))
    n: int | None = _setting(None, as_site_count, "how many sites to choose", "N")
    region: str = _setting("all", str, "the region to choose from", "NAME")
    quota: tuple[Quota, ...] = _setting(
        (), Quota.of, "a region's number of sites, such as France=3", "REGION=N", repeats=True
    )
    method: str = _setting("elimination", as_method, f"one of {', '.join(METHODS)}", "NAME")
    alphas: tuple[Fraction, ...] = _setting(paper.ALPHAS, _alphas)

    @property
    def criterion(self) -> Criterion:
        return Criterion(self.delta, self.alpha)

    @property
    def request(self) -> Request:
        return Request(self.n, self.region, self.quota)

    def updated(self, texts: Mapping[str, Sequence[str]]) -> "Settings":
        """These settings with each named field read from its texts."""
        return replace(self, **{name: _parsed(name, values) for name, values in texts.items()})

    def texts(self) -> dict[str, list[str]]:
        """The inverse of `updated`."""
        return {name: _texts(spec, getattr(self, name)) for name, spec in FIELDS.items()}


FIELDS: dict[str, Field[Any]] = {spec.name: spec for spec in fields(Settings)}


def link_texts(link: str) -> dict[str, list[str]]:
    """The texts in a link, or in its query alone."""
    return parse_qs(link.partition("#")[0].split("?", 1)[-1], keep_blank_values=True)


def _parsed(name: str, texts: Sequence[str]) -> Any:
    if name not in FIELDS:
        raise InputError(f"There is no setting {name[:40]!r}.")
    parse = FIELDS[name].metadata["parse"]
    if FIELDS[name].metadata["repeats"]:
        return tuple(dict.fromkeys(parse(text) for text in texts if text))
    return parse(texts[-1]) if texts else FIELDS[name].default


def _texts(spec: Field[Any], value: Any) -> list[str]:
    values: Iterable[Any] = value if spec.metadata["repeats"] else [] if value is None else [value]
    return [_text(element) for element in values]


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return plain(value) if isinstance(value, Fraction) else str(value)
