"""Trying every set. Where a few dozen sites have unrelated weather, no bound saves as much time as it takes."""

import math

import numpy as np

from critwin.compute.bits import Bits, add_row, equal_to, popcount, size_of
from critwin.siting.exact.remainder import Remainder, check_clock
from critwin.siting.exact.splitting import counter_for
from critwin.siting.rules import ROUNDING_ERROR, Choice, RuleArrays, clash
from critwin.siting.run import Run
from critwin.support.kernels import kernel

__all__ = ["compile_enumerating", "seconds_to_try_all", "try_all"]

_WORDS_PER_SECOND = 8e9
_WORDS_PER_CALL = 2 * 10**8
_SET_WORDS, _START_WORDS, _START_PASSES = 30, 1500, 25  # What a set and a start cost beside a set's one pass.


def seconds_to_try_all(remainder: Remainder) -> float:
    """A rough estimate. A start is a set without its last site."""
    sites, words = len(remainder.sites), remainder.words // len(remainder.sites)
    sets, starts = math.comb(sites, remainder.left), math.comb(sites - 1, remainder.left - 1)
    work = sets * (words + _SET_WORDS) + starts * (_START_PASSES * words + _START_WORDS)
    return min(work, 10**30) / _WORDS_PER_SECOND


def try_all(run: Run, remainder: Remainder) -> None:
    """Prove the run's best, or what it is improved to."""
    critical, counter = remainder.packed(run, remainder.windows), counter_for(remainder.tolerated, remainder.left)
    chosen, going = np.arange(remainder.left), True
    while going:
        check_clock(run)
        cutoff = run.critical_windows - remainder.lost
        if _is_better_found(critical, counter, remainder.rules, chosen, cutoff):
            run.offer(remainder.completed(remainder.sites[chosen]))
        going = _advance(chosen, len(critical)) >= 0
    run.prove(run.critical_windows)


def compile_enumerating() -> None:
    masks, zeros = np.zeros((2, 1), np.uint64), np.zeros(2, np.intp)
    _is_better_found(masks, masks, RuleArrays.blank(2), zeros[:1], 0)
    _advance(zeros, 0)


@kernel
def _is_better_found(critical: Bits, counter: Bits, rules: RuleArrays, chosen: Choice, cutoff: int) -> bool:
    """Try the sets from `chosen` on, and leave it at the last one tried: a better one, the very last, or a pause."""
    counters, changed, work = np.empty((len(chosen), *counter.shape), np.uint64), 0, 0
    _copy(counter, counters[0])
    while True:
        for place in range(changed, len(chosen) - 1):
            _copy(counters[place], counters[place + 1])
            add_row(counters[place + 1], critical[chosen[place]])
        spare, brink = cutoff - size_of(counters[-1, -1]), equal_to(counters[-1], 2 ** (len(counter) - 1) - 1)
        for site in range(chosen[-1], len(critical)):
            chosen[-1], row, lost = site, critical[site], 0
            for word in range(len(brink)):
                lost += popcount(row[word] & brink[word])
            if lost < spare and _is_allowed(rules, chosen):
                return True
            work += len(brink) + _SET_WORDS
        work += _START_PASSES * len(brink) + _START_WORDS
        if work > _WORDS_PER_CALL:
            return False
        changed = _advance(chosen, len(critical))
        if changed < 0:
            return False


@kernel
def _advance(chosen: Choice, n_sites: int) -> int:
    """To the next set in dictionary order. The first place that changes; -1, with no change, at the last set."""
    for place in range(len(chosen) - 1, -1, -1):
        if chosen[place] < n_sites - len(chosen) + place:
            chosen[place] += 1
            for later in range(place + 1, len(chosen)):
                chosen[later] = chosen[later - 1] + 1
            return place
    return -1


@kernel
def _is_allowed(rules: RuleArrays, chosen: Choice) -> bool:
    taken, total = np.zeros(len(rules.least), np.int64), ROUNDING_ERROR
    for place, site in enumerate(chosen):
        taken[rules.group[site]] += 1
        total += rules.yields[site]
        for other in chosen[:place]:
            if clash(rules.points, rules.too_close * (1 - ROUNDING_ERROR), site, other):
                return False
    for group in range(len(taken)):
        if not rules.least[group] <= taken[group] <= rules.most[group]:
            return False
    return bool(total >= rules.least_total)


@kernel
def _copy(source: Bits, target: Bits) -> None:
    for plane in range(len(source)):
        for word in range(source.shape[1]):
            target[plane, word] = source[plane, word]
