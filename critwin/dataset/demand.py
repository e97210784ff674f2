"""The demand that a data set's sites are to meet."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xxhash
from numpy.typing import NDArray

__all__ = ["Demand"]


@dataclass(frozen=True, eq=False)
class Demand:
    mw: NDArray[np.float64]
    """The mean in each of the data set's time steps; NaN where it is not known."""
    name: str
    """A few words for captions, such as the file's name."""
    synthetic: bool = False
    repeated: str = ""
    """If it is repeated into years that it does not cover: the years that it is from, such as "2006"."""
    notes: tuple[str, ...] = ()
    """Everything that was assumed or altered on the way in, one sentence each."""

    @classmethod
    def flat(cls, mw: float, n_steps: int) -> "Demand":
        return cls(np.full(n_steps, float(mw)), f"a flat {mw:,.10g} MW")

    @property
    def label(self) -> str:
        """Its name, never without the words "synthetic" and "repeated" where they apply."""
        name = self.name
        if self.synthetic and "synthetic" not in name.lower():
            name = f"{name}, synthetic"
        return f"{name}, repeated from {self.repeated}" if self.repeated else name

    @property
    def mean_mw(self) -> float:
        return float(np.nanmean(self.mw))

    @property
    def peak_mw(self) -> float:
        return float(np.nanmax(self.mw))

    @property
    def steps_without(self) -> int:
        return int(np.isnan(self.mw).sum())

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values."""
        return xxhash.xxh3_128_hexdigest(np.ascontiguousarray(self.mw).data)
