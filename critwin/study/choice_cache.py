"""Choices of sites kept in the disk cache, so that every tab, worker and report shows the same ones."""

from dataclasses import asdict
from typing import Any

import orjson

from critwin import __version__
from critwin.siting.result import SitingResult
from critwin.siting.solve import Tradeoff
from critwin.study.choice_series import SERIES_READS, OnProgress, Series, one_choice
from critwin.study.study import Study
from critwin.support.byte_cache import byte_cache

__all__ = ["computed", "from_json", "recall", "to_json"]

_MEGABYTES = 50


def recall(series: Series, study: Study) -> list[Tradeoff] | None:
    stored = byte_cache("choices", _MEGABYTES).get(_key(series, study))
    return None if stored is None else from_json(orjson.loads(stored))


def computed(series: Series, study: Study, report: OnProgress) -> list[Tradeoff]:
    """The series from the cache, or else made of choices that are each taken from it where they can be."""
    if pairs := recall(series, study):
        return pairs
    pairs = one_choice(study, report) if series is one_choice else series(study, report, _choose_once)
    byte_cache("choices", _MEGABYTES).put(_key(series, study), orjson.dumps(to_json(pairs)))
    return pairs


def _choose_once(study: Study, report: OnProgress) -> Tradeoff:
    return computed(one_choice, study, report)[0]


def _key(series: Series, study: Study) -> str:
    data, settings = study.data, study.settings.query(SERIES_READS[series])
    return f"{__version__} {series.__name__} {data.fingerprint} {data.sites_fingerprint} {settings}"


def to_json(pairs: list[Tradeoff]) -> list[dict[str, Any]]:
    return [asdict(pair) for pair in pairs]


def from_json(pairs: list[dict[str, Any]]) -> list[Tradeoff]:
    return [Tradeoff(**{name: SitingResult(**result) for name, result in pair.items() if result}) for pair in pairs]
