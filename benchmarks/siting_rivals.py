"""Other ways to choose sites, written for this benchmark: none is anyone else's code."""

import multiprocessing
import time
from multiprocessing.connection import Connection

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits, add_row, count_planes, equal_to, popcount, remove_row
from critwin.compute.gamma import sites_needed
from critwin.siting.problem import Problem
from critwin.siting.rules import Choice

ITERATIONS, NEIGHBOURS = 2000, 500
MOST_MILP_ENTRIES = 10**8


def forward_greedy(problem: Problem, seconds: float) -> Choice:
    """Add the site that leaves the lowest Γ, at the problem's β of the sites so far."""
    planes, chosen = np.zeros((problem.constraints.n.bit_length(), problem.bits.shape[1]), np.uint64), list[int]()
    for size in range(1, problem.constraints.n + 1):
        losses = _overlaps(problem.bits, equal_to(planes, sites_needed(problem.beta, size) - 1))
        losses[chosen] = 2**62
        chosen.append(int(losses.argmin()))
        add_row(planes, problem.bits[chosen[-1]])
    return np.array(chosen)


def annealing(problem: Problem, seconds: float) -> Choice:
    """From a random set: 2,000 iterations, each the best of 500 random swaps, at a temperature of 100 exp(-10 i/2000).

    It scores swaps on the bit masks, so it is far faster than a recount would be. It runs again while time remains.
    """
    rng, deadline, found = np.random.default_rng(0), time.monotonic() + seconds, []
    while time.monotonic() < deadline:
        order, n = rng.permutation(len(problem.bits)), problem.constraints.n
        planes, change, best = count_planes(problem.bits, order[:n]), 0, (0, order[:n].copy())
        for iteration in range(ITERATIONS):
            leaving, entering = rng.integers(n, size=NEIGHBOURS), rng.integers(n, len(order), size=NEIGHBOURS)
            short, reached = equal_to(planes, problem.needed - 1), equal_to(planes, problem.needed)
            changes = _changes(problem.bits, short, reached, order[leaving], order[entering])
            pick = changes.argmin()
            if changes[pick] <= -100 * np.exp(-10 * iteration / ITERATIONS) * np.log(rng.random()):
                remove_row(planes, problem.bits[order[leaving[pick]]])
                add_row(planes, problem.bits[order[entering[pick]]])
                order[[leaving[pick], entering[pick]]] = order[[entering[pick], leaving[pick]]]
                if (change := change + changes[pick]) < best[0]:
                    best = change, order[:n].copy()
            if time.monotonic() > deadline:
                break
        found.append(best[1])
    return min(found, key=problem.critical_windows)


def plain_highs(problem: Problem, seconds: float) -> Choice | None:
    """The textbook MILP, a row per window, stopped from outside. None if it has no set by then, or is too large."""
    windows = len(problem.mask.windows.judged)
    if len(problem.bits) * windows > MOST_MILP_ENTRIES:
        return None
    ours, theirs = multiprocessing.Pipe()
    flags = np.unpackbits(problem.bits.view(np.uint8), axis=-1, count=windows, bitorder="little").view(np.bool_)
    arguments = (flags, problem.constraints.n, problem.needed, theirs)
    solver = multiprocessing.get_context("spawn").Process(target=_solve_milp, args=arguments)
    solver.start()
    ours.recv()  # Building the model is not charged.
    deadline, best = time.monotonic() + seconds, None
    while ours.poll(max(deadline - time.monotonic(), 0)) and (chosen := ours.recv()) is not None:
        best = chosen
    solver.kill()
    solver.join()
    return best


def _solve_milp(critical: NDArray[np.bool_], n: int, needed: int, pipe: Connection) -> None:
    import highspy
    from scipy import sparse

    sites, windows = critical.shape
    columns, highs = sites + windows, highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    highs.changeColsCost(windows, np.arange(sites, columns), np.ones(windows))
    highs.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
    rows = sparse.hstack([sparse.csr_array(critical.T), (needed - 1 - n) * sparse.eye_array(windows)], format="csr")
    lowest, highest = np.full(windows, -np.inf), np.full(windows, needed - 1.0)
    highs.addRows(windows, lowest, highest, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    highs.addRow(n, n, sites, np.arange(sites), np.ones(sites))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: pipe.send(np.flatnonzero(np.asarray(event.data_out.mip_solution)[:sites] > 0.5))
    )
    pipe.send("built")
    highs.run()
    pipe.send(None)


@njit(cache=True)
def _overlaps(bits: Bits, windows: Bits) -> NDArray[np.int64]:
    overlaps = np.zeros(len(bits), np.int64)
    for site in range(len(bits)):
        for word in range(len(windows)):
            overlaps[site] += popcount(bits[site, word] & windows[word])
    return overlaps


@njit(cache=True)
def _changes(bits: Bits, short: Bits, reached: Bits, leaving: Choice, entering: Choice) -> NDArray[np.int64]:
    changes = np.zeros(len(leaving), np.int64)
    for swap in range(len(leaving)):
        old, new, change = bits[leaving[swap]], bits[entering[swap]], 0
        for word in range(len(short)):
            change += popcount(short[word] & new[word] & ~old[word]) - popcount(reached[word] & old[word] & ~new[word])
        changes[swap] = change
    return changes
