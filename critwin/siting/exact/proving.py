"""A proven optimum or, at the time limit, a valid lower bound.

Each engine wins somewhere. Branching over a tree of similar sites proves small sets at any β. A Lagrangian bound is
often the whole proof at β = 1, and the best bound for large sets. HiGHS closes the small gaps that it leaves of those.
Trying every set is quickest among a few unrelated sites.
"""

import math
from contextlib import ExitStack, closing, suppress

import numpy as np

from critwin.siting.exact.bound import Relaxation, compile_bound, relax
from critwin.siting.exact.branching import Branching, compile_branching, fits_in_memory
from critwin.siting.exact.enumerating import compile_enumerating, seconds_to_try_all, try_all
from critwin.siting.exact.highs import Highs
from critwin.siting.exact.remainder import OutOfTime, Remainder, compile_remainder
from critwin.siting.run import Run

__all__ = ["compile_kernels", "exact"]

# These only share out the time: no bound's validity rests on them. Sites are those left to choose, words are
# `Remainder.words`, and shares are of the time that remains.
_BOUND_SHARE = 0.5  # The bound stalls far sooner, except on problems too large for anything else.
_WEAK_BOUND_SHARE = 0.1  # For `auto`, where the bound is too weak to prove and there is no time for a tree.

_FEW_SITES, _FEW_WORDS = 6, 5e6  # With so few, branching seldom needs the bound, and runs before it.
_HEAD_START_SHARE = 0.5  # For so long.
_HOPEFUL_GAP = 0.3  # If it has narrowed the gap to this by then, it keeps the rest of the time too.
_SITES_IN_REACH, _SETS_IN_REACH = 12, 1e14  # Within either, branching starts even if few seconds are left.
_TREE_WORDS_PER_SECOND = 4e6  # Of the time left: building the tree must leave time to use it.

_TRYING_SHARE = 0.4  # Every set is tried if that should take no more than this.
_TRIED_AT_ONCE_SECONDS = 0.1  # If it is this quick, branching does not get its chance first.

_HIGHS_WAITS_SECONDS = 0.5  # HiGHS takes a core from the branching, which therefore runs alone at first.
_HIGHS_WAITS_SECONDS_IF_SMALL = 10.0  # Within `_SITES_IN_REACH`, where branching is likely to finish.
_HIGHS_NEEDS_SECONDS = 2.0  # With less left, its process is not started.
_MOST_WORDS_FOR_HIGHS = 2**23  # 64 MB of masks, which are copied to that process.
_POLL_SECONDS = 0.02


def compile_kernels() -> None:
    compile_remainder()
    compile_bound()
    compile_branching()
    compile_enumerating()


def exact(run: Run) -> None:
    """Prove or improve `run.best` in the time that remains. However this ends, the engines are stopped."""
    with suppress(OutOfTime), ExitStack() as engines:
        remainder = Remainder.of(run, np.flatnonzero(~run.problem.constraints.required))
        if _is_settled(run, remainder):
            return
        branching = None
        if _branches_first(run, remainder):
            branching = engines.enter_context(closing(Branching(run, remainder)))
            _branch(run, branching, _HEAD_START_SHARE * run.remaining)
            if run.result().gap < _HOPEFUL_GAP:
                _branch(run, branching, math.inf)
        if run.proven:
            return
        relaxation = relax(run, remainder, _bound_share(run, remainder) * run.remaining)
        remainder = relaxation.remainder
        if _is_settled(run, remainder):
            return
        if _can_try_all(run, remainder):
            _try_all(run, remainder)
            return
        if not branching and _can_branch(run, remainder):
            branching = engines.enter_context(closing(Branching(run, remainder)))
        _race(run, relaxation, branching)


def _is_settled(run: Run, remainder: Remainder) -> bool:
    """The run's best is among the remainder's choices, so it is optimal if no window depends on the choice."""
    run.prove(remainder.lost)
    return run.proven


def _has_weak_bound(remainder: Remainder) -> bool:
    """The Lagrangian bound is strong where one producing site saves any window, as at β = 1."""
    return bool(remainder.wanted.max() > 1)


def _branches_first(run: Run, remainder: Remainder) -> bool:
    is_for_branching = _can_branch(run, remainder) and not _can_try_all(run, remainder)
    is_small = remainder.left <= _FEW_SITES and remainder.words <= _FEW_WORDS
    return is_for_branching and is_small and _has_weak_bound(remainder)


def _bound_share(run: Run, remainder: Remainder) -> float:
    is_hopeless = _has_weak_bound(remainder) and not _has_time_for_tree(run, remainder)
    return _WEAK_BOUND_SHARE if is_hopeless and run.effort.method == "auto" else _BOUND_SHARE


def _has_time_for_tree(run: Run, remainder: Remainder) -> bool:
    return remainder.words <= _TREE_WORDS_PER_SECOND * run.remaining


def _can_branch(run: Run, remainder: Remainder) -> bool:
    is_in_reach = remainder.left <= _SITES_IN_REACH or math.comb(len(remainder.sites), remainder.left) <= _SETS_IN_REACH
    is_worth_trying = is_in_reach or run.remaining > _HIGHS_NEEDS_SECONDS
    return is_worth_trying and fits_in_memory(remainder) and _has_time_for_tree(run, remainder)


def _can_try_all(run: Run, remainder: Remainder) -> bool:
    return seconds_to_try_all(remainder) <= _TRYING_SHARE * run.remaining


def _try_all(run: Run, remainder: Remainder) -> None:
    """Branching has its chance first, as it is far quicker if the sites are alike after all."""
    seconds = seconds_to_try_all(remainder)
    if seconds > _TRIED_AT_ONCE_SECONDS and _can_branch(run, remainder):
        with closing(Branching(run, remainder)) as branching:
            _branch(run, branching, seconds / 2)
    if not run.proven:
        try_all(run, remainder)


def _branch(run: Run, branching: Branching, seconds: float) -> None:
    until = run.elapsed + seconds
    while not run.proven and run.elapsed < until:
        branching.poll()


def _race(run: Run, relaxation: Relaxation, branching: Branching | None) -> None:
    """Branching alone, then beside HiGHS, and alone again if that gives up."""
    remainder = relaxation.remainder
    if branching:
        is_small = remainder.left <= _SITES_IN_REACH
        _branch(run, branching, _HIGHS_WAITS_SECONDS_IF_SMALL if is_small else _HIGHS_WAITS_SECONDS)
    if not run.proven and run.remaining > _HIGHS_NEEDS_SECONDS and remainder.words <= _MOST_WORDS_FOR_HIGHS:
        with closing(Highs(run, relaxation)) as highs:
            while not run.proven and highs.poll(0 if branching else _POLL_SECONDS):
                if branching:
                    branching.poll()
    if branching:
        _branch(run, branching, math.inf)
