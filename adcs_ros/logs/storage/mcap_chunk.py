"""Lays out the records of one chunk of MCAP, from blocks of like messages."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adcs_ros.logs.storage import mcap_format as form
from adcs_ros.logs.storage.base import at_every_byte
from adcs_ros.logs.storage.mcap_format import MESSAGE_HEAD, RECORD

_TIMES = MESSAGE_HEAD.itemsize - 16  # where the times of logging and of sending stand in a record


class Messages:
    """Messages of one size. They are put together only in their chunk, so that each byte is written once or twice.

    `data` has a row of bytes for each, or one row for all. A patch is an offset, and for each a row that goes there.
    """

    def __init__(self, data: np.ndarray, patches: Sequence[tuple[int, np.ndarray]] = ()) -> None:
        self._data, self._patches, self.size = data, patches, data.shape[1]

    def __getitem__(self, index: int) -> bytes:
        message = bytearray(self._data[index if len(self._data) > 1 else 0])
        for offset, rows in self._patches:
            message[offset : offset + rows[index].nbytes] = rows[index].tobytes()
        return bytes(message)

    def put(self, space: np.ndarray, starts: np.ndarray) -> None:
        for offset, rows in ((0, self._data), *self._patches):
            _put(space[offset:], starts, rows)


class Block(NamedTuple):
    channel: int
    rows: np.ndarray  # for each message, its place among the times of the chunk
    messages: Messages


class Chunk:
    """It is filled again and again, as fresh memory costs more than the filling."""

    def __init__(self) -> None:
        self._space = self.data = np.empty(0, np.uint8)
        self.span = (0, 0)  # the first time and the last
        self.indices: dict[int, np.ndarray] = {}  # by channel, the time and the offset of each message

    def fill(self, times: np.ndarray, blocks: Sequence[Block]) -> None:
        """Messages are put in the order of `times`, and for each time in the order of `blocks`."""
        widths = np.zeros(len(times), np.int64)
        for block in blocks:
            widths[block.rows] += MESSAGE_HEAD.itemsize + block.messages.size
        size, free = int(widths.sum()), np.cumsum(widths) - widths
        if size > len(self._space):
            self._space = np.empty(size + size // 8, np.uint8)
        self.data, self.span = self._space[:size], (int(times[0]), int(times[-1]))
        entries: dict[int, list[np.ndarray]] = {}
        twice = np.column_stack([times, times]).astype("<i8")
        for channel, rows, messages in blocks:
            starts, head = free[rows], np.zeros((1, 1), MESSAGE_HEAD)
            head["opcode"], head["channel"] = form.MESSAGE, channel
            head["length"] = MESSAGE_HEAD.itemsize - RECORD.size + messages.size
            index = twice.take(rows, axis=0)
            Messages(head.view(np.uint8), [(_TIMES, index)]).put(self.data, starts)
            messages.put(self.data[MESSAGE_HEAD.itemsize :], starts)
            index[:, 1] = starts
            entries.setdefault(channel, []).append(index)
            free[rows] = starts + MESSAGE_HEAD.itemsize + messages.size
        self.indices = {channel: _in_order(parts) for channel, parts in sorted(entries.items())}


def _put(space: np.ndarray, starts: np.ndarray, rows: np.ndarray) -> None:
    """Copy the bytes of each row to its start, or those of a single row to every start."""
    kind = f"V{rows.shape[1] * rows.itemsize}"
    at_every_byte(space, kind)[starts] = rows.view(kind)[:, 0]


def _in_order(parts: list[np.ndarray]) -> np.ndarray:
    if len(parts) == 1:
        return parts[0]
    index = np.concatenate(parts)
    return index[np.argsort(index[:, 1], kind="stable")]
