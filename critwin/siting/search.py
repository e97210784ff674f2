"""Local search."""

from critwin.siting.run import Run


def compile_kernels() -> None:
    """Compile or load the kernels."""


def search(run: Run, seconds: float) -> None:
    """Improve `run.best`, for at most `seconds`."""
