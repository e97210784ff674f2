"""Which of a table's columns, or of the labels of its rows, add up to its demand, with nothing counted twice."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from critwin.io.tables import vocabulary
from critwin.io.tables.labels import Kind, has_word, kinds_of, words_of

__all__ = ["DemandChoice", "are_in_proportion", "choose_demand", "says_demand", "total_among"]

_BRITISH_COLUMNS = {"tsd", "england_wales_demand", "embedded_wind_generation", "embedded_solar_generation"}
"""Beside any of these, ND is Britain's national demand, and not North Dakota."""
_GENERAL = (vocabulary.LOAD, vocabulary.WHOLE_SYSTEM, vocabulary.FILLER, re.compile(r"electric\w*|grid|last|carga"))
_BIDDING_ZONE = re.compile(r"[A-Z]{2}[-_\d]")
_ASIDE_SIGNS = re.compile(r"[€£$]|(?<![a-z])t2m", re.IGNORECASE)
_TOTAL_TOLERANCE = 0.01
_SHARE_THAT_MUST_ADD_UP = 0.98


class _Topic(Enum):
    DEMAND = auto()
    NAME = auto()
    """Most likely an area's."""
    FORECAST = auto()
    FUEL_USE = auto()
    """Such as "Pumped storage consumption" or "Gas demand"."""
    SUPPLY = auto()
    """Generation, trade and capacities, beside which a bare name may be a fuel's."""
    ASIDE = auto()
    """Prices, weather and the calendar."""


@dataclass(frozen=True)
class DemandChoice:
    kept: list[int]
    is_clear: bool
    """If not, `kept` are the candidates."""


def says_demand(label: str) -> bool:
    return _topics([label]) == [_Topic.DEMAND]


def choose_demand(labels: Sequence[str]) -> DemandChoice:
    keys = [label.strip().lower() for label in labels]
    if "nd" in keys and _BRITISH_COLUMNS & set(keys):
        return DemandChoice([keys.index("nd")], True)
    topics, words = _topics(labels), [set(words_of(label)) for label in labels]

    def of(topic: _Topic) -> list[int]:
        return [at for at, own in enumerate(topics) if own is topic]

    named, is_mix = of(_Topic.DEMAND), bool(of(_Topic.SUPPLY))
    if not named and not of(_Topic.NAME):
        forecasts = [at for at in of(_Topic.FORECAST) if has_word(words[at], vocabulary.LOAD)]
        return DemandChoice(forecasts, len(forecasts) == 1)
    if not named:
        bare = of(_Topic.NAME)
        if is_mix or of(_Topic.FUEL_USE) or (of(_Topic.ASIDE) and len(bare) > 1):
            return DemandChoice(bare, False)
        return _without_overlap(bare, labels, words)
    # "Demand (adjusted)" is another version of "Demand".
    named = [at for at in named if not any(_is_version(words[at], words[other]) for other in named)]
    if len(named) == 1 and (is_mix or _is_general(words[named[0]])):
        return DemandChoice(named, True)
    if is_mix or of(_Topic.FUEL_USE):
        return DemandChoice(named, False)
    if of(_Topic.NAME) or _has_one_within_another([labels[at] for at in named]):
        totals = _totals(named, words)
        return DemandChoice(totals, True) if len(totals) == 1 else DemandChoice(sorted(named + of(_Topic.NAME)), False)
    return _without_overlap(named, labels, words)


def total_among(mw: NDArray[np.float64]) -> int | None:
    """The column that rises and falls as the sum of two or more others, if there is one."""
    whole = mw[~np.isnan(mw).any(axis=1)]
    if len(whole) < 2 or np.count_nonzero(whole.any(axis=0)) < 3:
        return None
    largest = int(whole.sum(axis=0).argmax())
    total = whole[:, largest]
    adds_up = np.abs(whole.sum(axis=1) - 2 * total) <= _TOTAL_TOLERANCE * total
    varies = np.ptp(total) > 2 * _TOTAL_TOLERANCE * total.max()
    return largest if varies and adds_up.mean() >= _SHARE_THAT_MUST_ADD_UP else None


