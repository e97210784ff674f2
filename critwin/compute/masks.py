"""Each site's critical windows (Ω in Berger et al.), computed once per data set and criterion."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Condition, Lock, Thread

import numpy as np
import xxhash
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.compute.bits import Bits, counts, pack
from critwin.compute.criterion import Criterion
from critwin.compute.thresholds import critical_bits
from critwin.compute.windows import Windows
from critwin.dataset import Dataset
from critwin.support.byte_cache import byte_cache
from critwin.support.kernels import kernel
from critwin.support.spare_memory import recycled

__all__ = ["WindowMask", "mask_key", "wait_for_writes", "window_mask"]

_BYTES_IN_MEMORY = 256 * 2**20
_writing = Lock()


@dataclass(frozen=True, eq=False)
class WindowMask:
    """Which windows are critical at which sites. Windows that are left out are critical nowhere."""

    bits: Bits
    """Site by window, read-only."""
    windows: Windows
    key: str
    """Stands for it in caches."""

    def critical_sites_per_window(self, sites: NDArray[np.intp]) -> NDArray[np.int32]:
        """For every window, at how many of `sites` it is critical (Π times their number)."""
        return counts(self.bits, sites, len(self.windows.judged))

    def critical_among(self, windows: NDArray[np.bool_]) -> NDArray[np.int64]:
        """For every site, how many of the flagged windows are critical there."""
        packed = pack(windows)
        words = np.flatnonzero(packed)
        return np.bitwise_count(self.bits[:, words] & packed[words]).sum(axis=1, dtype=np.int64)

    def critical_share_per_site(self) -> NDArray[np.float64]:
        """For every site, the share of judged windows that are critical there."""
        return np.bitwise_count(self.bits).sum(axis=1) / self.windows.count


@cached(
    LRUCache(_BYTES_IN_MEMORY, getsizeof=lambda mask: min(mask.bits.nbytes + 2**20, _BYTES_IN_MEMORY)),
    key=lambda data, criterion, windows: (data.fingerprint, criterion, windows.key),
    condition=Condition(),
)
def window_mask(data: Dataset, criterion: Criterion, windows: Windows) -> WindowMask:
    """The mask from memory, else from the disk cache, else computed and kept in both.

    Those of a part of the record stay off the disk: held-out checks make many, and need each once.
    A mask says nothing of a site that has a gap in a judged window.
    """
    disk = byte_cache("masks")
    key = mask_key(data, criterion, windows)
    stored = disk.get(key)
    if stored is None:
        bits = critical_bits(data, criterion, windows)
    else:
        bits = recycled((data.n_sites, len(windows.judged_bits)), np.uint64)
        _unsqueeze(np.frombuffer(stored, np.uint64), bits.reshape(-1))
    bits.flags.writeable = False
    if stored is None and data.counted.all():
        _write_behind(lambda: disk.put(key, _squeezed(bits.reshape(-1)).data.cast("B")))
    return WindowMask(bits, windows, key)


def mask_key(data: Dataset, criterion: Criterion, windows: Windows) -> str:
    """Stands for the mask in the disk cache."""
    return f"{data.fingerprint} {windows.key} {xxhash.xxh3_128_hexdigest(criterion.key.encode())}"


def wait_for_writes() -> None:
    """Until every mask computed so far is on disk. A program that ends waits for that by itself."""
    with _writing:
        pass


def _write_behind(write: Callable[[], None]) -> None:
    """One at a time, while the caller goes on to count."""

    def work() -> None:
        try:
            write()
        finally:
            _writing.release()

    _writing.acquire()
    Thread(target=work, daemon=False).start()


@kernel
def _squeezed(words: Bits) -> Bits:
    """A mask in fewer bytes. Critical windows come in long runs, so most words only repeat the bit before them.

    It is a flag for each word that does more than that, and then those words.
    """
    n_flags = (len(words) + 63) // 64
    kept = np.empty(n_flags + len(words) + 1, np.uint64)
    size, expected = np.uint64(n_flags), np.uint64(0)
    for group in range(n_flags):
        own, flags = words[64 * group : 64 * group + 64], np.uint64(0)
        for bit in range(len(own)):
            differs = np.uint64(own[bit] != expected)
            kept[size] = own[bit]
            size += differs
            flags |= differs << np.uint64(bit)
            expected = np.uint64(np.int64(own[bit]) >> 63)
        kept[group] = flags
    return kept[:size]


@kernel
def _unsqueeze(kept: Bits, words: Bits) -> None:
    at, expected = (len(words) + 63) // 64, np.uint64(0)
    for position in range(len(words)):
        differs = kept[position >> 6] >> np.uint64(position & 63) & np.uint64(1)
        words[position] = kept[min(at, len(kept) - 1)] if differs else expected
        at += int(differs != 0)
        expected = np.uint64(np.int64(words[position]) >> 63)
