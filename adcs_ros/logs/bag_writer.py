"""The bag that a recorder fills: its topics, and the views of its ticks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping

import numpy as np

from adcs_ros import __version__
from adcs_ros.errors import RunError
from adcs_ros.hosts.machine import Machine
from adcs_ros.logs.encoding import Encoder, by_size
from adcs_ros.logs.storage.mcap_chunk import Block
from adcs_ros.logs.storage.rosbag2_writer import Rosbag2Writer
from adcs_ros.results.folder import ResultFolder, uninterrupted
from adcs_ros.ros.graph import resolve
from adcs_ros.ros.topics import views
from adcs_ros.ros.topics.messages import SECOND

FORMAT_VERSION = 1
WRITER = f"adcs_ros {__version__}"
_GLANCE = SECOND // 10  # between markers, and between diagnostics

Message = tuple[str, str, bytes]  # topic, type and content


class BagWriter:
    """`signals` are those that the views need. After a failure to write, it writes no more."""

    def __init__(self, folder: ResultFolder, machine: Machine, attitude: str, namespace: str) -> None:
        self._path, self._namespace = folder.direct("bag"), namespace
        self._views = shown = views.Views(machine, attitude, namespace)
        self.signals = shown.signals
        self._encoders = {
            "/clock": Encoder(lambda stamp, _: shown.clock(stamp)),
            "/tf": Encoder(shown.write_transforms),
            "markers": Encoder(shown.write_markers),
            "/diagnostics": Encoder(shown.write_diagnostics),
        }
        self._channels: dict[str, int] = {}
        self._glanced: int | None = None
        self._writer: Rosbag2Writer | None = None
        with self._writing():
            self._writer = Rosbag2Writer(self._path, WRITER, {"adcs_ros_format_version": str(FORMAT_VERSION)})
        latched = [(name, views.TYPES[name], data) for name, data in shown.latched().items()]
        self.write(np.zeros(len(latched), np.int64), self.blocks(dict(enumerate(latched))))

    def channel(self, name: str, type_name: str) -> int:
        if name not in self._channels and self._writer:
            with self._writing():
                topic = resolve(name, self._namespace)
                self._channels[name] = self._writer.connect(topic, type_name, name in views.LATCHED)
        return self._channels.get(name, 0)

    def blocks(self, messages: Mapping[int, Message]) -> list[Block]:
        """Of finished messages, each by its own row."""
        topics: dict[int, dict[int, bytes]] = {}
        for row, (name, type_name, data) in messages.items():
            topics.setdefault(self.channel(name, type_name), {})[row] = data
        return [
            Block(channel, *part)
            for channel, own in topics.items()
            for part in by_size(np.array(list(own)), list(own.values()))
        ]

    def view_blocks(self, rows: np.ndarray, stamps: np.ndarray, signals: views.Rows) -> list[Block]:
        """For some ticks that follow those before with no reset among them."""
        every, shown = np.arange(len(stamps)), self._views
        cells = {"/clock": (every, np.zeros((len(stamps), 0))), "/tf": (every, shown.transform_cells(signals))}
        if len(glances := self._glances(stamps)):
            glanced = {name: signals[name][glances] for name in self.signals}
            health = shown.health(glanced)
            cells["markers"] = glances, shown.marker_cells(glanced, health)
            cells["/diagnostics"] = glances, shown.diagnostic_cells(health)
        return [
            Block(self.channel(name, views.TYPES[name]), rows[ticks[places]], data)
            for name, (ticks, values) in cells.items()
            for places, data in self._encoders[name](stamps[ticks], values)
        ]

    def restart(self) -> None:
        self._glanced = None

    def write(self, times: np.ndarray, blocks: list[Block]) -> None:
        if self._writer and blocks:
            with uninterrupted(), self._writing():
                self._writer.file.chunk(times, blocks)

    def close(self) -> None:
        if self._writer:
            with uninterrupted(), self._writing():
                self._writer.close()
                self._writer = None

    def _glances(self, stamps: np.ndarray) -> np.ndarray:
        """The ticks that get markers and diagnostics."""
        found, following = [], np.searchsorted(stamps, stamps + _GLANCE).tolist()
        tick = 0 if self._glanced is None else int(np.searchsorted(stamps, self._glanced + _GLANCE))
        while tick < len(stamps):
            found.append(tick)
            tick = following[tick]
        self._glanced = int(stamps[found[-1]]) if found else self._glanced
        return np.array(found, np.int64)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            writer, self._writer = self._writer, None
            with contextlib.suppress(OSError):
                if writer:
                    writer.file.release()
            raise RunError(
                f"cannot write the bag '{self._path}' ({error.strerror}); free some space, or choose another folder"
            ) from None
