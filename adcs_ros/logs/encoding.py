"""Writes many messages of one topic at once.

A message is made from a row of cells, each of eight bytes: a float64, or eight characters. One is made with a mark in
each cell that varies, which shows where the cells go. So its form is stated only by the function that makes one.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from adcs_ros.logs.storage.mcap_chunk import Messages
from adcs_ros.ros.topics.messages import SECOND

_STAMP = 1_234_567_891 * SECOND + 987_654_321  # a mark too
_FEW = 4  # messages, which are quicker made one by one
_KEPT = 256  # templates


@dataclass(frozen=True)
class _Template:
    data: np.ndarray  # one row of bytes
    stamps: list[int]  # the offsets of the stamps
    runs: list[tuple[int, slice]]  # the offset and the columns of each run of cells that is copied

    def filled(self, stamps: np.ndarray, cells: np.ndarray) -> Messages:
        packed = (stamps // SECOND + (stamps % SECOND << 32)).astype("<i8")[:, None]
        patches = [(offset, packed) for offset in self.stamps] + [(offset, cells[:, run]) for offset, run in self.runs]
        return Messages(self.data, patches)


class Encoder:
    """`write` makes one message from a stamp and a row. Only small whole numbers may choose among its forms."""

    def __init__(self, write: Callable[[int, np.ndarray], bytes]) -> None:
        self._write = write
        self._templates: dict[bytes, _Template | None] = {}

    def __call__(self, stamps: np.ndarray, cells: np.ndarray) -> Iterator[tuple[np.ndarray, Messages]]:
        """The places of some rows, and their messages, until all are done."""
        cells = np.ascontiguousarray(cells)
        bits = cells.view(np.int64)
        constant = (bits == bits[0]).all(axis=0)
        whole = (cells[0] == np.rint(cells[0])) & ~constant
        whole[whole] = ((cells[:, whole] == np.rint(cells[:, whole])) & (np.abs(cells[:, whole]) < 256)).all(axis=0)
        copied = ~(constant | whole)
        for rows in _groups(bits[:, whole]):
            template = self._template(int(stamps[rows[0]]), cells[rows[0]], copied) if len(rows) > _FEW else None
            if template:
                yield rows, template.filled(stamps[rows], cells if len(rows) == len(cells) else cells[rows])
            else:
                yield from by_size(rows, [self._write(int(stamps[row]), cells[row]) for row in rows.tolist()])

    def _template(self, stamp: int, row: np.ndarray, copied: np.ndarray) -> _Template | None:
        """None if the message does more with the cells than copy them."""
        marks = {column: b"%07d@" % column for column in np.flatnonzero(copied).tolist()}  # both text and a fair number
        marked = row.copy()
        marked[copied] = np.frombuffer(b"".join(marks.values()))
        if (key := marked.tobytes()) not in self._templates:
            if len(self._templates) == _KEPT:
                self._templates.clear()
            data = self._write(_STAMP, marked)
            places = [(offset, column) for column, mark in marks.items() for offset in _offsets(data, mark)]
            stamps = _offsets(data, struct.pack("<iI", *divmod(_STAMP, SECOND)))
            template = _Template(np.frombuffer(data, np.uint8)[None], stamps, _runs(places))
            true = template.filled(np.array([stamp]), row[None])[0] == self._write(stamp, row)
            self._templates[key] = template if true and all(mark in data for mark in marks.values()) else None
        return self._templates[key]


def by_size(rows: np.ndarray, contents: list[bytes]) -> Iterator[tuple[np.ndarray, Messages]]:
    """Finished messages, in the form that an encoder gives."""
    sizes = np.array([len(content) for content in contents])
    for size in sorted(set(sizes.tolist())):
        data = b"".join(content for content in contents if len(content) == size)
        yield rows[sizes == size], Messages(np.frombuffer(data, np.uint8).reshape(-1, size))


def _runs(places: list[tuple[int, int]]) -> list[tuple[int, slice]]:
    """Cells, each an offset and a column, joined where they are neighbours both in the message and in the row."""
    runs: list[tuple[int, slice]] = []
    following = None
    for offset, column in sorted(places):
        if (offset, column) == following:
            runs[-1] = runs[-1][0], slice(runs[-1][1].start, column + 1)
        else:
            runs.append((offset, slice(column, column + 1)))
        following = offset + 8, column + 1
    return runs


def _groups(keys: np.ndarray) -> list[np.ndarray]:
    """The places of the rows that are alike."""
    if not keys.shape[1]:
        return [np.arange(len(keys))]
    order = np.lexsort(keys.T)
    return np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)


def _offsets(data: bytes, mark: bytes) -> list[int]:
    found, place = [], -1
    while (place := data.find(mark, place + 1)) >= 0:
        found.append(place)
    return found
