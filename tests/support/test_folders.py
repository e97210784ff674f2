"""What is left in the cache folder goes once it is old, and not before."""

import os
import time

from critwin.support.folders import remove_abandoned


def aged(*paths):
    for path in paths:
        os.utime(path, (time.time() - 200,) * 2)


def test_old_files_and_folders_go_and_new_ones_stay(tmp_path):
    for age in ("old", "new"):
        (tmp_path / f"{age} file").touch()
        (tmp_path / f"{age} folder" / "inner").mkdir(parents=True)
    aged(*tmp_path.glob("old *"))
    remove_abandoned(tmp_path, 100)
    assert {path.name for path in tmp_path.iterdir()} == {"new file", "new folder"}


def test_a_folder_stays_while_its_subfolder_changes(tmp_path):
    for name in ("left", "in use"):
        (tmp_path / name / "files").mkdir(parents=True)
    aged(tmp_path / "left", tmp_path / "left" / "files", tmp_path / "in use")
    remove_abandoned(tmp_path, 100, "files")
    assert [path.name for path in tmp_path.iterdir()] == ["in use"]
