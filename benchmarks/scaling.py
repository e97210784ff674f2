"""Curves, 500 chosen sites and the dashboard at 5,000 and at 20,000 sites by ten years; and the demo's second start."""

import json
import sys
import time
from pathlib import Path

from measuring import command_cost, empty_home, synthetic, verdict

from critwin.io.store import write_stored

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from dashboard_driver import Dashboard, chromium, running

COMMANDS = {
    "curves": ["gamma", "--delta", "48"],
    "500 sites": ["site", "-n", "500", "--delta", "168", "--beta", "0.8"],
}


def seconds_to_start() -> float:
    start = time.perf_counter()
    with running(quiet=True):
        return time.perf_counter() - start


def tab_seconds(path: Path) -> dict[str, float]:
    """Until everything on each tab is drawn, with the first view's settings."""
    times = {}
    with running(path, quiet=True) as address, chromium() as browser:
        dashboard = Dashboard(browser, address)
        dashboard.page.set_default_timeout(600_000)
        for tab in ("criticality", "deployment", "comparison", "events", "sensitivity", "data"):
            start = time.perf_counter()
            dashboard.open(f"?tab={tab}")
            times[tab] = round(time.perf_counter() - start, 1)
        assert dashboard.faults == []
    return times


def main(home: Path) -> None:
    path, costs = home / "data.nc", {}
    for n_sites in (5000, 20_000):
        write_stored(synthetic(n_sites), path)
        for name, (command, *options) in COMMANDS.items():
            seconds, peak = costs[name, n_sites] = command_cost(command, path, *options)
            print(f"{name} of {n_sites:,}: {seconds:.1f} s, peak {peak:.2f} GB with the mapped file", flush=True)
    for name in COMMANDS:
        for at, what in enumerate(("time", "memory")):
            verdict(
                f"Growth of {what} for {name}, with four times the sites",
                costs[name, 20_000][at] / costs[name, 5000][at],
                most=4,
            )
    print("Seconds for each tab at 20,000 sites:", json.dumps(tab_seconds(path)))
    verdict("Seconds for the demo's second start", min(seconds_to_start() for _ in range(3)), most=3)


if __name__ == "__main__":
    with empty_home() as home:
        main(home)
