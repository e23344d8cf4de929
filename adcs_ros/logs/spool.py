"""Rows that are kept on disk once they are many, so that a long log does not fill the memory."""

from __future__ import annotations

import os
import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from adcs_ros.errors import RunError

_IN_MEMORY = 1 << 18  # bytes
BLOCK = 1 << 14  # rows


class Spool:
    """Rows of one structured type, which grow at the end."""

    def __init__(self, fields: list[Any]) -> None:
        self.dtype, self._count = np.dtype(fields), 0
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self._count

    def append(self, *columns: Any) -> None:
        """Add rows, given as an array for each field."""
        rows = np.empty(len(columns[0]), self.dtype)
        for name, column in zip(self.dtype.names or (), columns, strict=True):
            rows[name] = column
        try:
            self._file.seek(0, os.SEEK_END)
            self._file.write(rows.view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            raise RunError(
                f"the log does not fit in {tempfile.gettempdir()} ({error.strerror}); point TMPDIR at more space"
            ) from None
        self._count += len(rows)

    def rows(self, start: int, end: int) -> np.ndarray:
        self._file.seek(start * self.dtype.itemsize)
        return np.frombuffer(self._file.read(max(0, end - start) * self.dtype.itemsize), self.dtype)

    def blocks(self) -> Iterator[np.ndarray]:
        for start in range(0, self._count, BLOCK):
            yield self.rows(start, start + BLOCK)

    def column(self, name: str) -> np.ndarray:
        """One field, whole."""
        found = np.empty(self._count, self.dtype[name])
        for k, block in enumerate(self.blocks()):
            found[k * BLOCK : (k + 1) * BLOCK] = block[name]
        return found
