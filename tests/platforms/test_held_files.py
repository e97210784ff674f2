"""Windows neither renames, replaces nor removes a file that is open or mapped."""

import json
import os
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from windows_files import refuse_held_files

import critwin
from critwin.dashboard.uploads.drafts import Draft
from critwin.io import demo
from critwin.io.store import datasets, read_stored, scenarios, write_stored
from critwin.io.store.sharing import shared_copy
from critwin.support import safe_writing
from critwin.support.folders import cache_folder, datasets_folder
from critwin.support.progress import silent
from critwin.support.safe_writing import changing, read_record, write_bytes
from critwin.support.watched_files import watch_of

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the simulation reads /proc")


@pytest.fixture(autouse=True)
def as_on_windows(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(safe_writing, "_TRIES", 1)
    refuse_held_files(monkeypatch)


def table(seed):
    values = np.random.default_rng(seed).random((48, 2)).round(2)
    return pd.DataFrame(values, pd.date_range("2020", periods=48, freq="h", name="time"), ["a", "b"])


def farms(seed=0):
    data = critwin.load(table(seed))
    return replace(data, provenance=replace(data.provenance, name="Farms"))


def files_left():
    return sorted(path.name for path in datasets_folder().glob("[!.]*.*"))


@pytest.fixture
def in_use():
    """Holds a data set that was deleted while it was mapped. Clearing the list lets go of it."""
    held = [datasets.open_stored(datasets.keep(farms(), "ann"))]
    datasets.delete("farms", "bob")
    return held


def test_a_data_set_that_was_only_looked_at_is_moved_at_once():
    datasets.open_stored(datasets.keep(farms()))
    datasets.delete("farms")
    assert files_left() == []


def test_a_mapped_data_set_is_hidden_at_once_and_moved_later(in_use):
    assert datasets.stored_ids() == []
    with pytest.raises(critwin.InputError, match="no stored data set"):
        datasets.open_stored("farms")
    datasets.delete("farms", "twice")
    assert [(entry.id, entry.by) for entry in datasets.deleted().entries()] == [("farms", "bob")]
    in_use.clear()
    (entry,) = datasets.deleted().entries()
    assert files_left() == []
    assert datasets.open_stored(datasets.restore(entry.key)).fingerprint == farms().fingerprint


def test_it_is_restored_while_it_is_still_mapped(in_use, cli):
    assert cli("restore", "farms")[:2] == (0, "Restored the data set as farms.\n")
    in_use.clear()
    assert (datasets.deleted().entries(), files_left(), datasets.owner_of("farms")) == ([], ["farms.nc"], "ann")
    assert critwin.load("farms").fingerprint == farms().fingerprint


@pytest.mark.parametrize(("is_let_go", "new_id"), [(False, "farms-2"), (True, "farms")])
def test_another_is_imported_under_its_name(in_use, is_let_go, new_id):
    if is_let_go:
        in_use.clear()
    assert [datasets.keep(farms(1))] == datasets.stored_ids() == [new_id]
    old_id = datasets.restore(datasets.deleted().entries()[0].key)
    assert [critwin.load(each).fingerprint for each in (old_id, new_id)] == [farms().fingerprint, farms(1).fingerprint]


def test_one_that_lapses_while_it_is_mapped_stays_hidden_and_is_removed_later(in_use):
    (record,) = (datasets_folder() / "deleted").glob("*.json")
    record.write_text(json.dumps(json.loads(record.read_bytes()) | {"at": "2020-01-01T00:00:00+00:00"}))
    assert (datasets.deleted().entries(), datasets.stored_ids()) == ([], [])
    in_use.clear()
    assert (datasets.deleted().entries(), files_left()) == ([], [])
    assert not list((datasets_folder() / "deleted").glob("[!.]*"))


def test_a_file_that_someone_puts_in_its_place_is_not_taken_for_it(in_use):
    in_use.clear()
    write_stored(farms(1), datasets_folder() / "farms.nc")
    os.utime(datasets_folder() / "farms.nc", (1, 1))
    assert (datasets.stored_ids(), datasets.deleted().entries(), files_left()) == (["farms"], [], ["farms.nc"])


def test_writing_over_a_file_in_use_says_to_close_it(cli, tmp_path):
    write_stored(farms(), path := tmp_path / "farms.nc")
    with path.open("rb"):
        code, _, error = cli("import", "europe", "--out", path)
    assert code == 2 and "Close" in error
    assert read_stored(path).fingerprint == farms().fingerprint and not list(tmp_path.glob(".critwin-*"))


def test_a_data_set_is_stored_anew_in_its_own_file(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("critwin.cli.storing.sys", SimpleNamespace(platform="win32"))
    write_stored(farms(), path := tmp_path / "farms.nc")
    assert cli("import", path, "--out", path, "--name", "Anew")[0] == 0
    assert (read_stored(path).provenance.name, read_stored(path).fingerprint) == ("Anew", farms().fingerprint)


def test_a_writer_outwaits_a_reader(tmp_path, monkeypatch):
    write_bytes(path := tmp_path / "record", b"old")
    with path.open("rb") as reader:
        monkeypatch.setattr(time, "sleep", lambda _: reader.close())
        write_bytes(path, b"new")
    assert path.read_bytes() == b"new"


def test_deleting_a_scenario_outwaits_a_reader(tmp_path, monkeypatch):
    scenarios.save(scenarios.Scenario("Winter", "", "", "", "", ""))
    with next(tmp_path.glob("home/team/scenarios/*.json")).open("rb") as reader:
        monkeypatch.setattr(time, "sleep", lambda _: reader.close())
        scenarios.delete("Winter")
    assert scenarios.saved() == ([], [])


def test_a_reader_outwaits_a_writer(tmp_path, monkeypatch):
    with changing(path := tmp_path / "record.json", 1) as record:
        record["kept"] = True
    monkeypatch.setattr(Path, "read_bytes", Mock(side_effect=[PermissionError, path.read_bytes()]))
    assert read_record(path, 1)["kept"]


def test_a_draft_is_not_swept_between_its_closing_and_its_renaming(tmp_path, monkeypatch):
    monkeypatch.setattr(safe_writing, "sys", SimpleNamespace(platform="win32"))
    (killed := tmp_path / ".critwin-0123.part").touch()
    os.utime(killed, (1, 1))
    rename = Path.replace

    def overtaken(draft, target):
        monkeypatch.setattr(Path, "replace", rename)
        write_bytes(tmp_path / "other", b"")
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", overtaken)
    write_bytes(tmp_path / "mine", b"mine")
    assert (tmp_path / "mine").read_bytes() == b"mine" and not killed.exists()


def previewed(token):
    draft, content = Draft(token * 32), table(0).to_csv().encode()
    draft.receive("farms.csv", len(content), 0, content)
    return draft, draft.preview(int(draft.read({"farms.csv": "data"}, {}, silent).rpartition(".")[2]))


def test_a_discarded_upload_takes_its_previews_with_it():
    draft = previewed("a")[0]
    draft.read({"farms.csv": "data"}, {}, silent)
    assert len(list(cache_folder().glob("drafts/*/*.nc"))) == 1
    draft = previewed("a")[0]
    draft.discard()
    assert not list(cache_folder().glob("drafts/*"))


def test_a_preview_that_outlasted_its_upload_is_removed_later():
    draft, preview = previewed("a")
    draft.discard()
    (left,) = cache_folder().glob("drafts/*")
    del preview
    os.utime(left, (1, 1))
    previewed("b")
    assert not left.exists()


def test_new_data_is_shared_while_the_old_copy_is_mapped():
    old = shared_copy(farms())
    assert watch_of(old.levels) and watch_of(shared_copy(farms(1)).levels)


def test_a_damaged_demo_is_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr("critwin.io.demo.generator.generate_demo", lambda progress: farms())
    write_stored(farms(), tmp_path / "whole.nc")
    content = (tmp_path / "whole.nc").read_bytes()
    cache_folder().mkdir(parents=True, exist_ok=True)
    kept = cache_folder() / f"demo-v{demo.GENERATOR_VERSION}.nc"
    kept.write_bytes(content.replace(farms().levels.tobytes(), farms(1).levels.tobytes()))
    demo.load_demo()
    assert critwin.verify(kept)
