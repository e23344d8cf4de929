"""Reads a batch of messages at once.

Messages whose strings and lengths are the same have their numbers at the same places. One of them is read by its topic,
with a mark in place of each number, which shows where each value comes from. So the mapping is stated only there.
"""

from __future__ import annotations

import functools
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype

from adcs_ros.logs.storage.base import Batch, at_every_byte
from adcs_ros.ros.topics import messages
from adcs_ros.ros.topics.topic import Topic

_SIZES = {"float64": 8, "int64": 8, "uint64": 8, "float32": 4, "int32": 4, "uint32": 4, "int16": 2, "uint16": 2}
_STAMP, _BODY = 4, 12  # where a header's stamp starts and ends
_SHAPES = 64  # in one batch; the messages of any others are read one by one

Publisher = tuple[str, frozenset[str]]


@dataclass(frozen=True)
class Piece:
    """Some messages of a batch, from one publisher, which is known by its frame and the joints that it names."""

    rows: np.ndarray
    stamps: np.ndarray
    values: np.ndarray  # all the topic's signals, side by side
    publisher: Publisher


def decode(topic: Topic, batch: Batch) -> Iterator[Piece]:
    """Every message that can be read, in no order."""
    for size in sorted(set(batch.sizes.tolist())):
        rows = np.flatnonzero(batch.sizes == size)
        if size < _BODY:
            continue
        data = at_every_byte(batch.data, f"V{size}")[batch.starts[rows]].view(np.uint8).reshape(len(rows), size)
        for _ in range(_SHAPES):
            if len(rows) < 4 or (found := _alike(topic, rows, data)) is None:
                break
            piece, taken = found
            yield piece
            rows, data = rows[~taken], data[~taken]
        for row in rows.tolist():
            if single := _one(topic, batch[row]):
                yield Piece(np.array([row]), np.array([single[0]]), single[1][None], single[2])


def _one(topic: Topic, data: bytes) -> tuple[int, np.ndarray, Publisher] | None:
    try:
        message = messages.decode(data, topic.type)
    except Exception:  # bytes that are no such message come out of the CDR layer as errors of many kinds
        return None
    values = np.concatenate([np.array(value, float, ndmin=1) for value in topic.unpack(message)])
    return messages.stamp_of(message), values, (message.header.frame_id, frozenset(getattr(message, "name", ())))


def _alike(topic: Topic, rows: np.ndarray, data: np.ndarray) -> tuple[Piece, np.ndarray] | None:
    """The messages that have the shape of the first, and which they are. None if the topic does more than copy."""
    first = data[0].tobytes()
    if first[:2] != b"\0\1" or (real := _one(topic, first)) is None:
        return None
    shape = _Shape(first, topic.type)
    numbers = np.ndarray((len(data), data.shape[1] - 7), "<f8", data, strides=(data.shape[1], 1))  # at each byte
    flags = numbers[0, shape.numbers] == -1  # by convention, a covariance that starts so marks its field as absent
    varies = (data != data[0]).any(axis=0)  # few bytes do, and only those need a closer look
    fixed, moving = shape.fixed[varies[shape.fixed]], varies[shape.numbers[:, None] + np.arange(8)].any(axis=1)
    taken = _like_the_first(data[:, fixed]) & _like_the_first(numbers[:, shape.numbers[moving]] == -1)
    marked, marks = data[0].copy(), _marks(len(flags))
    marked[_STAMP:_BODY] = 0
    at_every_byte(marked, "<f8")[shape.numbers[~flags]] = marks[~flags]
    if (found := _sources(topic, marked.tobytes(), len(marks))) is None:
        return None
    probe, copied, sources = found
    values = np.tile(probe, (int(taken.sum()), 1))
    values[:, copied] = numbers[:, shape.numbers[sources]][taken]
    if not np.array_equal(values[0], real[1], equal_nan=True):
        return None
    stamps = np.ascontiguousarray(data[taken, _STAMP:_BODY]).view("<i4").astype(np.int64)
    return Piece(rows[taken], stamps[:, 0] * messages.SECOND + stamps[:, 1], values, real[2]), taken


def _marks(count: int) -> np.ndarray:
    return np.pi * (1e6 + np.arange(count))


@functools.lru_cache(maxsize=_SHAPES)
def _sources(topic: Topic, marked: bytes, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """What a topic reads from a message with marks, which of its values are marks, and the number of each mark."""
    if (probe := _one(topic, marked)) is None:
        return None
    copied = np.isin(probe[1], _marks(count))
    return probe[1], copied, np.searchsorted(_marks(count), probe[1][copied])


def _like_the_first(rows: np.ndarray) -> np.ndarray:
    differs = rows != rows[0]
    return ~differs.any(axis=1) if differs.any() else np.ones(len(rows), bool)


class _Shape:
    """Where a little-endian CDR message has its float64 `numbers`, and the `fixed` bytes that are all the rest."""

    def __init__(self, data: bytes, type_name: str) -> None:
        self._data, self._place = data, _STAMP
        self._numbers: list[int] = []
        self._fixed = [0, 1]
        self._visit(Nodetype.NAME, type_name)
        self.numbers = np.array(self._numbers, np.int64)
        self.fixed = np.array([place for place in self._fixed if not _STAMP <= place < _BODY])

    def _visit(self, node: Nodetype, detail: Any) -> None:
        if node == Nodetype.NAME:
            for _, inner in messages.TYPES.fielddefs[detail][1]:
                self._visit(*inner)
        elif node != Nodetype.BASE:
            for _ in range(detail[1] if node == Nodetype.ARRAY else self._count()):
                self._visit(*detail[0])
        elif detail[0] == "string":
            self._fixed += self._take(self._count(), 1)
        elif detail[0] == "float64":
            self._numbers.append(self._take(8, 8).start)
        else:
            self._fixed += self._take(_SIZES.get(detail[0], 1), _SIZES.get(detail[0], 1))

    def _take(self, size: int, alignment: int) -> range:
        start = self._place + (_STAMP - self._place) % alignment
        self._place = start + size
        return range(start, self._place)

    def _count(self) -> int:
        places = self._take(4, 4)
        self._fixed += places
        return int(struct.unpack_from("<I", self._data, places.start)[0])
