"""Telemetry rows. Long runs keep them on disk, so that memory does not grow with the duration."""

from __future__ import annotations

import os
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from adcs_ros.errors import RunError, suggest

_IN_MEMORY = 128 << 20  # bytes
_BLOCK = 4 << 20  # bytes read at a time


class Table:
    """Named columns of floats that grow by rows."""

    def __init__(self, columns: Sequence[str]) -> None:
        self.columns = tuple(columns)
        self._blocks: list[np.ndarray] = []
        self._file: IO[bytes] | None = None
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, name: str) -> np.ndarray:
        return self.select([name])[0]

    def select(self, names: Sequence[str]) -> np.ndarray:
        """A copy of these columns, each as a row, read in one pass."""
        for name in names:
            if name not in self.columns:
                raise KeyError(f"there is no column '{name}'; {suggest(name, self.columns)}")
        places, found, start = [self.columns.index(name) for name in names], np.empty((len(names), self._count)), 0
        for block in self.blocks():
            found[:, start : start + len(block)] = block.T[places]
            start += len(block)
        return found

    def append(self, rows: np.ndarray) -> None:
        """Add one row or many. The table takes them over: do not write to them afterwards."""
        rows = rows.reshape(-1, len(self.columns))
        self._blocks.append(rows)
        self._count += len(rows)
        if self._file or self._count * len(self.columns) * 8 > _IN_MEMORY:
            try:
                if self._file is None:
                    self._file = tempfile.TemporaryFile()  # noqa: SIM115
                    weakref.finalize(self, self._file.close)
                self._file.seek(0, os.SEEK_END)
                self._file.writelines(np.ascontiguousarray(block).data for block in self._blocks)
                self._file.flush()
            except OSError as error:
                raise RunError(
                    f"the telemetry does not fit in {tempfile.gettempdir()} ({error.strerror}); lengthen "
                    "`log_period`, or point TMPDIR at more space"
                ) from None
            self._blocks.clear()

    def blocks(self) -> Iterator[np.ndarray]:
        """All rows in order, a few megabytes at a time."""
        if self._file is None:
            if len(self._blocks) > 1000:  # a host that adds row by row
                self._blocks = [np.concatenate(self._blocks)]
            yield from self._blocks
            return
        width = len(self.columns) * 8
        size = max(1, _BLOCK // width) * width
        for start in range(0, self._count * width, size):
            self._file.seek(start)
            yield np.frombuffer(self._file.read(size)).reshape(-1, len(self.columns))

    def __reduce__(self) -> tuple[object, ...]:
        return Table, (self.columns,), None, iter(self.blocks())
