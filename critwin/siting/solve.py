"""Running a method by name, and setting its choice against the highest-yield sites."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from critwin.siting.elimination import can_eliminate, compile_elimination, elimination
from critwin.siting.exact import proving
from critwin.siting.highest_yield import highest_yield
from critwin.siting.problem import Problem
from critwin.siting.request import DEFAULT_SECONDS, Effort
from critwin.siting.result import SitingResult, result_of
from critwin.siting.rules import Choice
from critwin.siting.run import Run, Watch, unwatched
from critwin.siting.search import tabu
from critwin.siting.search.walking import compile_walk
from critwin.siting.tradeoff import Tradeoff

__all__ = ["solve", "tradeoff"]

_BASELINES = {"yield": lambda problem: highest_yield(problem.constraints), "elimination": elimination}
_SEARCH_SHARE = {"search": 1.0, "auto": 0.5, "exact": 0.1}
_TIE_SECONDS = 0.2
_SMALL_SET = 10


def solve(
    problem: Problem, effort: Effort, watch: Watch = unwatched, starts: Iterable[SitingResult] = ()
) -> SitingResult:
    """The method's choice. A method with a time limit does no worse than the baselines, or any of `starts`."""
    if effort.method not in DEFAULT_SECONDS:
        return result_of(problem, effort.method, _baseline(problem, effort.method), problem.unavoidable)
    first = _baseline(problem, "yield")
    if watch is not unwatched:
        watch(0, result_of(problem, effort.method, first, problem.unavoidable))
    _compile(with_exact=effort.method != "search")
    _ = problem.masks.by_window  # As much a part of the mask as its bits, and so before the clock starts.
    run = Run(problem, effort, first, watch)
    if can_eliminate(problem.constraints):
        run.offer(_baseline(problem, "elimination"))
    for start in starts:
        run.offer(np.flatnonzero(np.isin(problem.constraints.candidates, problem.data.positions(start.sites))))
    tabu.search(run, _search_seconds(problem, effort))
    if effort.method != "search" and not run.proven:
        searched = run.best
        proving.exact(run)
        if run.best is not searched:  # The proof takes no notice of yield, so the search settles ties.
            tabu.search(run, _TIE_SECONDS)
    return run.result()


def _search_seconds(problem: Problem, effort: Effort) -> float:
    """The proof of a small set is soon done, and finds whatever a brief search has missed."""
    seconds = _SEARCH_SHARE[effort.method] * effort.seconds
    is_small = problem.constraints.n - problem.constraints.required.sum() <= _SMALL_SET
    return min(seconds, tabu.BRIEF_SECONDS) if effort.method == "exact" and is_small else seconds


def _baseline(problem: Problem, method: str) -> Choice:
    if method not in problem.baselines:
        problem.baselines[method] = _BASELINES[method](problem)
    return problem.baselines[method]


@cache
def _compile(with_exact: bool) -> None:
    """Before the clock starts: the first run after installing would otherwise spend its time limit compiling."""
    compile_elimination()
    compile_walk()
    if with_exact:
        proving.compile_kernels()


def tradeoff(
    problem: Problem, effort: Effort, watch: Callable[[float, Tradeoff], None], starts: Iterable[SitingResult] = ()
) -> Tradeoff:
    by_yield = solve(problem, Effort("yield"))

    def beside_baselines(best: SitingResult) -> Tradeoff:
        pair = Tradeoff.of(problem, by_yield, best)
        if effort.method in DEFAULT_SECONDS and "elimination" in problem.baselines:
            return replace(pair, elimination=solve(problem, Effort("elimination")))
        return pair

    return beside_baselines(solve(problem, effort, lambda share, best: watch(share, beside_baselines(best)), starts))
