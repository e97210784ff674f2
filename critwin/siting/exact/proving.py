"""A proven optimum or, at the time limit, a valid lower bound.

Each engine wins somewhere. Branching over a tree of similar sites proves small sets at any β. A Lagrangian bound is
often the whole proof at β = 1, and the best bound for large sets. HiGHS closes the small gaps that it leaves of those.
"""

import math
from contextlib import ExitStack, closing, suppress

import numpy as np

from critwin.siting.exact.bound import Relaxation, compile_bound, relax
from critwin.siting.exact.branching import Branching, compile_branching, fits_in_memory
from critwin.siting.exact.highs import Highs
from critwin.siting.exact.remainder import OutOfTime, Remainder, compile_remainder
from critwin.siting.run import Run

__all__ = ["compile_kernels", "exact"]

_BOUND_SHARE = 0.5  # Of the time. The bound stalls far sooner, except on problems too large for anything else.
_WEAK_BOUND_SHARE = 0.1  # For `auto`, where the bound is too weak to prove and branching is out of the question.
_FEW_SITES = 6  # Branching needs no help with so few.
_SITES_IN_REACH = 12  # It proves more only where the bound has ruled out most candidates, and so most sets.
_SETS_IN_REACH = 1e14
_TREE_WORDS_PER_SECOND = 3e6  # Of masks. Building the tree must leave time to use it.
_HIGHS_WAITS_SECONDS, _HIGHS_WAITS_SECONDS_IF_SMALL = 0.5, 10.0  # It takes a core from the branching.
_HIGHS_NEEDS_SECONDS, _MOST_WORDS_FOR_HIGHS, _POLL_SECONDS = 2.0, 2**23, 0.02


def compile_kernels() -> None:
    """Compile or load the kernels."""
    compile_remainder()
    compile_bound()
    compile_branching()


def exact(run: Run) -> None:
    """Prove or improve `run.best` in the time that remains."""
    with suppress(OutOfTime):
        remainder = Remainder.of(run, np.flatnonzero(~run.problem.constraints.required))
        if _is_settled(run, remainder):
            return
        relaxation = _relaxed(run, remainder)
        if not _is_settled(run, relaxation.remainder):
            _race(run, relaxation)


def _relaxed(run: Run, remainder: Remainder) -> Relaxation:
    share = _BOUND_SHARE
    if remainder.wanted.max() > 1:
        if remainder.left <= _FEW_SITES and _can_branch(run, remainder):
            return Relaxation(remainder, np.zeros(len(remainder.windows), np.float32))
        if run.effort.method == "auto" and not _has_time_for_tree(run, remainder):
            share = _WEAK_BOUND_SHARE
    return relax(run, remainder, share * run.remaining)


def _is_settled(run: Run, remainder: Remainder) -> bool:
    """The run's best is among the remainder's choices, so it is optimal if no window depends on the choice."""
    run.prove(remainder.lost)
    return run.proven


def _has_time_for_tree(run: Run, remainder: Remainder) -> bool:
    return remainder.words <= _TREE_WORDS_PER_SECOND * run.effort.seconds


def _can_branch(run: Run, remainder: Remainder) -> bool:
    return fits_in_memory(remainder) and _has_time_for_tree(run, remainder)


def _race(run: Run, relaxation: Relaxation) -> None:
    """Run the engines that can take the problem until one has a proof. However this ends, they are stopped."""
    remainder = relaxation.remainder
    is_small = remainder.left <= _SITES_IN_REACH
    is_in_reach = is_small or math.comb(len(remainder.sites), remainder.left) <= _SETS_IN_REACH
    with ExitStack() as engines:
        branching = None
        if _can_branch(run, remainder) and (is_in_reach or run.remaining > _HIGHS_NEEDS_SECONDS):
            branching = engines.enter_context(closing(Branching(run, remainder)))
            alone_until = run.elapsed + (_HIGHS_WAITS_SECONDS_IF_SMALL if is_small else _HIGHS_WAITS_SECONDS)
            while not run.proven and run.elapsed < alone_until:
                branching.poll()
        if not run.proven and run.remaining > _HIGHS_NEEDS_SECONDS and remainder.words <= _MOST_WORDS_FOR_HIGHS:
            highs = engines.enter_context(closing(Highs(run, relaxation)))
            while not run.proven and highs.poll(0 if branching else _POLL_SECONDS):
                if branching:
                    branching.poll()
        while branching and not run.proven:
            branching.poll()