def are_in_proportion(mw: NDArray[np.float64]) -> bool:
    """Whether the columns are one profile, scaled. That one of them equals the others' sum may then be chance."""
    whole = mw[mw.sum(axis=1) > 0]
    return bool(np.ptp(whole / whole.sum(axis=1, keepdims=True), axis=0).max() < _TOTAL_TOLERANCE / 100)


def _topics(labels: Sequence[str]) -> list[_Topic]:
    return [_topic(label, kind) for label, kind in zip(labels, kinds_of(labels), strict=True)]


def _topic(label: str, kind: Kind) -> _Topic:
    words = words_of(label)
    if has_word(words, vocabulary.FORECAST) or {"day", "ahead"} <= set(words):
        return _Topic.FORECAST
    if has_word(words, vocabulary.PRICE, vocabulary.WEATHER, vocabulary.BESIDE_LOAD) or _ASIDE_SIGNS.search(label):
        return _Topic.ASIDE
    if has_word(words, vocabulary.TRADE_OR_CAPACITY, vocabulary.NOT_ALL_LOAD):
        return _Topic.SUPPLY
    if has_word(words, vocabulary.LOAD) or words in (["last"], ["carga"]):
        # Two letters are a country's code.
        is_of_a_fuel = has_word(
            [word for word in words if len(word) > 2], vocabulary.FUEL, vocabulary.WIND, vocabulary.SUN
        )
        return _Topic.FUEL_USE if is_of_a_fuel else _Topic.DEMAND
    if kind in (Kind.FUEL, Kind.RENEWABLE) or has_word(words, vocabulary.GENERATION):
        return _Topic.SUPPLY
    if kind is Kind.RENEWABLE_SITE and {"wind", "solar", "offshore", "onshore", "pv"} & set(words):
        return _Topic.SUPPLY
    return _Topic.ASIDE if kind in (Kind.SYSTEM, Kind.WEATHER) else _Topic.NAME


def _is_version(words: set[str], plain: set[str]) -> bool:
    return plain < words and has_word(words - plain, vocabulary.VERSION)


def _is_general(words: set[str]) -> bool:
    """Whether it names no area or sector, as "Actual total load (MW)" does not."""
    return all(word in ("mw", "gw", "kw") or (len(word) > 2 and has_word([word], *_GENERAL)) for word in words)


def _has_one_within_another(labels: list[str]) -> bool:
    """As DE_load and DE_50hertz_load, which is a part of it."""
    parts = [frozenset(re.findall(r"[^\W_]+", label.lower())) for label in labels]
    shortest = min(map(len, parts))
    longer = [own for own in parts if len(own) > shortest]
    return any(other < own for own in longer for other in parts)


def _totals(candidates: list[int], words: list[set[str]]) -> list[int]:
    """Those that are named as the whole, by words that not all have."""
    shared = set.intersection(*(words[at] for at in candidates)) if len(candidates) > 1 else set()
    return [
        at
        for at in candidates
        if has_word(words[at] - shared, vocabulary.WHOLE_SYSTEM) and _is_general(words[at] - shared)
    ]


def _without_overlap(candidates: list[int], labels: Sequence[str], words: list[set[str]]) -> DemandChoice:
    if len(candidates) == 1:
        return DemandChoice(candidates, True)
    if len(totals := _totals(candidates, words)) == 1:
        return DemandChoice(totals, True)
    shared = set.intersection(*(words[at] for at in candidates))
    may_overlap = any(has_word(words[at] - shared, vocabulary.VERSION, vocabulary.TOTAL) for at in candidates)
    names = {labels[at] for at in candidates}
    has_zone_of_a_country = any(_BIDDING_ZONE.match(name) and name[:2] in names for name in names)
    # "Load" and "Demand" are one thing twice, unlike "Load 1" and "Load 2".
    n_general = sum(
        _is_general(words[at]) and not re.search(r"\d", labels[at])
        for at in candidates
        if has_word(words[at], vocabulary.LOAD)
    )
    return DemandChoice(candidates, not (totals or may_overlap or has_zone_of_a_country or n_general > 1))
