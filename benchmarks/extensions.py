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

    def heat_map(**options: str) -> float:
        critwin.sensitivity(data, 2, 0.3, beta=0.8, **options)  # Compiles the kernels.
        return seconds(lambda: critwin.sensitivity(data, beta=0.8, **options))

    verdict("Seconds for a 10 x 10 heat map of all sites", plain := heat_map(), most=2)
    verdict("With site-quantile, over that", heat_map(threshold="site-quantile") / plain, most=5)
    print(f"With the median, over that: {heat_map(measure='median') / plain:.2g}")
    verdict("With both, over that", heat_map(measure="median", threshold="site-quantile") / plain, most=5)


if __name__ == "__main__":
    with empty_home():
        main()
