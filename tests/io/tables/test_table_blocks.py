"""A table that is read in many small blocks, by either parser, gives what pandas' pivot gives."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import critwin
from critwin.io.tables import batches

TIME = pd.date_range("2021-10-20", periods=500, freq="h", name="time")  # Across the end of daylight saving.
SITES = ["a", "b, c", "007", "Łódź"]


@pytest.fixture
def small_blocks(monkeypatch):
    """Returns whether each block went through pandas."""
    monkeypatch.setattr("critwin.io.tables.text._BLOCK_CHARACTERS", 3000)
    monkeypatch.setattr("critwin.io.tables.records._PART_BYTES", 5000)
    monkeypatch.setattr("critwin.dataset._BLOCK_VALUES", 300)
    taken, as_columns = [], batches._as_columns

    def watched(*arguments):
        taken.append((batch := as_columns(*arguments)) is not None)
        return batch

    monkeypatch.setattr(batches, "_as_columns", watched)
    return taken


def random_rows(seed):
    random = np.random.default_rng(seed)
    values = pd.DataFrame(random.integers(0, 10_000, (len(TIME), len(SITES))) / 1e4, TIME, SITES)
    values = values.mask(random.random(values.shape) < 0.02)
    return values, values.melt(ignore_index=False, var_name="site", value_name="cf").reset_index()


ORDERS = {
    "by site": lambda rows: rows,
    "by time": lambda rows: rows.sort_values("time", kind="stable"),
    "newest first": lambda rows: rows[::-1],
}


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ",", "na_rep": "ND"}, {"sep": "\t", "quoting": 1}])
@pytest.mark.parametrize("order", ORDERS)
def test_local_times_in_blocks(read, small_blocks, order, style):
    values, rows = random_rows(0)
    rows = ORDERS[order](rows)
    rows = rows.assign(time=rows["time"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris").dt.tz_localize(None))
    data = read(rows.to_csv(index=False, **style), timezone="Europe/Paris", max_gap=0)
    assert list(data.time) == list(TIME)
    np.testing.assert_array_equal(data.levels[:, data.positions(SITES)], np.rint(values * 50_000).fillna(65_535))
    assert len(small_blocks) > 5
    assert all(small_blocks)


def test_shuffled_rows_with_repeats_remarks_and_a_footer(read, small_blocks):
    values, rows = random_rows(1)
    header, *lines = pd.concat([rows, rows[:7]]).sample(frac=1, random_state=0).to_csv(index=False).splitlines()
    lines[1500:1500] = ["", "# checked", header]
    lines.insert(1900, "1) estimated,,")
    data = read("\n".join([header, *lines, "Source: made up, 2021"]), max_gap=0)
    np.testing.assert_array_equal(data.levels[:, data.positions(SITES)], np.rint(values * 50_000).fillna(65_535))
    assert set(small_blocks) == {True, False}
    assert any(note.startswith("Dropped 7 duplicate rows") for note in data.provenance.notes)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2030-01-01 00:00,a", "there are 2 cells"),
        ("2030-01-01 00:00,a,0.1,0.2", "there are 4 cells"),
        ("2030-01-01 00:00,a,inf", "'inf' is not a number"),
        ("2030-01-01 00:00,a,True", "'True' is not a number"),
        ('2030-01-01 00:00,a,"0,5"', "does not have the decimal mark"),
        ("2030-13-41 00:00,a,0.1", "is not a date"),
        (",a,0.1", "is not a date"),
        ("2021-10-20 00:00:00,a,0.99999", "occurs twice"),
    ],
)
def test_a_late_fault_is_named_by_its_line(read, small_blocks, row, message):
    lines = random_rows(2)[1].fillna(0).to_csv(index=False).splitlines()
    lines.insert(1776, row)
    with pytest.raises(critwin.InputError, match=rf"line 1777\b.*{message}"):
        read("\n".join(lines))


def test_a_quoted_line_break_at_the_end_of_a_block(read, small_blocks):
    values, rows = random_rows(3)
    data = read(rows.assign(remark="two\nlines").to_csv(index=False), max_gap=0)
    np.testing.assert_array_equal(data.levels[:, data.positions(SITES)], np.rint(values * 50_000).fillna(65_535))


def test_a_label_that_changes_with_time_splits_no_site(read):
    times = pd.date_range("2020", periods=1500, freq="h")
    rows = [f"{time},a,{'early' if row < 1200 else 'late'},0.5" for row, time in enumerate(times)]
    assert list(read("\n".join(["time,site,model,cf", *rows])).sites.index) == ["a"]


def test_a_label_that_shows_late_to_tell_sites_apart(read):
    times = pd.date_range("2020", periods=1200, freq="h")
    rows = [f"{time},{site},{value}" for site, value in (("Nord", 0.1), ("Süd", 0.2)) for time in times]
    data = read("\n".join(["Zeit,Anlage,Leistung", *rows]))
    assert (list(data.sites.index), data.levels[0].tolist()) == (["Nord", "Süd"], [5000, 10_000])


@pytest.mark.parametrize("column", ["cf", "wind_speed"])
def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch, column):
    monkeypatch.setattr("critwin.io.tables.text._BLOCK_CHARACTERS", 200_000)
    monkeypatch.setattr("critwin.io.tables.records._PART_BYTES", 100_000)
    monkeypatch.setattr("critwin.dataset._BLOCK_VALUES", 10_000)
    monkeypatch.setattr("critwin.support.memory_maps.MOST_IN_MEMORY", 0)
    peaks = []
    for n_sites in (2, 40, 340):  # The first reading imports what it needs.
        frame = pd.DataFrame(0.5, TIME, range(n_sites)).rename_axis(columns="site").stack().rename(column)
        frame.to_csv(tmp_path / "long.csv")
        tracemalloc.start()
        assert critwin.load(tmp_path / "long.csv").n_sites == n_sites
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    added_rows = 300 * len(TIME)
    assert peaks[2] - peaks[1] < 3 * added_rows  # Less than one value of four bytes for each.
