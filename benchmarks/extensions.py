"""The heat map and the other measures and thresholds, on the demo."""

from itertools import count

from measuring import empty_home, seconds, verdict

import critwin


def main() -> None:
    data, fresh = critwin.load("demo"), count(25)

    def new_mask(**options: str) -> float:
        return seconds(lambda: critwin.criticality(data, next(fresh), 0.35, **options), 11)

    mean = new_mask()
    for measure in ("median", "p90"):
        verdict(f"A {measure} mask over the mean's", new_mask(measure=measure) / mean, most=3)
    for threshold in ("site-mean", "site-quantile"):
        print(f"A mask with {threshold} over the mean's: {new_mask(threshold=threshold) / mean:.2g}")
    critwin.sensitivity(data, 2, 0.3, beta=0.8)  # Compiles the kernel.
    verdict("Seconds for a 10 x 10 heat map of all sites", seconds(lambda: critwin.sensitivity(data, beta=0.8)), most=2)
    print(f"With the median: {seconds(lambda: critwin.sensitivity(data, beta=0.8, measure='median')):.2g} s")


if __name__ == "__main__":
    with empty_home():
        main()
