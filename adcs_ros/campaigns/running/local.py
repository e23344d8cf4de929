"""Workers on this machine.

The standard pools do not say which task a dead worker held, and one death breaks them, so each worker has a pipe.
"""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Sequence
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from adcs_ros.campaigns.plan import Plan
from adcs_ros.campaigns.running.batch import Batch, run_batch
from adcs_ros.errors import RunError

MAX_WORKERS = 1024


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    """Processes that each run one batch at a time. One that dies is replaced."""

    def __init__(self, plan: Plan, workers: int) -> None:
        self._plan, self._size = plan, workers
        self._processes: dict[Connection, BaseProcess] = {}
        self._held: dict[Connection, Sequence[int]] = {}

    def __enter__(self) -> LocalPool:
        while len(self._processes) < self._size:
            self._start()
        return self

    def __exit__(self, *_: object) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

    def slots(self) -> int:
        return self._size

    def submit(self, numbers: Sequence[int]) -> None:
        pipe = next((pipe for pipe in self._processes if pipe not in self._held), None) or self._start()
        self._held[pipe] = numbers
        with contextlib.suppress(OSError):  # it died while idle, which `collect` will find
            pipe.send(numbers)

    def collect(self, timeout: float) -> list[Batch]:
        ready, batches = wait(list(self._held), timeout), []
        for pipe in [pipe for pipe in self._held if pipe in ready]:
            numbers = self._held.pop(pipe)
            try:
                batches.append(pipe.recv())
            except (EOFError, OSError):
                batches.append(Batch(numbers))
                self._stop(pipe)
        return batches

    def _start(self) -> Connection:
        context = _context()
        try:
            ours, theirs = context.Pipe()
            with theirs:
                process = context.Process(target=_serve, args=(self._plan, theirs), daemon=True)
                process.start()
        except OSError as error:
            raise RunError(f"cannot start a worker ({error.strerror}); ask for fewer with --workers") from None
        self._processes[ours] = process
        return ours

    def _stop(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()


def _context() -> Any:
    """A fork starts with the imports done and the equations reduced, but is safe only from a single thread."""
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    if threading.active_count() == 1:
        return multiprocessing.get_context("fork")
    multiprocessing.set_forkserver_preload([__name__])
    return multiprocessing.get_context("forkserver")


def _serve(plan: Plan, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the campaign, which then ends its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()  # or each full collection would walk all that is imported, and copy the pages shared with the parent
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            pipe.send(run_batch(plan, pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
