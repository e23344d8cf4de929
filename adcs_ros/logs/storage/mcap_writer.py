"""Writes MCAP with checksums, many messages at a time. The libraries' one at a time costs more than a run."""

from __future__ import annotations

import itertools
import struct
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
from zlib_ng import zlib_ng

from adcs_ros.logs.storage import mcap_format as form
from adcs_ros.logs.storage.base import zstd
from adcs_ros.logs.storage.mcap_chunk import Block, Chunk
from adcs_ros.logs.storage.mcap_format import CHUNK_HEAD, MAGIC, RECORD, record, sized


class McapWriter:
    """A chunk is packed and written on a thread, while the next is made. The next call raises any error of that."""

    def __init__(self, path: Path, library: str) -> None:
        self._file = path.open("xb")
        self._worker = ThreadPoolExecutor(1)
        self._pending: Future[None] | None = None
        self._packer = zstd.ZstdCompressor(-1)  # a fifth quicker than level 1, for 1 % more bytes
        self._buffers = itertools.cycle([Chunk(), Chunk()])
        self._place = self._checksum = 0
        self._schemas: dict[str, bytes] = {}
        self._channels: list[bytes] = []
        self._chunks: list[bytes] = []
        self.counts: Counter[int] = Counter()
        self.span = (0, 0)  # the first time and the last
        self._put(MAGIC + record(form.HEADER, sized("ros2"), sized(library)))

    def channel(self, topic: str, type_name: str, definition: str, notes: Mapping[str, str]) -> int:
        self.wait()
        if type_name not in self._schemas:
            parts = struct.pack("<H", len(self._schemas) + 1), sized(type_name), sized("ros2msg"), sized(definition)
            self._schemas[type_name] = record(form.SCHEMA, *parts)
            self._put(self._schemas[type_name])
        numbers = struct.pack("<HH", len(self._channels) + 1, list(self._schemas).index(type_name) + 1)
        self._channels.append(record(form.CHANNEL, numbers, sized(topic), sized("cdr"), _map(notes)))
        self._put(self._channels[-1])
        return len(self._channels)

    def chunk(self, times: np.ndarray, blocks: Sequence[Block]) -> None:
        """Messages are put in the order of `times`, and for each time in the order of `blocks`."""
        chunk = next(self._buffers)  # the thread may still have the other
        chunk.fill(times, blocks)
        self.wait()
        self._pending = self._worker.submit(self._chunk, chunk)

    def wait(self) -> None:
        """Until all chunks so far are with the system, and safe from a kill."""
        pending, self._pending = self._pending, None
        if pending:
            pending.result()

    def _chunk(self, chunk: Chunk) -> None:
        """In few calls, as after each it must wait for the main thread to let go of the interpreter."""
        data, span = chunk.data, chunk.span
        packed = self._packer.compress(data.data, zstd.ZstdCompressor.FLUSH_FRAME)
        self.span = (self.span[0] if self._chunks else span[0], span[1])
        start, head = self._place, CHUNK_HEAD.pack(*span, len(data), zlib_ng.crc32(data.data))
        records = [record(form.CHUNK, head, sized("zstd"), struct.pack("<Q", len(packed)), packed)]
        end, places = start + len(records[0]), b""
        for channel, index in chunk.indices.items():
            self.counts[channel] += len(index)
            places += struct.pack("<HQ", channel, start + sum(map(len, records)))
            records.append(record(form.MESSAGE_INDEX, struct.pack("<H", channel), sized(index.tobytes())))
        self._put(b"".join(records))
        where = struct.pack("<4Q", *span, start, end - start), sized(places), struct.pack("<Q", self._place - end)
        sizes = struct.pack("<QQ", len(packed), len(data))
        self._chunks.append(record(form.CHUNK_INDEX, *where, sized("zstd"), sizes))
        self._file.flush()

    def close(self, name: str, metadata: Mapping[str, str]) -> None:
        self.wait()
        start = self._place
        self._put(record(form.METADATA, sized(name), _map(metadata)))
        noted = record(form.METADATA_INDEX, struct.pack("<QQ", start, self._place - start), sized(name))
        self._put(record(form.DATA_END, struct.pack("<I", self._checksum)))
        totals = self.counts.total(), len(self._schemas), len(self._channels), 0, 1, len(self._chunks), *self.span
        counts = b"".join(struct.pack("<HQ", *item) for item in sorted(self.counts.items()))
        groups = {
            form.SCHEMA: b"".join(self._schemas.values()),
            form.CHANNEL: b"".join(self._channels),
            form.CHUNK_INDEX: b"".join(self._chunks),
            form.METADATA_INDEX: noted,
            form.STATISTICS: record(form.STATISTICS, struct.pack("<QH4IQQ", *totals), sized(counts)),
        }
        summary, offsets, self._checksum = self._place, b"", 0
        for opcode, group in groups.items():
            offsets += record(form.SUMMARY_OFFSET, struct.pack("<BQQ", opcode, self._place, len(group)))
            self._put(group)
        self._put(offsets + RECORD.pack(form.FOOTER, 20) + struct.pack("<QQ", summary, self._place))
        self._put(struct.pack("<I", self._checksum) + MAGIC)
        self.release()

    def release(self) -> None:
        """Let go of the file as it is."""
        self._worker.shutdown()
        self._file.close()

    def _put(self, data: bytes) -> None:
        self._file.write(data)
        self._place += len(data)
        self._checksum = zlib_ng.crc32(data, self._checksum)


def _map(items: Mapping[str, str]) -> bytes:
    return sized(b"".join(sized(key) + sized(value) for key, value in items.items()))
