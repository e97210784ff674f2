"""The mask kernel on a dask.distributed cluster, a stretch of time for each task."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.compute import running_sums
from critwin.compute.bits import Bits
from critwin.errors import InputError
from critwin.support.extras import optional
from critwin.support.watched_files import watch_of

__all__ = ["cluster", "is_connected", "sums_at_most"]

_TASK_BYTES = 2**24
_PATIENCE_SECONDS = 10
_clients: list[Any] = []


class _Stretch(NamedTuple):
    """Rows of a file, which workers on a shared disk read for themselves."""

    path: str
    version: tuple[int, int]
    offset: int
    shape: tuple[int, int]


@contextmanager
def cluster(address: str) -> Iterator[None]:
    """Within the block, Dask arrays and Zarr stores are read, and masks are computed, by a Dask cluster.

    Parameters
    ----------
    address
        The scheduler's, such as "tcp://127.0.0.1:8786". Its workers need the same critwin. Needs the extra `dask`.

    Examples
    --------
    >>> from distributed import LocalCluster
    >>> data = critwin.load("europe")
    >>> with LocalCluster(n_workers=1, processes=False, dashboard_address=None) as workers:
    ...     with critwin.cluster(workers.scheduler_address):
    ...         gamma = critwin.criticality(data, delta=12, alpha=0.1, beta=0.5)
    >>> gamma.dims
    ('region', 'beta')
    """
    distributed = optional("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_PATIENCE_SECONDS)
    except (OSError, ValueError) as fault:
        raise InputError(f"No Dask scheduler answers at {address}. Start one, or check the address.") from fault
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no worker. Start one with: dask worker {address}"
            ) from None
        _clients.append(client)
        try:
            yield
        except (distributed.KilledWorker, distributed.client.FutureCancelledError, ModuleNotFoundError) as fault:
            raise InputError(
                f"The cluster failed ({str(fault)[:150]}). Check that its workers have this critwin, and enough memory."
            ) from fault
        finally:
            _clients.remove(client)


def is_connected() -> bool:
    return bool(_clients)


def sums_at_most(
    levels: NDArray[np.uint16],
    length: int,
    limits: NDArray[np.int64],
    judged: Bits,
    ceilings: NDArray[np.uint16] | None = None,
) -> Bits:
    """As `running_sums.sums_at_most`. The scheduler keeps each task's input, so it can repeat a dead worker's."""
    from distributed import as_completed

    client, (n_steps, n_sites) = _clients[-1], levels.shape
    bits = np.empty((n_sites, len(judged)), np.uint64)
    width = max(_TASK_BYTES // (2 * n_sites), length, 64) // 64
    todo, words_of = iter(range(0, len(judged), width)), {}
    mapped: Any = levels.base
    # As it was opened: the path may name another file by now.
    version = watch.opened_as[:2] if (watch := watch_of(levels)) and mapped.shape == levels.shape else None

    def submit(first: int) -> Any:
        start, stop = 64 * first, min(64 * (first + width) + length - 1, n_steps)
        rows: Any = levels[start:stop]
        if version:
            rows = _Stretch(str(mapped.filename), version, mapped.offset + 2 * n_sites * start, rows.shape)
        with warnings.catch_warnings(action="ignore"):  # Dask warns of large inputs.
            future = client.submit(_task, rows, length, limits, judged[first : first + width], ceilings, pure=False)
        words_of[future.key] = first
        return future

    # Only a few tasks are under way, so that no process holds more than a few stretches.
    running = as_completed([submit(first) for first in islice(todo, 2 * max(1, sum(client.nthreads().values())))])
    for future in running:
        first, part = words_of.pop(future.key), future.result()
        if part is None:
            version = None  # The disk is not shared: from now on the rows are sent.
            running.add(submit(first))
        else:
            bits[:, first : first + width] = part
            running.update([submit(following) for following in islice(todo, 1)])
    return bits


def _task(rows: Any, *arguments: Any) -> Bits | None:
    """None if this worker does not have the file."""
    if isinstance(rows, _Stretch):
        if _version(rows.path) != rows.version:
            return None
        rows = np.fromfile(rows.path, np.uint16, rows.shape[0] * rows.shape[1], offset=rows.offset).reshape(rows.shape)
    return running_sums.sums_at_most(np.ascontiguousarray(rows), *arguments)


def _version(path: str) -> tuple[int, int] | None:
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
