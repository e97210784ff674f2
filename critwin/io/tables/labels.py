"""What a header or a row's label speaks of: wind or sun, another fuel, load or price, or other weather."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from critwin.io.options import ReadOptions
from critwin.io.tables import vocabulary
from critwin.io.tables.vocabulary import FILLER, NEVER_SURE, PLACE, SPEED, SPEED_FILLER, SUN, TOTAL, WIND
from critwin.support.values import listing

__all__ = [
    "NO_SERIES",
    "Kind",
    "SeriesChoice",
    "choose_series",
    "has_word",
    "is_load_or_total",
    "kinds_of",
    "says_wind",
    "speed_height",
    "sun_quantity",
    "technology_of",
    "words_of",
]


class Kind(Enum):
    UNKNOWN = auto()
    """Most likely a site's name."""
    RENEWABLE = auto()
    """Wind or sun in general, such as "Wind Onshore"."""
    RENEWABLE_SITE = auto()
    """The same with a proper name, such as "Walney Offshore"."""
    FUEL = auto()
    SYSTEM = auto()
    """Load, prices, trade and capacities."""
    WEATHER = auto()
    """Other than wind speed and sunshine."""
    DERIVED = auto()
    """Forecasts and totals."""


NO_SERIES = (Kind.FUEL, Kind.SYSTEM, Kind.WEATHER)


_SURE = (
    (Kind.SYSTEM, vocabulary.LOAD_OR_PRICE),
    (Kind.SYSTEM, vocabulary.TRADE_OR_CAPACITY),
    (Kind.WEATHER, vocabulary.WEATHER),
    (Kind.DERIVED, vocabulary.FORECAST),
)
_LIKELY = {Kind.FUEL: vocabulary.FUEL, Kind.SYSTEM: vocabulary.MAY_BE_SYSTEM, Kind.WEATHER: vocabulary.MAY_BE_WEATHER}
_HEIGHT = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ _]?m(?:et(?:er|re)s?)?(?![a-z/])", re.IGNORECASE)
_SUN_QUANTITIES = {
    "ghi": r"global_horizontal(_(ir)?radia\w+)?|global_(ir)?radiation|globalstrahlung",
    "dni": r"direct_normal(_(ir)?radia\w+)?",
    "dhi": r"diffuse_horizontal(_(ir)?radia\w+)?|dif",
    "temp_air": r"tamb|ambient_temperature",
}
_FEWEST_OF_A_MIX = 0.25


@dataclass(frozen=True)
class SeriesChoice:
    kept: list[int]
    is_clear: bool
    """If not, `kept` are the candidates."""
    left_out: str
    """The others' names."""


def technology_of(label: str) -> str:
    """Either wind or solar, if the label speaks of just one; otherwise empty."""
    words = words_of(label)
    named = [name for name, pattern in (("wind", WIND), ("solar", SUN)) if any(map(pattern.fullmatch, words))]
    return named[0] if len(named) == 1 else ""


def says_wind(label: str) -> bool:
    return has_word(words_of(label), SPEED) or "wind" in words_of(label)


def is_load_or_total(label: str) -> bool:
    """Whether it is that and nothing else, as no site's name is."""
    return label.lower() in ("load", "demand", "consumption", "total", "sum")


def speed_height(label: str) -> float | None:
    """For a label that says wind speed and names no site, as in "Spd80mN": its height, or 0 if it gives none."""
    height = _HEIGHT.search(re.sub(r"(?<=\dm)(?=[A-Z])", " ", label))
    words = words_of(label)
    if not any(map(SPEED.fullmatch, words)):
        return None
    if not all(SPEED.fullmatch(word) or SPEED_FILLER.fullmatch(word) for word in words):
        return None
    return float(height[1]) if height else 0


def sun_quantity(key: str) -> str:
    """The short name of an irradiance or an air temperature that a table spells out."""
    return next((name for name, pattern in _SUN_QUANTITIES.items() if re.fullmatch(pattern, key)), "")


def kinds_of(labels: Sequence[str]) -> list[Kind]:
    """A word that places have too counts where nothing else is in the name, or where the others are of its kind."""
    each = [_kind(label) for label in labels]
    for kind in _LIKELY:
        n_sure, n_all = each.count((kind, True)), each.count((kind, True)) + each.count((kind, False))
        has_company = n_sure or (kind is Kind.WEATHER and any(speed_height(label) is not None for label in labels))
        if n_all > n_sure and has_company and n_all >= _FEWEST_OF_A_MIX * len(labels):
            each = [(own, is_sure or own is kind) for own, is_sure in each]
    return [kind if is_sure else _renewable_kind(label) for (kind, is_sure), label in zip(each, labels, strict=True)]


