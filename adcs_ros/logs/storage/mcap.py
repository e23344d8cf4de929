"""Reads MCAP from its start, so that it needs no index, and holds it to every checksum that it has."""

from __future__ import annotations

import struct
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

import numpy as np
from zlib_ng import zlib_ng

from adcs_ros.logs.storage import mcap_format as form
from adcs_ros.logs.storage.base import LARGEST_RECORD, ZSTD_MAGIC, Batch, Storage, at_every_byte, unpacked
from adcs_ros.logs.storage.mcap_format import CHUNK_HEAD, FOOT, MAGIC, MESSAGE_HEAD, RECORD, text_at

_LOOSE = 1 << 20  # bytes of records outside any chunk that are taken together


class Mcap(Storage):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        self._size = path.stat().st_size
        self._schemas: dict[int, str] = {}
        self._channels: dict[int, str] = {}
        self._stated: int | None = None  # the count of messages in the summary
        self._read_summary()
        if not self.types:
            for _ in self.batches(()):
                pass

    def batches(self, topics: Collection[str]) -> Iterator[Batch]:
        self.counts.clear()
        for data, index in self._chunks():
            starts = np.sort(np.concatenate([np.zeros(0, np.int64), *index]), kind="stable")  # it merges sorted runs
            if (heads := _tiling(data, starts)) is None:
                starts = self._walk(data)
                heads = _heads(data, starts)
            channels = heads["channel"].astype(np.intp)
            counts = np.bincount(channels)
            for channel in np.flatnonzero(counts).tolist():
                if channel not in self._channels:
                    raise self.damaged("a message is on a channel that it never declares")
                topic = self._channels[channel]
                self.counts[topic] += int(counts[channel])
                if topic in topics:
                    own = np.flatnonzero(channels == channel)
                    sizes = heads["length"][own].astype(np.int64) + RECORD.size - MESSAGE_HEAD.itemsize
                    batch = Batch(topic, heads["logged"][own], data, starts[own] + MESSAGE_HEAD.itemsize, sizes)
                    yield Batch.of(topic, list(batch)) if batch[0].startswith(ZSTD_MAGIC) else batch
        if self._stated not in (None, self.counts.total()):
            raise self.damaged(f"it holds {self.counts.total():,} messages, and its summary says {self._stated:,}")

    def _read_summary(self) -> None:
        with self.path.open("rb") as file:
            file.seek(max(0, self._size - FOOT.size))
            foot = file.read().rjust(FOOT.size)
            opcode, length, start, _, checksum, magic = FOOT.unpack(foot)
            self.cut_short = magic != MAGIC
            if self.cut_short:
                return
            if (opcode, length) != (form.FOOTER, 20) or start > self._size - FOOT.size:
                raise self.damaged("its footer is broken")
            if start:
                file.seek(start)
                summary = file.read(self._size - FOOT.size - start)
                if checksum not in (0, zlib_ng.crc32(foot[: -4 - len(MAGIC)], zlib_ng.crc32(summary))):
                    raise self.damaged("its summary fails its checksum")
                self._walk(summary)

    def _records(self) -> Iterator[tuple[int, int, bytes]]:
        """The place, opcode and content of each whole record of the data section."""
        with self.path.open("rb") as file:
            checksum = zlib_ng.crc32(file.read(len(MAGIC)))
            while len(head := file.read(RECORD.size)) == RECORD.size:
                place, (opcode, length) = file.tell() - RECORD.size, RECORD.unpack(head)
                if opcode == 0 or length > min(self._size - file.tell(), LARGEST_RECORD):
                    if self.cut_short and opcode == form.CHUNK and _enter_chunk(file):
                        continue
                    break
                content = file.read(length)
                if opcode == form.DATA_END and content[:4] not in (bytes(4), struct.pack("<I", checksum)):
                    raise self.damaged("its data fails its checksum")
                if opcode in (form.DATA_END, form.FOOTER):
                    return
                checksum = zlib_ng.crc32(content, zlib_ng.crc32(head, checksum))
                yield place, opcode, content
            if not self.cut_short:
                raise self.damaged(f"the record before byte {file.tell():,} has a wrong length")

    def _chunks(self) -> Iterator[tuple[bytes, list[np.ndarray]]]:
        """Runs of records, each with the offsets that its index gives for its messages."""
        chunk, index, loose = b"", list[np.ndarray](), bytearray()
        fault = None  # at the very end of a file that was never closed, it is only a write that was not finished
        with ThreadPoolExecutor(1) as worker:  # it unpacks a chunk while the one before is read
            for place, opcode, content in self._records():
                if fault:
                    raise fault
                if opcode == form.MESSAGE_INDEX:
                    index.append(np.frombuffer(content[6:], "<i8", len(content[6:]) // 16 * 2)[1::2])
                    continue
                unpacking = worker.submit(_content, content) if opcode == form.CHUNK else None
                if chunk:
                    yield chunk, index
                if loose and (unpacking or len(loose) > _LOOSE):
                    yield bytes(loose), []
                    loose.clear()
                chunk, index = b"", []
                if unpacking:
                    try:
                        chunk = unpacking.result()
                    except (ValueError, struct.error):
                        fault = self.damaged(f"the chunk at byte {place:,} fails its checksum")
                elif opcode == form.HEADER:
                    self.writer = text_at(content, text_at(content, 0)[1])[0]
                elif opcode in (form.SCHEMA, form.CHANNEL, form.MESSAGE):
                    loose += form.record(opcode, content)
        if fault and not self.cut_short:
            raise fault
        yield chunk or bytes(loose), index

    def _walk(self, data: bytes) -> np.ndarray:
        """Where the messages start in a run of records. It notes what the other records declare."""
        starts, place = [], 0
        while place + RECORD.size <= len(data):
            opcode, length = RECORD.unpack_from(data, place)
            end = place + RECORD.size + length
            if opcode == form.MESSAGE and end - place >= MESSAGE_HEAD.itemsize:
                starts.append(place)
            elif end <= len(data):
                self._note(opcode, data[place + RECORD.size : end])
            place = end
        if place != len(data):
            raise self.damaged("a record has a wrong length")
        return np.array(starts, np.int64)

    def _note(self, opcode: int, content: bytes) -> None:
        if opcode == form.SCHEMA:
            self._schemas[struct.unpack_from("<H", content)[0]] = text_at(content, 2)[0]
        elif opcode == form.CHANNEL:
            channel, schema = struct.unpack_from("<HH", content)
            topic, end = text_at(content, 4)
            self._channels[channel], encoding = topic, text_at(content, end)[0]
            self.types[topic] = self._schemas.get(schema, "") + ("" if encoding == "cdr" else f" as {encoding}")
        elif opcode == form.STATISTICS:
            self._stated = struct.unpack_from("<Q", content)[0]


def _enter_chunk(file: BinaryIO) -> bool:
    """Move on to the records in a chunk, if it is not compressed. Those before a cut are then whole."""
    head = file.read(CHUNK_HEAD.size + 4 + 8)  # and the lengths of the compression's name and of the records
    return head[CHUNK_HEAD.size : -8] == bytes(4)


def _content(chunk: bytes) -> bytes:
    _, _, size, checksum = CHUNK_HEAD.unpack_from(chunk)
    method, end = text_at(chunk, CHUNK_HEAD.size)
    data = unpacked(method, chunk[end + 8 : end + 8 + struct.unpack_from("<Q", chunk, end)[0]])
    if len(data) != size or checksum not in (0, zlib_ng.crc32(data)):
        raise ValueError("checksum")
    return data


def _heads(data: bytes, starts: np.ndarray) -> np.ndarray:
    return at_every_byte(data, f"V{MESSAGE_HEAD.itemsize}")[starts].view(MESSAGE_HEAD)


def _tiling(data: bytes, starts: np.ndarray) -> np.ndarray | None:
    """The heads at an index's offsets, if they are of messages that fill the chunk. That spares a walk through it."""
    if not len(starts) or starts[0] != 0 or starts[-1] + MESSAGE_HEAD.itemsize > len(data):
        return None
    heads, lengths = _heads(data, starts), np.diff(starts, append=len(data)) - RECORD.size
    return heads if ((heads["opcode"] == form.MESSAGE) & (heads["length"].view("<i8") == lengths)).all() else None
