"""Work on a study that needs its demand, kept in the disk cache so that every tab, worker and report shows the same."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import orjson

from critwin.study.study import Study
from critwin.support.byte_cache import byte_cache
from critwin.support.progress import Progress
from critwin.support.workload import announce

__all__ = ["KeptWork", "OnStep", "as_steps", "unreported"]

OnStep = Callable[[str, float, Any], None]
"""Called with what is being done, the share that is done, and the best result so far or None. May raise, to stop."""

_MEGABYTES = 100


def unreported(task: str, share: float, so_far: Any) -> None:
    """Report nothing."""


def as_steps(progress: Progress) -> OnStep:
    """For a caller that has no use for the best so far."""
    return lambda task, share, so_far: progress(task, share)


@dataclass(frozen=True)
class KeptWork:
    name: str
    reads: tuple[str, ...]
    """The settings that it depends on."""
    run: Callable[[Study, OnStep], Any]
    """Gives its result as plain JSON values."""

    def recall(self, study: Study) -> Any:
        """None if it has not been done."""
        stored = byte_cache("plans", _MEGABYTES).get(self._key(study))
        return None if stored is None else orjson.loads(stored)

    def computed(self, study: Study, report: OnStep = unreported) -> Any:
        """Done once, however many want it at the same time."""

        def wait() -> None:
            announce(math.inf)  # A request must not be the one to wait.
            report("Waiting for the same work elsewhere", 0, None)

        cache = byte_cache("plans", _MEGABYTES)
        return orjson.loads(cache.get_or_make(self._key(study), lambda: orjson.dumps(self.run(study, report)), wait))

    def _key(self, study: Study) -> str:
        inputs = f"{study.data.fingerprint} {study.data.sites_fingerprint} {study.demand.fingerprint}"
        return f"{self.name} {inputs} {study.settings.query(self.reads)}"