def choose_series(labels: Sequence[str], names: Sequence[str], options: ReadOptions) -> SeriesChoice:
    """Which of a table's columns, or of the labels of its rows, are wind or solar series."""
    kinds = kinds_of(labels)

    def of(*wanted: Kind) -> list[int]:
        return [at for at, kind in enumerate(kinds) if kind in wanted]

    general, unknown = of(Kind.RENEWABLE), of(Kind.UNKNOWN)
    kept, is_clear = of(Kind.UNKNOWN, Kind.RENEWABLE, Kind.RENEWABLE_SITE), True
    if len(labels) == 1 and kinds == [Kind.SYSTEM] and not has_word(words_of(labels[0]), vocabulary.LOAD_OR_PRICE):
        kept = [0]  # Alone, "export" or "share of capacity" is a farm's.
    elif not kept:
        forecasts = [at for at in of(Kind.DERIVED) if technology_of(labels[at])]
        kept = forecasts or of(Kind.DERIVED)
        is_clear = bool(forecasts) or len(kept) == len(labels)
    elif general and of(Kind.FUEL):  # A mix of fuels, some of which critwin may not know.
        kept = of(Kind.RENEWABLE, Kind.RENEWABLE_SITE)
    elif unknown:
        # Beside "Wind", other power may be any fuel, in any language.
        may_be_mix = len(of(Kind.FUEL)) > 1 or (general and (of(Kind.SYSTEM) or options.capacity))
        is_clear = not (of(Kind.WEATHER) or may_be_mix)
    resource = options.resource
    if resource in ("wind", "solar") and (asked := [at for at in kept if technology_of(labels[at]) == resource]):
        kept = asked if all(technology_of(labels[at]) for at in kept) else kept
    left_out = listing((names[at] for at in sorted(set(range(len(labels))) - set(kept))), 15)
    return SeriesChoice(kept, is_clear and bool(kept), left_out)


def words_of(label: str) -> list[str]:
    plain = "".join(char for char in unicodedata.normalize("NFKD", label[:200]) if not unicodedata.combining(char))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", plain).lower()
    return re.findall(r"co2|[^\W\d_]+", re.sub(r"(capacity|load)[\W_]*factors?", "factor", spaced))


def has_word(words: Iterable[str], *patterns: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(word) for word in words for pattern in patterns)


def _has_only(label: str, *patterns: re.Pattern[str]) -> bool:
    """Whether all its words fit the patterns, apart from fillers and codes such as DEU."""
    codes = set(map(str.lower, re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", label)))
    return all(word in codes or has_word([word], FILLER, SPEED, *patterns) for word in words_of(label))


def _kind(label: str) -> tuple[Kind, bool]:
    """What the label speaks of, and whether that is sure without a look at the other labels."""
    words = words_of(label)
    if len(words) == 2 and PLACE.fullmatch(words[1]) and label.istitle():  # Such as Battery Point.
        return Kind.UNKNOWN, False
    if re.search(r"[€£$]", label):
        return Kind.SYSTEM, True
    for kind, pattern in _SURE:
        if has_word(words, pattern):
            return kind, True
    if has_word(words, TOTAL) and all(TOTAL.fullmatch(word) or word in ("generation", "mw", "mwh") for word in words):
        return Kind.DERIVED, True
    for kind, pattern in _LIKELY.items():
        marks = [word for word in words if pattern.fullmatch(word)]
        is_of_the_wind = kind is Kind.WEATHER and says_wind(label)
        if marks and (is_of_the_wind or not technology_of(label)):
            is_telling = is_of_the_wind or not all(map(NEVER_SURE.fullmatch, marks))
            return kind, is_telling and _has_only(label, pattern, WIND)
    return Kind.UNKNOWN, False


def _renewable_kind(label: str) -> Kind:
    if not has_word(words_of(label), WIND, SUN, SPEED):
        return Kind.UNKNOWN
    return Kind.RENEWABLE if _has_only(label, WIND, SUN) else Kind.RENEWABLE_SITE
