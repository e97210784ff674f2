"""The caches of masks and curves: keyed by content, bounded, free of pickle, and never trusted."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import PIPE
from threading import Event

import diskcache
import pytest
from definitions import load_table, random_table, study_of

import critwin
from critwin.compute import curves, masks
from critwin.support.byte_cache import ByteCache

OPEN_CACHE = (
    "from pathlib import Path; from critwin.support.byte_cache import *; cache = ByteCache(Path('cache'), 10**6)"
)


def forget():
    masks.wait_for_writes()
    masks.window_mask.cache_clear()
    curves.gamma_curves.cache_clear()


@pytest.fixture
def computed(monkeypatch, tmp_path):
    """A list that grows with every mask or set of curves that is computed."""
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))
    forget()
    calls = []
    for module, name in ((masks, "critical_bits"), (curves, "curves_within")):
        kernel = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, kernel=kernel: calls.append(1) or kernel(*given))
    return calls


def counts(table, beta=0.5):
    return critwin.criticality(load_table(table), delta=5, alpha=0.5, beta=beta).critical_windows.item()


def mask(table, beta=0.5):
    return study_of(load_table(table), delta=5, alpha=0.5, beta=beta).mask.bits.tolist()


@pytest.mark.parametrize("result", [counts, mask])
def test_a_result_is_kept_by_content_and_serves_every_beta(computed, result):
    table = random_table(1)
    first = result(table)
    forget()
    assert result(table.add_prefix("other ")) == first
    result(table, beta=0.9)
    assert len(computed) == 1
    table.iloc[7, 2] = 0.123
    result(table)
    assert len(computed) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:-9]),
        lambda path: path.write_bytes(path.read_bytes()[:-999] + b"\x55" * 999),
        lambda path: path.unlink(),
    ],
)
def test_a_damaged_entry_is_computed_again(computed, tmp_path, damage):
    table = random_table(2, 9000, 40)
    first = mask(table)
    forget()
    (entry,) = tmp_path.rglob("*.val")
    damage(entry)
    assert mask(table) == first
    assert len(computed) == 2


@pytest.mark.parametrize("first_fails", [False, True])
def test_a_value_that_two_want_at_once_is_made_by_one_unless_that_fails(tmp_path, first_fails):
    making, waiting = Event(), Event()

    def make_slowly():
        making.set()
        assert waiting.wait(30)
        if first_fails:
            raise InterruptedError
        return b"first"

    with ThreadPoolExecutor() as pool:
        pool.submit(ByteCache(tmp_path, 10**6).get_or_make, "key", make_slowly)
        assert making.wait(30)
        made = ByteCache(tmp_path, 10**6).get_or_make("key", lambda: b"second", waiting.set)
    assert made == (b"second" if first_fails else b"first")
    assert not list(tmp_path.glob("*.lock"))


def test_a_value_is_made_where_the_cache_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert ByteCache(tmp_path / "file" / "cache", 10**6).get_or_make("key", lambda: b"value") == b"value"


def test_a_damaged_index_is_replaced(tmp_path):
    (tmp_path / "cache.db").write_bytes(b"not a database" * 999)
    cache = ByteCache(tmp_path, 10**6)
    assert cache.get("key") is None
    cache.put("key", b"value")
    assert cache.get("key") == b"value"


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_a_pickled_entry_is_a_miss(tmp_path):
    diskcache.Cache(tmp_path).set("key", Tripwire())
    assert ByteCache(tmp_path, 10**6).get("key") is None


def test_the_size_is_bounded(tmp_path):
    cache = ByteCache(tmp_path, 10**6)
    for number in range(60):
        cache.put(str(number), bytes(100_000))
    assert 0 < sum(path.stat().st_size for path in tmp_path.rglob("*.val")) <= 10**6
    assert cache.get("59") == bytes(100_000)


def test_an_entry_that_turns_up_under_another_key_is_a_miss(tmp_path):
    cache = ByteCache(tmp_path, 10**7)
    for key in "ab":
        cache.put(key, key.encode() * 100_000)
    first, second = tmp_path.rglob("*.val")
    content = first.read_bytes()
    first.write_bytes(second.read_bytes())
    second.write_bytes(content)
    assert [cache.get(key) for key in "ab"] == [None, None]


def test_what_was_stored_before_any_source_file_changed_is_made_again(tmp_path):
    package = shutil.copytree(Path(critwin.__file__).parent, tmp_path / "critwin", ignore=lambda *_: ["__pycache__"])

    def made_or_kept(value):
        script = f"{OPEN_CACHE}; print(bytes(cache.get_or_make('key', lambda: b'{value}')).decode())"
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip()

    assert [made_or_kept("first"), made_or_kept("second")] == ["first", "first"]
    with (package / "study" / "worth.py").open("a") as source:
        source.write("\n")
    assert made_or_kept("third") == "third"


def test_a_value_that_another_process_is_making_is_waited_for(tmp_path):
    script = f"{OPEN_CACHE}; cache.get_or_make('key', lambda: input('making').encode())"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stdin=PIPE, stdout=PIPE, bufsize=0) as other:
        assert other.stdout.read(6) == b"making"
        answers = [b"theirs\n"]

        def let_it_finish():
            if answers:
                other.stdin.write(answers.pop())

        assert ByteCache(tmp_path / "cache", 10**6).get_or_make("key", lambda: b"ours", let_it_finish) == b"theirs"
