"""What tells this very code from any earlier state of it, whose results and compiled kernels are of no use."""

from pathlib import Path

import xxhash

__all__ = ["CODE_VERSION"]


def _of_the_sources() -> str:
    """By their times, as numba goes by. The package's own version stays the same through many changes to a checkout."""
    sources = sorted((str(path), path.lstat().st_mtime_ns) for path in Path(__file__).parents[1].rglob("*.py"))
    return xxhash.xxh3_64_hexdigest(repr(sources).encode())


CODE_VERSION = _of_the_sources()
