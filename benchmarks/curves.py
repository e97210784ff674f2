"""A new (δ, α) to its whole Γ-vs-β curves, at 2,000 sites by 87,672 hours, against plainer ways."""

from itertools import count

import bottleneck
import numpy as np
import xarray as xr
from measuring import empty_home, peak_gigabytes, seconds, synthetic, verdict
from numpy.typing import NDArray

import critwin
from critwin.dataset import FULL_OUTPUT

DELTA, ALPHA = 168, 0.35
BETAS = np.arange(101) / 100


def curve(critical: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Γ for each number of sites, from window by site."""
    exactly = np.bincount(critical.sum(axis=1), minlength=critical.shape[1] + 1)
    return np.cumsum(exactly[::-1])[::-1] / len(critical)


def with_xarray(values: NDArray[np.float32]) -> NDArray[np.float64]:
    with xr.set_options(use_bottleneck=False):
        means = xr.DataArray(values, dims=("time", "site")).rolling(time=DELTA).mean()
    return curve(means.to_numpy()[DELTA - 1 :] <= ALPHA)


def with_bottleneck(by_site: NDArray[np.float32]) -> NDArray[np.float64]:
    return curve((bottleneck.move_mean(by_site, DELTA, axis=1)[:, DELTA - 1 :] <= ALPHA).T)


def with_numpy(levels: NDArray[np.uint16]) -> NDArray[np.float64]:
    sums = np.zeros((len(levels) + 1, levels.shape[1]), np.uint32)
    np.cumsum(levels, axis=0, out=sums[1:])
    return curve(sums[DELTA:] - sums[:-DELTA] <= round(ALPHA * FULL_OUTPUT * DELTA))


def main() -> None:
    data = synthetic(2000)
    exact = critwin.criticality(data, DELTA, ALPHA, BETAS).sel(region="all")
    fresh = count(1)

    def new_pair() -> None:
        number = next(fresh)
        critwin.criticality(data, DELTA + number, ALPHA + number / 1000, BETAS)

    seconds(new_pair, 15)  # Fills the masks' share of memory, as a few moves of a slider do.
    ours = seconds(new_pair, 21)
    verdict("Peak memory, GB", peak_gigabytes(), most=1.5)
    one_pass = seconds(data.levels.max, 9)
    assert np.array_equal(with_numpy(data.levels)[::20], exact)
    values = data.levels / np.float32(FULL_OUTPUT)
    by_site = np.ascontiguousarray(values.T)
    plain = {
        "numpy": seconds(lambda: with_numpy(data.levels), 3),
        "bottleneck": seconds(lambda: with_bottleneck(by_site), 3),
    }
    rolling = seconds(lambda: with_xarray(values))
    times = {"critwin": ours, "one pass": one_pass, **plain, "xarray": rolling}
    print(", ".join(f"{name} {time * 1000:,.0f} ms" for name, time in times.items()))
    verdict("Times as fast as xarray's rolling mean", rolling / ours, least=80)
    verdict("Times as fast as the better of numpy and bottleneck", min(plain.values()) / ours, least=10)
    verdict("Time over one pass", ours / one_pass, most=3)


if __name__ == "__main__":
    with empty_home():
        main()
