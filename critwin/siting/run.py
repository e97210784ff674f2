"""One attempt at a problem: its clock, and the best choice and bound so far."""

import time
from collections.abc import Callable

import numpy as np

from critwin.siting.problem import Problem
from critwin.siting.request import Effort
from critwin.siting.result import SitingResult, result_of
from critwin.siting.rules import Choice

__all__ = ["Run", "Watch", "unwatched"]

Watch = Callable[[float, SitingResult], None]
"""Called a few times a second with the share of the time used and the best result so far. May raise, to stop."""

_WATCH_SECONDS = 0.2


def unwatched(share: float, best: SitingResult) -> None:
    """Report nothing."""


class Run:
    """Methods hand in what they find, and the run keeps the best: fewest critical windows, then most yield."""

    def __init__(self, problem: Problem, effort: Effort, start: Choice, watch: Watch = unwatched) -> None:
        self.problem, self.effort, self._watch = problem, effort, watch
        self._began, self._watched = time.monotonic(), -np.inf
        self.best, self.critical_windows = start, problem.critical_windows(start)
        self.lower_bound = problem.unavoidable

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        return self.effort.seconds - self.elapsed

    @property
    def proven(self) -> bool:
        return self.critical_windows <= self.lower_bound

    def offer(self, choice: Choice) -> None:
        """Keep a choice if it is allowed and better. It is scored afresh: no method's own count is trusted."""
        rules = self.problem.constraints
        if rules.allows(choice):
            critical = self.problem.critical_windows(choice)
            if (critical, -rules.yields[choice].sum()) < (self.critical_windows, -rules.yields[self.best].sum()):
                self.best, self.critical_windows = choice.copy(), critical

    def prove(self, lower_bound: int) -> None:
        """Record that no allowed choice has fewer critical windows than this."""
        self.lower_bound = max(self.lower_bound, lower_bound)

    def tick(self) -> None:
        """Let the watcher see the run, or stop it. Methods call this at least every tenth of a second."""
        if self._watch is not unwatched and self.elapsed - self._watched >= _WATCH_SECONDS:
            self._watched = self.elapsed
            self._watch(min(self.elapsed / self.effort.seconds, 0.99), self.result())
            self._began += self.elapsed - self._watched  # A busy server may have held the run up.

    def result(self) -> SitingResult:
        return result_of(self.problem, self.effort.method, self.best, self.lower_bound)
