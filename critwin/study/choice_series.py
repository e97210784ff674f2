"""Choices of sites for a study: one, or a series over α, the yield floor, the number of sites or the years.

Every series has the signature of `Series`, so that the dashboard runs, shows and stops them all alike. `computed` keeps
them in the disk cache, so that every tab, worker and report shows the same sites.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
import orjson

from critwin.errors import InputError
from critwin.siting.common_steps import at_common_steps
from critwin.siting.problem import Problem
from critwin.siting.request import DEFAULT_SECONDS, Request
from critwin.siting.result import SitingResult, result_of
from critwin.siting.rules import constraints_for
from critwin.siting.solve import tradeoff
from critwin.siting.tradeoff import Tradeoff
from critwin.study.periods import years_text
from critwin.study.settings import DEMAND_SETTINGS, SITING_SETTINGS
from critwin.study.study import Study
from critwin.support.byte_cache import byte_cache

__all__ = [
    "SERIES_READS",
    "Choose",
    "OnProgress",
    "Series",
    "along_front",
    "checked_choice",
    "choose",
    "computed",
    "from_json",
    "held_out",
    "one_choice",
    "over_sizes",
    "over_thresholds",
    "recall",
    "split_years",
    "to_json",
    "unreported",
]

OnProgress = Callable[[float, list[Tradeoff]], None]
"""Called with the share that is done and the results so far. May raise, to stop."""
Choose = Callable[[Study, OnProgress], Tradeoff]

_FRONT_FLOORS = 8
_SIZES = (1, 2, 3, 4, 5, 6, 8, 10, 15, 20)
_SIZE_FACTORS = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.5, 2)
_QUICK_SHARE = Fraction(1, 5)
_ENOUGH_DAYS = 30
_MEGABYTES = 50


def unreported(share: float, results: list[Tradeoff]) -> None:
    """Report nothing."""


def choose(study: Study, report: OnProgress = unreported, starts: Sequence[SitingResult] = ()) -> Tradeoff:
    return tradeoff(study.problem(), study.settings.effort, lambda share, pair: report(share, [pair]), starts)


class Series(Protocol):
    __name__: str

    def __call__(self, study: Study, report: OnProgress = unreported, choose: Choose = choose) -> list[Tradeoff]: ...


def one_choice(study: Study, report: OnProgress = unreported, choose: Choose = choose) -> list[Tradeoff]:
    return [choose(study, report)]


def checked_choice(study: Study, report: OnProgress = unreported, choose: Choose = choose) -> list[Tradeoff]:
    """One choice, and then its check on other years."""
    pair = choose(study, lambda share, so_far: report(share / 2, so_far))
    return [_checked(study, pair, _step(report, 1, 2, [pair]), choose)]


def over_thresholds(study: Study, report: OnProgress = unreported, choose: Choose = choose) -> list[Tradeoff]:
    """A choice for each of the study's `alphas`, and then each one's check on other years."""
    studies = [study if alpha is None else study.at(alpha=alpha) for alpha in study.alphas]
    steps, done = 2 * len(studies), list[Tradeoff]()
    for number, each in enumerate(studies):
        done.append(choose(each, _step(report, number, steps, done)))
    for number, each in enumerate(studies):
        done[number] = _checked(each, done[number], _step(report, len(studies) + number, steps, done), choose)
    return done


def along_front(study: Study, report: OnProgress = unreported, choose: Choose = choose) -> list[Tradeoff]:
    """From the yield set to the min-Γ set: the lowest Γ under ever lower floors, less any set that another beats."""
    study = study if study.settings.method in DEFAULT_SECONDS else study.at(method="auto")
    lowest = choose(study, _step(report, 0, _FRONT_FLOORS + 1, []))
    problem, by_yield = study.problem(), lowest.highest_yield
    found = [by_yield, lowest.min_gamma]
    floors = np.linspace(by_yield.mean_capacity_factor, lowest.min_gamma.mean_capacity_factor, _FRONT_FLOORS + 2)
    for number, floor in enumerate(floors[1:-1] if floors[0] > floors[-1] else (), start=1):
        step = _step(report, number, _FRONT_FLOORS + 1, _unbeaten(problem, by_yield, found))
        best = _choose_quickly(study.at(floor=Fraction(floor)), step, found).min_gamma
        found.append(replace(best, lower_bound=lowest.min_gamma.lower_bound))  # Its own holds only under its floor.
    return _unbeaten(problem, by_yield, found)


def over_sizes(study: Study, report: OnProgress = unreported, choose: Choose = choose) -> list[Tradeoff]:
    """A choice for numbers of sites around the study's, without its quotas. Those that the rules forbid are skipped."""
    n = constraints_for(study.data, study.settings.request).n
    others = _SIZES if n <= _SIZES[-1] else (max(1, round(n * factor)) for factor in _SIZE_FACTORS)
    sizes, done = sorted({n, *others}), list[Tradeoff]()
    for number, size in enumerate(sizes):
        step, sized = _step(report, number, len(sizes), done), study.at(n=size, quota=())
        if size == n:
            done.append(choose(sized, step))
        else:
            with suppress(InputError):
                done.append(_choose_quickly(sized, step))
    return done


