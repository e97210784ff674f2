"""Choices of sites kept in the disk cache, so that every tab, worker and report shows the same ones."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import orjson

from critwin import __version__
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import Report, choose
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.support.byte_cache import byte_cache

__all__ = ["choose_once", "from_json", "keep", "key_of", "recall", "to_json"]

_MEGABYTES = 50


def choose_once(study: Study, report: Report) -> Tradeoff:
    key = key_of("one_choice", study, SITING_SETTINGS)
    return (recall(key) or keep(key, [choose(study, report)]))[0]


def key_of(series: str, study: Study, reads: Sequence[str]) -> str:
    data = study.data
    return f"{__version__} {series} {data.fingerprint} {data.sites_fingerprint} {study.settings.query(reads)}"


def recall(key: str) -> list[Tradeoff] | None:
    stored = byte_cache("choices", _MEGABYTES).get(key)
    return None if stored is None else from_json(orjson.loads(stored))


def keep(key: str, pairs: list[Tradeoff]) -> list[Tradeoff]:
    byte_cache("choices", _MEGABYTES).put(key, orjson.dumps(to_json(pairs)))
    return pairs


def to_json(pairs: list[Tradeoff]) -> list[dict[str, Any]]:
    return [asdict(pair) for pair in pairs]


def from_json(pairs: list[dict[str, Any]]) -> list[Tradeoff]:
    return [Tradeoff(**{name: SitingResult(**result) for name, result in pair.items() if result}) for pair in pairs]
