"""The candidates' masks, in the forms that the methods need. Problems that differ only in n, β or a rule share them."""

from functools import cached_property
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.compute.bits import Bits, count_planes
from critwin.compute.masks import WindowMask
from critwin.dataset import sites_key
from critwin.siting.turning import by_window
from critwin.support.kernels import kernel
from critwin.support.spare_memory import recycled

__all__ = ["CandidateMasks", "candidate_masks"]

_BYTES_KEPT = 32 * 2**20  # Of `bits`; or one set of masks, if that is larger. Their other forms take as much again.


class CandidateMasks:
    def __init__(self, bits: Bits) -> None:
        bits.flags.writeable = False  # Copy or view, so that the kernels are compiled for one type only.
        self.bits = bits
        """Candidate by window."""
        self._samples: dict[int, CandidateMasks] = {}

    @cached_property
    def by_window(self) -> Bits:
        return by_window(self.bits)

    @cached_property
    def planes(self) -> Bits:
        """Each window's count of critical candidates, bit-sliced."""
        return count_planes(self.bits, np.arange(len(self.bits)))

    def sample(self, every: int) -> "CandidateMasks":
        """One window in `every`, a power of two up to 64, in no useful order."""
        if every not in self._samples:
            self._samples[every] = CandidateMasks(_sampled(self.bits, every))
        return self._samples[every]


@cached(
    LRUCache(_BYTES_KEPT, getsizeof=lambda masks: min(masks.bits.nbytes + 2**20, _BYTES_KEPT)),
    key=lambda mask, candidates: (mask.key, sites_key(candidates)),
    condition=Condition(),
)
def candidate_masks(mask: WindowMask, candidates: NDArray[np.intp]) -> CandidateMasks:
    """`candidates` are rising positions in the data set."""
    first, last = candidates[0], candidates[-1]
    if last - first + 1 == len(candidates):
        return CandidateMasks(mask.bits[first : last + 1])
    bits = recycled((len(candidates), mask.bits.shape[1]), np.uint64)
    return CandidateMasks(mask.bits.take(candidates, axis=0, out=bits, mode="clip"))  # Other modes fill a copy first.


@kernel
def _sampled(bits: Bits, every: int) -> Bits:
    """Each of `every` words in a row gives another of a word's interleaved combs."""
    comb, sample = np.uint64(0), np.zeros((len(bits), -(-bits.shape[1] // every)), np.uint64)
    for tooth in range(0, 64, every):
        comb |= np.uint64(1) << np.uint64(tooth)
    for site in range(len(bits)):
        for word in range(sample.shape[1]):
            combed, source = np.uint64(0), bits[site, word * every : (word + 1) * every]
            for phase in range(len(source)):
                combed |= source[phase] & comb << np.uint64(phase)
            sample[site, word] = combed
    return sample
