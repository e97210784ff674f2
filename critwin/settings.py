"""Everything that defines a view of a data set: one object for the link, the command line and the library."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from fractions import Fraction
from typing import Any
from urllib.parse import parse_qs, urlencode

from critwin import paper
from critwin.compute.criterion import Criterion, as_alpha, as_beta
from critwin.errors import InputError
from critwin.periods import as_years, spans
from critwin.siting.request import (
    DEFAULT_SECONDS,
    METHODS,
    Effort,
    Quota,
    Request,
    as_floor,
    as_method,
    as_seed,
    as_site_count,
    as_spacing,
    as_time_limit,
)
from critwin.values import as_count, as_hours, plain

__all__ = ["FIELDS", "SITING_SETTINGS", "TABS", "WINDOW_SETTINGS", "Settings", "link_texts"]

TABS = ("criticality", "deployment", "comparison", "data")
WINDOW_SETTINGS = ("delta", "alpha", "drop")
"""What a window mask depends on."""
_RULES = ("n", "region", "quota", "include", "exclude", "spacing", "floor")
SITING_SETTINGS = (*WINDOW_SETTINGS, "beta", *_RULES, "method", "time_limit", "seed")
"""What a choice of sites depends on."""
_MOST_ALPHAS = 20
_TIME_LIMITS = ", ".join(f"{seconds} for {method}" for method, seconds in DEFAULT_SECONDS.items())


def _setting(default: Any, parse: Callable[[str], Any], metavar: str = "", help: str = "") -> Any:
    """A field that `parse` reads from a text."""
    return field(default=default, metadata={"parse": parse, "help": help, "metavar": metavar, "repeats": False})


def _repeated(parse: Callable[[str], Any], metavar: str, help: str) -> Any:
    """A tuple, with a text for each element."""
    return field(default=(), metadata={"parse": parse, "help": help, "metavar": metavar, "repeats": True})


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
    """A field's name is its key in the link, its keyword in Python and, with dashes, its flag."""

    data: str = _setting("", str)
    """On the dashboard: `demo`, a stored data set's id, or empty for the one that the server started with."""
    tab: str = _setting("criticality", _one_of("tab", TABS))
    delta: Fraction = _setting(paper.GAMMA_DELTA, as_hours, "HOURS", "window length δ")
    alpha: Fraction = _setting(paper.ALPHA, as_alpha, "SHARE", "capacity factor α up to which a window is critical")
    beta: Fraction = _setting(Fraction("0.8"), as_beta, "SHARE", "share β of the sites that must be critical together")
    drop: tuple[str, ...] = _repeated(str, "SITE", "take a site out of the data set, gaps and all")

    n: int | None = _setting(None, as_site_count, "N", "how many sites to choose")
    region: str = _setting("all", str, "NAME", "the region to choose from")
    quota: tuple[Quota, ...] = _repeated(Quota.of, "REGION=N", "a region's sites: France=3, 'France>=3' or 'France<=3'")
    include: tuple[str, ...] = _repeated(str, "SITE", "a site that must be in, or a run such as A12..A30")
    exclude: tuple[str, ...] = _repeated(str, "SITE", "a site that is ruled out, or a run of them")
    spacing: Fraction | None = _setting(None, as_spacing, "KM", "least distance between chosen sites")
    floor: Fraction | None = _setting(None, as_floor, "SHARE", "least mean capacity factor of the chosen set")
    method: str = _setting("auto", as_method, "NAME", f"one of {', '.join(METHODS)} (default: auto)")
    time_limit: Fraction | None = _setting(None, as_time_limit, "SECONDS", f"for one choice (default: {_TIME_LIMITS})")
    seed: int = _setting(0, as_seed, "N", "of the local search (default: 0)")
    train: frozenset[int] | None = _setting(None, as_years, "YEARS", "years to choose on (default: the first half)")
    alphas: tuple[Fraction, ...] = _setting(paper.ALPHAS, _alphas)

    published: bool = _setting(False, _switch)
    map: str = _setting("mean", _one_of("map", ("mean", "critical")))
    point: int | None = _setting(None, lambda text: as_count(text, "The point on the front", least=1))

    @property
    def criterion(self) -> Criterion:
        return Criterion(self.delta, self.alpha)

    @property
    def request(self) -> Request:
        return Request(self.n, self.region, self.quota, self.include, self.exclude, self.spacing, self.floor)

    @property
    def effort(self) -> Effort:
        return Effort(self.method, self.time_limit, self.seed)

    def updated(self, texts: Mapping[str, Sequence[str]]) -> "Settings":
        """These settings with each named field read from its texts."""
        return replace(self, **{name: _parsed(name, values) for name, values in texts.items()})

    def texts(self) -> dict[str, list[str]]:
        """The inverse of `updated`."""
        return {name: _texts(spec, getattr(self, name)) for name, spec in FIELDS.items()}

    def query(self, names: Iterable[str]) -> str:
        """The named settings, as in a link."""
        texts = self.texts()
        return urlencode({name: texts[name] for name in names}, doseq=True, safe=",")


FIELDS: dict[str, Field[Any]] = {spec.name: spec for spec in fields(Settings)}


def link_texts(link: str) -> dict[str, list[str]]:
    """The texts in a link, or in its query alone."""
    return parse_qs(link.partition("#")[0].split("?", 1)[-1], keep_blank_values=True)


def _parsed(name: str, texts: Sequence[str]) -> Any:
    if name not in FIELDS:
        raise InputError(f"There is no setting {name[:40]!r}.")
    spec = FIELDS[name]
    if spec.metadata["repeats"]:
        return tuple(dict.fromkeys(spec.metadata["parse"](text) for text in texts if text))
    if not texts or (spec.default is None and not texts[-1].strip()):
        return spec.default
    return spec.metadata["parse"](texts[-1])


def _texts(spec: Field[Any], value: Any) -> list[str]:
    values: Iterable[Any] = value if spec.metadata["repeats"] else [] if value is None else [value]
    return [_text(element) for element in values]


def _text(value: Any) -> str:
    if isinstance(value, frozenset):
        return spans(value)
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return plain(value) if isinstance(value, Fraction) else str(value)
