"""Running a method by name."""

from critwin.siting.elimination import elimination
from critwin.siting.highest_yield import highest_yield
from critwin.siting.problem import Problem
from critwin.siting.result import SitingResult, result_of

__all__ = ["solve"]

_METHODS = {"yield": highest_yield, "elimination": elimination}


def solve(problem: Problem, method: str) -> SitingResult:
    return result_of(problem, method, _METHODS[method](problem))
