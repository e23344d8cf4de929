"""Writes a rosbag2 in MCAP, from the graph or from the fused loop."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable

import numpy as np

from adcs_ros.hosts.machine import Machine
from adcs_ros.logs.bag_writer import BagWriter, Message
from adcs_ros.logs.encoding import Encoder
from adcs_ros.logs.storage.mcap_chunk import Block
from adcs_ros.program.program import Program
from adcs_ros.results.folder import ResultFolder, uninterrupted
from adcs_ros.ros.topics import views
from adcs_ros.ros.topics.mapping import topics_of
from adcs_ros.ros.topics.messages import SECOND
from adcs_ros.ros.topics.timeline import tick_stamp
from adcs_ros.ros.topics.topic import Signals, Topic
from adcs_ros.scenario import Scenario

FLUSH_PERIOD = 1.0  # wall seconds: the most that a kill can lose
_CHUNK = 12 << 20  # bytes, at most: a smaller one costs more calls, and a larger one outgrows the processor's cache
_FIRST_CHUNK = 256  # ticks, which show how many bytes each takes
_LIVE_CHUNK = 128  # ticks of a graph, whose pace a longer one would upset


class Recorder:
    """The bag of a graph. Its times are the stamps, but after a reset they go on where the stamps start again."""

    def __init__(self, folder: ResultFolder, machine: Machine, attitude: str, namespace: str = "") -> None:
        self._bag = BagWriter(folder, machine, attitude, namespace)
        self._step = tick_stamp(1, machine.scenario.settings.step)
        self._offset = 0
        self._last: int | None = None
        self._flushed = time.monotonic()
        # What is not yet written. Each message, and the views of each tick, have a row of their own.
        self._times: list[int] = []
        self._messages: dict[int, Message] = {}
        self._ticks: list[tuple[int, int, list[np.ndarray]]] = []  # row, stamp and signals

    def tick(self, stamp: int, signals: Signals, published: Iterable[Message]) -> None:
        """The messages of a finished tick, and the views of it."""
        if self._last is not None and stamp <= self._last:
            self._flush()
            self._bag.restart()
            self._offset += self._last + self._step - stamp
        self._last = stamp
        self._ticks.append((len(self._times), stamp, [signals[name].copy() for name in self._bag.signals]))
        self._times.append(self._offset + stamp)
        self.add(published)
        self.flush_if_due()

    def add(self, published: Iterable[Message]) -> None:
        """Messages at the time of the last tick."""
        for message in published:
            self._messages[len(self._times)] = message
            self._times.append(self._offset + (self._last or 0))

    def flush_if_due(self) -> None:
        if len(self._ticks) >= _LIVE_CHUNK or time.monotonic() - self._flushed > FLUSH_PERIOD:
            self._flush()

    def close(self) -> None:
        with uninterrupted():
            self._flush()
            self._bag.close()

    def _flush(self) -> None:
        with uninterrupted():
            times, messages, ticks, blocks = np.array(self._times, np.int64), self._messages, self._ticks, []
            self._times, self._messages, self._ticks, self._flushed = [], {}, [], time.monotonic()
            if ticks:
                rows, stamps, values = zip(*ticks, strict=True)
                signals = dict(zip(self._bag.signals, map(np.array, zip(*values, strict=True)), strict=True))
                blocks = self._bag.view_blocks(np.array(rows), np.array(stamps), signals)
            self._bag.write(times, blocks + self._bag.blocks(messages))


class FusedRecorder:
    """A listener to the fused loop that writes the messages which the graph would have sent."""

    def __init__(self, folder: ResultFolder, scenario: Scenario) -> None:
        machine = Machine(scenario)
        self._topics = [(topic, _encoder(topic, machine)) for topic in topics_of(machine).values()]
        self._last_command = machine["command"].copy()
        self._per_chunk = _FIRST_CHUNK  # ticks
        self._bag = BagWriter(folder, machine, "true.attitude", "")

    def wants(self, program: Program) -> list[str]:
        sent = [name for topic, _ in self._topics for name in topic.signals]
        return list(dict.fromkeys(["t", *self._bag.signals, *sent]))

    def hear(self, signals: dict[str, np.ndarray]) -> None:
        start = 0
        while count := min(self._per_chunk, len(signals["t"]) - start):
            size = self._write({name: rows[start : start + count] for name, rows in signals.items()})
            self._per_chunk = 2 ** max(0, int(math.log2(_CHUNK * count / size)))  # so that it divides a batch
            start += count

    def close(self) -> None:
        self._bag.close()

    def _write(self, signals: views.Rows) -> int:
        """One chunk. Returns the bytes of its messages."""
        stamps = np.rint(signals["t"][:, 0] * SECOND).astype(np.int64)
        blocks = self._bag.view_blocks(np.arange(len(stamps)), stamps, signals)
        before = {"command": np.vstack([self._last_command, signals["command"][:-1]])}
        self._last_command = signals["command"][-1]
        for topic, encode in self._topics:
            cells = np.hstack([(before if topic.name == "last_commands" else signals)[name] for name in topic.signals])
            blocks += [Block(self._bag.channel(topic.name, topic.type), *part) for part in encode(stamps, cells)]
        self._bag.write(stamps, blocks)
        return sum(len(block.rows) * block.messages.size for block in blocks)


def _encoder(topic: Topic, machine: Machine) -> Encoder:
    edges = np.cumsum([len(machine[name]) for name in topic.signals])[:-1]
    return Encoder(lambda stamp, row: topic.write(dict(zip(topic.signals, np.split(row, edges), strict=True)), stamp))