def held_out(study: Study, report: OnProgress = unreported, choose: Choose = choose) -> list[Tradeoff]:
    """Both sets, chosen on some years alone: scored on those, then on the others."""
    training, testing = (study.at(years=years) for years in split_years(study))
    for part, purpose in ((training, "choose"), (testing, "score")):
        if not part.own_windows(None).count:
            raise InputError(
                f"No window can be judged in {years_text(part.settings.years or ())}, so those years cannot be used to "
                f"{purpose} on. Give other years to choose on (--train), or drop the sites with gaps there."
            )
    chosen = choose(training, _step(report, 0, 1, []))
    settings = study.settings
    problem = Problem.of(testing.data, testing.criterion, settings.beta, Request(len(chosen.min_gamma.sites)))
    yields = at_common_steps(testing.data, settings.request).mean_capacity_factors
    problem = replace(problem, constraints=replace(problem.constraints, yields=yields))
    scored = (
        result_of(problem, result.method, testing.data.positions(result.sites), problem.unavoidable)
        for result in (chosen.highest_yield, chosen.min_gamma)
    )
    return [chosen, Tradeoff.of(problem, *scored)]


SERIES_READS: dict[Series, tuple[str, ...]] = {
    one_choice: SITING_SETTINGS,
    checked_choice: (*SITING_SETTINGS, "train"),
    over_thresholds: (*(name for name in SITING_SETTINGS if name != "alpha"), "alphas", "train"),
    along_front: SITING_SETTINGS,
    over_sizes: SITING_SETTINGS,
    held_out: (*SITING_SETTINGS, "train"),
}
"""The settings that each series depends on."""


def split_years(study: Study) -> tuple[frozenset[int], frozenset[int]]:
    """The years to choose on, and the others."""
    days = study.data.days_by_year
    years, train = frozenset(days), study.settings.train
    if train is None:
        enough = min(_ENOUGH_DAYS, max(days.values()) / 2)  # A filter or a file may keep only a few weeks of each.
        whole = [year for year in days if days[year] >= enough]
        if len(whole) < 2:
            raise InputError("This check needs data from two years or more: some to choose on, and some to score on.")
        train = frozenset(year for year in years if year <= whole[(len(whole) - 1) // 2])
    if not train < years:
        raise InputError(f"Choose on some of the data’s years ({years_text(years)}), and leave the others for scoring.")
    return train, years - train


def _checked(study: Study, pair: Tradeoff, report: OnProgress, choose: Choose) -> Tradeoff:
    try:
        return replace(pair, held_out=held_out(study, report, choose)[1])
    except InputError as reason:
        return replace(pair, why_not_held_out=str(reason))


def _choose_quickly(study: Study, report: OnProgress, starts: Sequence[SitingResult] = ()) -> Tradeoff:
    """One of many points on a chart gets a fraction of the time, and no proof."""
    if study.settings.method in DEFAULT_SECONDS:
        seconds = study.settings.time_limit or Fraction(DEFAULT_SECONDS["auto"])
        study = study.at(method="search", time_limit=seconds * _QUICK_SHARE)
    return choose(study, report, starts)


def _step(report: OnProgress, number: int, steps: int, done: list[Tradeoff]) -> OnProgress:
    """Reports for one step of a series, which show only the steps that are done."""
    report(number / steps, list(done))
    return lambda share, _: report((number + share) / steps, list(done))


def _unbeaten(problem: Problem, by_yield: SitingResult, results: list[SitingResult]) -> list[Tradeoff]:
    front: list[SitingResult] = []
    for result in sorted(results, key=lambda result: (-result.mean_capacity_factor, result.critical_windows)):
        if not front or result.critical_windows < front[-1].critical_windows:
            front.append(result)
    return [Tradeoff.of(problem, by_yield, result) for result in front]


def recall(series: Series, study: Study) -> list[Tradeoff] | None:
    stored = byte_cache("choices", _MEGABYTES).get(_key(series, study))
    return None if stored is None else from_json(orjson.loads(stored))


def computed(series: Series, study: Study, report: OnProgress) -> list[Tradeoff]:
    """The series from the cache, or else made of choices that are each taken from it where they can be.

    Whoever wants what is being worked out already follows its progress, and takes over if it is stopped.
    """
    cache, key = byte_cache("choices", _MEGABYTES), _key(series, study)

    def report_to_all(share: float, so_far: list[Tradeoff]) -> None:
        cache.put(f"{key} so far", orjson.dumps((share, to_json(so_far))))
        report(share, so_far)

    def make() -> bytes:
        return orjson.dumps(to_json(series(study, report_to_all, choose if series is one_choice else _choose_once)))

    def follow() -> None:
        noted = cache.get(f"{key} so far")
        share, so_far = orjson.loads(noted) if noted else (0, [])
        report(share, from_json(so_far))

    return from_json(orjson.loads(cache.get_or_make(key, make, follow)))


def _choose_once(study: Study, report: OnProgress) -> Tradeoff:
    return computed(one_choice, study, report)[0]


def _key(series: Series, study: Study) -> str:
    data = study.data
    settings = study.settings.query(name for name in SERIES_READS[series] if name not in DEMAND_SETTINGS)
    if study.settings.follows_demand:
        settings += f" {study.demand_threshold.share.key}"
    return f"{series.__name__} {data.fingerprint} {data.sites_fingerprint} {settings}"


def to_json(pairs: list[Tradeoff]) -> list[dict[str, Any]]:
    return [asdict(pair) for pair in pairs]


def from_json(pairs: list[dict[str, Any]]) -> list[Tradeoff]:
    return list(map(Tradeoff.from_json, pairs))
