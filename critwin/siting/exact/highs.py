"""Handing what remains of a problem to HiGHS, in a subprocess, as its own time limit cannot be relied on."""

import io
import json
import math
import subprocess
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue

import numpy as np

from critwin.siting.exact.bound import Relaxation
from critwin.siting.exact.remainder import check_clock
from critwin.siting.run import Run
from critwin.support.processes import module_command, own_environment

__all__ = ["Highs"]

_COMMAND = module_command("critwin.siting.exact.highs_solver")
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 0.05, 1e-6  # Taken off a floating-point bound before it is rounded up.


class Highs:
    """Solves from when it is made until it is closed. If the solver fails, it just has nothing more to report."""

    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        self._run, self._remainder = run, relaxation.remainder
        self._lines: SimpleQueue[bytes | None] = SimpleQueue()
        model = _model(run, relaxation)
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                _COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=own_environment(),
            )
        self._talk = threading.Thread(target=self._converse, args=(model,), daemon=True)
        self._talk.start()

    def poll(self, seconds: float) -> bool:
        """Wait at most `seconds` for one report, and hand it to the run. Whether the solver goes on."""
        check_clock(self._run)
        try:
            line = self._lines.get(timeout=seconds)
        except Empty:
            return True
        if line is None:
            return False
        with suppress(ValueError):  # A line cut short, or a message of the solver's own.
            self._take(line)
        return True

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._talk.join()
            with suppress(OSError), self._process:  # Closes the pipes and reaps the process.
                pass
            self._process.wait()

    def _converse(self, model: bytes) -> None:
        """In a thread, as pipes block. Standard input stays open: the solver ends when it closes."""
        if self._process and self._process.stdin and self._process.stdout:
            with suppress(OSError):
                self._process.stdin.write(len(model).to_bytes(8, "little") + model)
                self._process.stdin.flush()
                for line in self._process.stdout:
                    self._lines.put(line)
        self._lines.put(None)

    def _take(self, line: bytes) -> None:
        run, remainder = self._run, self._remainder
        match json.loads(line):
            case {"chosen": chosen}:
                run.offer(remainder.completed(remainder.sites[chosen]))
            case {"bound": bound}:
                lower_bound = remainder.lost + math.ceil(bound * (1 - _RELATIVE_ERROR) - _ABSOLUTE_ERROR)
                if lower_bound <= run.critical_windows:  # Else the solver is in error: the best set is in its model.
                    run.prove(lower_bound)


def _model(run: Run, relaxation: Relaxation) -> bytes:
    remainder, archive = relaxation.remainder, io.BytesIO()
    np.savez(
        archive,
        critical=remainder.packed(run, remainder.windows),
        tolerated=remainder.tolerated,
        hard=relaxation.hardness > 0,
        start=np.flatnonzero(np.isin(remainder.sites, run.best)),
        left=remainder.left,
        **remainder.rules._asdict(),
    )
    return archive.getvalue()
