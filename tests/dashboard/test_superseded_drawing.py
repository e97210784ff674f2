"""A user who moves on does not keep the server working for the settings that they left."""

import sys
import time

from dashboard_driver import running
from definitions import random_table

# It logs each pass over the data, and holds the first of the four by window length while the file `hold` exists.
WATCHED_SERVER = """
import pathlib, time
from critwin.cli import main
from critwin.compute import curves

def watched(data, criterion, windows, regions, counted=curves._counted):
    with open("passes", "a") as log:
        print(f"{float(criterion.alpha)}/{windows.length}", file=log)
    while windows.length == 1 and pathlib.Path("hold").exists():
        time.sleep(0.02)
    return counted(data, criterion, windows, regions)

curves._counted = watched
main()
"""


def tells_of_a_new_link(response):
    call = response.request.post_data_json or {}
    return call.get("changedPropIds") == ["link.data"] and not call.get("outputs")


def test_passes_for_settings_that_were_left_are_not_made(visit, tmp_path):
    random_table(34, 400).to_csv(tmp_path / "synthetic.csv", index_label="time")

    def passes():
        return (tmp_path / "passes").read_text().split()

    with running("synthetic.csv", command=(sys.executable, "-c", WATCHED_SERVER, "serve"), cwd=tmp_path) as address:
        dashboard = visit(address, "?delta=24&alpha=0.35")
        box = dashboard.page.locator("label:visible", has_text="Low output").locator("input").first

        def rest_at(percent):
            with dashboard.page.expect_response(tells_of_a_new_link):
                box.fill(percent)
                box.press("Enter")

        (tmp_path / "hold").touch()
        rest_at("20")
        deadline = time.monotonic() + 60
        while "0.2/1" not in passes() and time.monotonic() < deadline:
            dashboard.page.wait_for_timeout(50)
        rest_at("30")
        (tmp_path / "hold").unlink()
        assert "α = 30%" in dashboard.settle().text("lengths-detail")
        dashboard.close()
    assert sorted(passes()[4:]) == ["0.2/1", "0.2/24", "0.3/1", "0.3/168", "0.3/24", "0.3/72"]
