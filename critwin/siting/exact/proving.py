"""A proven optimum or, at the time limit, a valid lower bound.

A Lagrangian bound comes first: at β = 1 it is often the whole proof, or rules out most sites. Branch and bound takes
on the sites that remain, and HiGHS joins it if that takes long.
"""

import math
from contextlib import ExitStack, closing, suppress

import numpy as np

from critwin.siting.exact.bound import Relaxation, compile_bound, relax
from critwin.siting.exact.branching import Branching, compile_branching, fits_in_memory
from critwin.siting.exact.highs import Highs
from critwin.siting.exact.remainder import OutOfTime, Remainder, check_clock, compile_remainder
from critwin.siting.run import Run

__all__ = ["compile_kernels", "exact"]

_POLL_SECONDS = 0.02
_BOUND_SHARE = 0.8  # Of the time. The bound stalls far sooner, except on problems too large for anything else.
_AUTO_BOUND_SHARE = 0.5
_HIGHS_WAITS_SECONDS = 0.5  # Most proofs are over by then, in less time than the solver takes to start.
_HIGHS_NEEDS_SECONDS = 2.0

# The most sets that `auto` tries to branch over. Where a window wants several producing sites, bounds prune far less.
_SETS_IN_REACH, _SETS_IN_REACH_WITH_WEAK_BOUNDS = 1e14, 1e9


def compile_kernels() -> None:
    """Compile or load the kernels."""
    compile_remainder()
    compile_bound()
    compile_branching()


def exact(run: Run) -> None:
    """Prove or improve `run.best` in the time that remains."""
    in_a_hurry = run.effort.method == "auto"
    with suppress(OutOfTime):
        remainder = Remainder.of(run, np.flatnonzero(~run.problem.constraints.required))
        if _is_settled(run, remainder):
            return
        relaxation = relax(run, remainder, run.remaining * (_AUTO_BOUND_SHARE if in_a_hurry else _BOUND_SHARE))
        remainder = relaxation.remainder
        if _is_settled(run, remainder) or not fits_in_memory(remainder):
            return
        if not in_a_hurry or run.remaining > _HIGHS_NEEDS_SECONDS or _is_in_reach(remainder):
            _race(run, relaxation)


def _is_settled(run: Run, remainder: Remainder) -> bool:
    """The run's best is among the remainder's choices, so it is optimal if no window depends on the choice."""
    run.prove(remainder.lost)
    return run.proven


def _is_in_reach(remainder: Remainder) -> bool:
    most = _SETS_IN_REACH if remainder.wanted.max() == 1 else _SETS_IN_REACH_WITH_WEAK_BOUNDS
    return math.comb(len(remainder.sites), remainder.left) <= most


def _race(run: Run, relaxation: Relaxation) -> None:
    """Run the engines until one has a proof. However this ends, they are stopped."""
    with ExitStack() as engines:
        branching = engines.enter_context(closing(Branching(run, relaxation)))
        highs_due, highs = run.elapsed + _HIGHS_WAITS_SECONDS, None
        while branching.poll(_POLL_SECONDS) and not run.proven:
            check_clock(run)
            if highs:
                highs.poll(0)
            elif run.elapsed > highs_due and run.remaining > _HIGHS_NEEDS_SECONDS:
                highs = engines.enter_context(closing(Highs(run, relaxation)))
