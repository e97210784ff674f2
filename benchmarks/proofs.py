"""The time to a proof for five sites, and the most sites that are proven in ten seconds.

Rhode Island is read from ../shared.
"""

import time

from measuring import ROOT, empty_home, synthetic, verdict

import critwin
from critwin.dataset import Dataset
from critwin.siting.result import SitingResult

RHODE_ISLAND = ROOT.parent / "shared" / "data" / "rhode-island" / "capacity_factors.nc"
FIVE_SITES = [
    ("demo, France", 24, 0.35, 0.8),
    ("demo, France", 24, 0.35, 0.6),
    ("demo, all", 24, 0.35, 0.8),
    ("Rhode Island", 24, 0.35, 0.8),
    ("Rhode Island", 24, 0.2, 0.6),
    ("Rhode Island", 168, 0.35, 0.8),
]
SECONDS, GOAL = 10, 10
SIZES = (*range(5, 17), 20, 25, 30, 40, 50)
MISSES_IN_A_ROW = 2  # The work does not rise evenly with n, as the number of sites that must be low jumps.


def timed(
    pool: tuple[Dataset, str], n: int, delta: int, alpha: float, beta: float, **effort
) -> tuple[SitingResult, float]:
    start = time.perf_counter()
    result = critwin.select_sites(pool[0], n, region=pool[1], delta=delta, alpha=alpha, beta=beta, **effort)
    return result, time.perf_counter() - start


def seconds_to_proof(*case, **effort) -> float:
    result, seconds = timed(*case, **effort)
    return seconds if result.status == "optimal" else float("inf")


def cores_busy(pool: tuple[Dataset, str]) -> float:
    start = time.process_time()
    _, seconds = timed(pool, GOAL, 24, 0.35, 0.8, method="exact", time_limit=SECONDS)
    return (time.process_time() - start) / seconds


def frontier(name: str, pool: tuple[Dataset, str], beta: float) -> None:
    proven, misses, seen = 0, 0, []
    for n in SIZES:
        result, seconds = timed(pool, n, 24, 0.35, beta, method="exact", time_limit=SECONDS)
        if result.status == "optimal":
            proven, misses = n, 0
            seen.append(f"{n} in {seconds:.1f} s")
        else:
            misses += 1
            seen.append(f"{n} with a gap of {result.gap:.1%}")
        if misses == MISSES_IN_A_ROW:
            break
    verdict(f"Most sites proven: {name}, β = {beta}", proven, least=GOAL)
    print(" ", ", ".join(seen), flush=True)


def main() -> None:
    demo = critwin.load("demo")
    pools = {
        "demo, France": (demo, "France"),
        "demo, all": (demo, "all"),
        "Rhode Island": (critwin.load(RHODE_ISLAND), "all"),
        "2,000 sites": (synthetic(2000), "all"),
    }
    timed(pools["demo, France"], 3, 12, 0.35, 0.6)  # Compiling is not timed.
    verdict(
        "Seconds for auto to prove the first view", seconds_to_proof(pools["demo, France"], 5, 24, 0.35, 0.8), most=2
    )
    for name, *case in FIVE_SITES:
        verdict(f"Seconds to a proof: {name}, {case}", seconds_to_proof(pools[name], 5, *case, method="exact"), most=5)
    verdict("Cores busy in a proof of 10 s", cores_busy(pools["demo, all"]), least=1.6)
    for name, pool in pools.items():
        for beta in (0.6, 0.8, 1):
            frontier(name, pool, beta)
    result, seconds = timed((synthetic(20_000), "all"), 5, 24, 0.35, 0.8, method="exact")
    print(f"Five of 20,000 sites at β = 0.8: {result.status}, a gap of {result.gap:.1%}, after {seconds:.0f} s")


if __name__ == "__main__":
    with empty_home("synthetic data, and Rhode Island's"):
        main()
