"""Critical windows and time of each way to choose sites, at equal time limits."""

import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
from measuring import empty_home, synthetic, verdict
from siting_rivals import annealing, forward_greedy, plain_highs

import critwin
from critwin.compute.criterion import Criterion
from critwin.dataset import Dataset
from critwin.siting.problem import Problem
from critwin.siting.request import Effort, Request
from critwin.siting.rules import Choice
from critwin.siting.solve import solve

SECONDS = 10


def ours(method: str, problem: Problem, seconds: float) -> Choice:
    sites = solve(problem, Effort(method, Fraction(seconds))).sites
    return np.searchsorted(problem.constraints.candidates, problem.data.positions(sites))


METHODS: dict[str, Callable[[Problem, float], Choice | None]] = {
    "search": partial(ours, "search"),
    "Algorithm 1": partial(ours, "elimination"),
    "forward greedy (ours)": forward_greedy,
    "annealing (ours)": annealing,
    "plain HiGHS": plain_highs,
}


def problem_of(data: Dataset, n: int, delta: int, alpha: str, beta: str, region: str = "all") -> Problem:
    return Problem.of(data, Criterion.of(delta, alpha), Fraction(beta), Request(n, region))


def contest(data: Dataset, *case: object) -> None:
    counts = {}
    for name, method in METHODS.items():
        problem, start = problem_of(data, *case), time.perf_counter()
        if not counts:
            print(f"\n{case[0]} of {len(problem.bits):,} sites, δ = {case[1]} h, α = {case[2]}, β = {case[3]}")
        choice = method(problem, SECONDS)
        if choice is None:
            print(f"  {name:22} no set in time, or too large to build")
            continue
        counts[name] = count = problem.critical_windows(choice)
        gamma = count / problem.mask.windows.count
        print(f"  {name:22} {count:7,} windows, Γ = {gamma:6.2%}, {time.perf_counter() - start:5.1f} s", flush=True)
    verdict("  search over the best of the others", counts.pop("search") / min(counts.values()), most=1)


def main() -> None:
    demo, tiny = critwin.load("demo"), synthetic(30, 500)
    for method in list(METHODS.values())[:-1]:  # Compiling is not timed.
        method(problem_of(tiny, 5, 1, "0.3", "1"), 0.1)
    contest(demo, 5, 168, "0.35", "1", "France")
    contest(demo, 20, 24, "0.2", "0.7", "France")
    contest(synthetic(200, 8760), 20, 24, "0.2", "0.7")
    contest(demo, 100, 1, "0.3", "0.5")
    contest(synthetic(10_000), 500, 24, "0.3", "0.5")


if __name__ == "__main__":
    with empty_home():
        main()
