"""A new (δ, α) to its whole Γ-vs-β curves, from a process's second on, against bottleneck and a plain pass."""

import statistics

import bottleneck
import numpy as np
from measuring import empty_home, peak_gigabytes, seconds, synthetic, verdict
from numpy.typing import NDArray

import critwin
from critwin.dataset import FULL_OUTPUT, Dataset

BETAS = np.arange(101) / 100
MOVES = [(24, 0.35), (24, 0.3), (48, 0.3), (72, 0.3), (72, 0.2), (168, 0.2), (168, 0.35), (336, 0.35), (6, 0.35)]


def curve(critical: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Γ for each number of sites, from window by site."""
    exactly = np.bincount(critical.sum(axis=1), minlength=critical.shape[1] + 1)
    return np.cumsum(exactly[::-1])[::-1] / len(critical)


def with_bottleneck(by_site: NDArray[np.float32], delta: int, alpha: float) -> NDArray[np.float64]:
    return curve((bottleneck.move_mean(by_site, delta, axis=1)[:, delta - 1 :] <= alpha).T)


def with_numpy(levels: NDArray[np.uint16], delta: int, alpha: float) -> NDArray[np.float64]:
    sums = np.zeros((len(levels) + 1, levels.shape[1]), np.uint32)
    np.cumsum(levels, axis=0, out=sums[1:])
    return curve(sums[delta:] - sums[:-delta] <= round(alpha * FULL_OUTPUT * delta))


def first_moves(data: Dataset) -> tuple[float, float]:
    """The median seconds of a move and of a pass, taken in turn. The first move also loads the kernels."""
    critwin.criticality(data, 12, 0.35, BETAS)
    ours, passes = [], []
    for move in MOVES:
        ours.append(seconds(lambda move=move: critwin.criticality(data, *move, BETAS)))
        passes.append(seconds(data.levels.max))
    print(f"{data.n_sites:,} sites, each move in ms:", *(f"{1000 * each:.0f}" for each in ours))
    return statistics.median(ours), statistics.median(passes)


def main() -> None:
    data = synthetic(2000)
    ours, one_pass = first_moves(data)
    verdict("Peak memory, GB", peak_gigabytes(), most=1.5)
    verdict(f"{1000 * ours:.0f} ms, over one pass's {1000 * one_pass:.0f} ms", ours / one_pass, most=2.5)
    by_site = np.ascontiguousarray((data.levels / np.float32(FULL_OUTPUT)).T)
    plain = statistics.median(seconds(lambda move=move: with_bottleneck(by_site, *move)) for move in MOVES)
    verdict(f"Times as fast as bottleneck's {1000 * plain:.0f} ms", plain / ours, least=12)
    exact = critwin.criticality(data, *MOVES[0], BETAS).sel(region="all")
    assert np.array_equal(with_numpy(data.levels, *MOVES[0])[::20], exact)
    ours, one_pass = first_moves(critwin.load("demo"))
    verdict(f"The demo: {1000 * ours:.0f} ms, over one pass's {1000 * one_pass:.0f} ms", ours / one_pass, most=2.5)


if __name__ == "__main__":
    with empty_home():
        main()
