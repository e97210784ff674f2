"""The mask cache: keyed by content, bounded, free of pickle, and never trusted."""

import diskcache
import pytest
from definitions import load_table, random_table

import critwin
from critwin.compute import masks
from critwin.compute.gamma import gamma_curve
from critwin.support.byte_cache import ByteCache


def forget():
    masks.window_mask.cache_clear()
    gamma_curve.cache_clear()


@pytest.fixture
def computed(monkeypatch, tmp_path):
    """A list that grows with every mask that is computed."""
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))
    forget()
    calls, kernel = [], masks.critical_bits
    monkeypatch.setattr(masks, "critical_bits", lambda *arguments: calls.append(1) or kernel(*arguments))
    return calls


def counts(table, beta=0.5):
    return critwin.criticality(load_table(table), delta=5, alpha=0.5, beta=beta).critical_windows.item()


def test_a_mask_is_kept_by_content_and_serves_every_beta(computed):
    table = random_table(1)
    first = counts(table)
    forget()
    assert counts(table.add_prefix("other ")) == first
    counts(table, beta=0.9)
    assert len(computed) == 1
    table.iloc[7, 2] = 0.123
    counts(table)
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
    first = counts(table)
    (entry,) = tmp_path.rglob("*.val")
    damage(entry)
    forget()
    assert counts(table) == first
    assert len(computed) == 2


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
