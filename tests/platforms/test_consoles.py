"""What critwin prints must survive a Windows code page, and its commands cmd.exe."""

import ast
import errno
import io
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from werkzeug.security import check_password_hash

import critwin
from critwin.cli import main
from critwin.export.tables import frame_csv
from critwin.hosting import accounts
from critwin.support import extras, shell

SOURCES = sorted(Path(critwin.__file__).parent.rglob("*.py"))


def nodes(kind, mention):
    """Those of the files in which the pattern occurs."""
    for path in SOURCES:
        if re.search(mention, source := path.read_text(encoding="utf-8")):
            yield from ((path.name, node) for node in ast.walk(ast.parse(source)) if isinstance(node, kind))


def redirect(monkeypatch, name, content=b""):
    monkeypatch.setattr(sys, name, io.TextIOWrapper(stream := io.BytesIO(content), "cp1252", write_through=True))
    return stream


@pytest.fixture
def farms(tmp_path):
    path = tmp_path / "farms.csv"
    time = pd.date_range("2020", periods=48, freq="h", name="time")
    pd.DataFrame({"Łódź": [0.1, 0.6] * 24, "Brest": [0.7, 0.2, 0.4] * 16}, time).to_csv(path)
    return path


def test_redirected_output_is_utf_8(farms, monkeypatch):
    output, errors = redirect(monkeypatch, "stdout"), redirect(monkeypatch, "stderr")
    assert main(["gamma", str(farms), "--group", "Łódź=Łódź", "--delta", "2"]) == 0
    assert main(["info", "Łódź.csv"]) == 2
    assert {"Γ", "β", "Łódź"} <= set(re.findall(r"\w+", output.getvalue().decode()))
    assert "Łódź.csv" in errors.getvalue().decode()


def test_a_piped_password_is_utf_8(monkeypatch, tmp_path, cli):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))
    redirect(monkeypatch, "stdin", "wiatr w Łodzi\r\n".encode("utf-8-sig"))
    assert cli("user", "add", "ann")[0] == 0
    assert check_password_hash(accounts.hashes()["ann"], "wiatr w Łodzi")
    redirect(monkeypatch, "stdin", "un été sans vent\r\n".encode("cp850"))
    code, _, error = cli("user", "add", "bob")
    assert code == 2 and "UTF-8" in error


def test_a_reader_that_has_seen_enough_gets_no_traceback_on_windows(monkeypatch, tmp_path):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("critwin.cli.sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    with Closed((tmp_path / "pipe").open("wb")) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        monkeypatch.setattr("critwin.cli.sys.stdout", pipe)
        assert main(["restore"]) == 141


def test_no_text_is_read_or_written_in_the_systems_encoding():
    def is_careless(call):
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        keywords = {keyword.arg for keyword in call.keywords}
        modes = [each.value for each in call.args if isinstance(each, ast.Constant)]
        is_plain_open = name == "open" and any(re.fullmatch(r"[rwax]\+?", str(mode)) for mode in modes)
        return "encoding" not in keywords and (name in ("read_text", "write_text") or is_plain_open)

    calls = nodes(ast.Call, r"\b(open|read_text|write_text)\(")
    assert [f"{file}:{call.lineno}" for file, call in calls if is_careless(call)] == []


def test_line_ends_and_fingerprints_are_the_same_on_windows(farms, monkeypatch):
    def made():
        frame = pd.DataFrame({"mw": [1.0]}, pd.DatetimeIndex(["2020"], name="time"))
        return frame_csv(frame), critwin.load(farms).sites_fingerprint

    here = made()
    monkeypatch.setattr(os, "linesep", "\r\n")
    assert made() == here


def test_no_message_has_a_command_in_single_quotes():
    command = re.compile(r"(pip install|critwin [a-z]+|--[a-z-]+)[ =]'")
    texts = nodes(ast.Constant, command)
    assert [(file, text.value) for file, text in texts if command.search(str(text.value))] == []


def test_the_commands_that_critwin_writes_have_double_quotes(farms, cli, tmp_path):
    stored = tmp_path / "my farms.nc"
    assert f'critwin serve "{stored}"' in cli("import", farms, "--out", stored)[1]
    options = ["--group", "Far west=Brest", "--delta", "2", "-n", "1", "--out", tmp_path / "study.html"]
    assert cli("report", stored, *options)[0] == 0
    assert re.search("--group (&#34;|&quot;)Far west=Brest", (tmp_path / "study.html").read_text(encoding="utf-8"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
def test_quoted_text_reaches_a_command_as_it_is():
    texts = ["plain", "", "two words", "it's", r"C:\My data\a.nc", "a\\", r"\\host", "$HOME", 'a "b"', "`a`", "a>=1"]
    printed = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {' '.join(map(shell.quoted, texts))}"], text=True)
    assert printed.splitlines() == texts


@pytest.mark.parametrize("text", [r"\\host\c$\my farms.nc", "Yes!"])
def test_on_windows_quotes_are_always_double(text, monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="win32"))
    assert shell.quoted(text) == f'"{text}"'


@pytest.mark.parametrize("has_pip", [True, False])
def test_a_missing_extra_is_installed_into_this_python_by_its_packages_names(monkeypatch, has_pip):
    """critwin itself is in no package index."""
    monkeypatch.setattr(extras, "find_spec", lambda name: has_pip)
    with pytest.raises(critwin.InputError) as refusal:
        extras.optional("absent", "earthmover", "Downloading")
    command = str(refusal.value).partition(": ")[2]
    words = shlex.split(command)
    python = sys.executable
    start = [python, "-m", "pip", "install"] if has_pip else ["uv", "pip", "install", "--python", python]
    assert words[: len(start)] == start and "'" not in command
    assert [word.partition(">=")[0] for word in words[len(start) :]] == ["icechunk", "pcodec", "zarr"]
