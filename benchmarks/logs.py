"""What recording and replay cost beside a run, and how the cost of reading a log grows with its length."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from adcs_ros import load
from adcs_ros.hosts.machine import Machine
from adcs_ros.logs.encoding import Encoder
from adcs_ros.logs.storage.mcap_chunk import Block
from adcs_ros.logs.storage.rosbag2_writer import Rosbag2Writer
from adcs_ros.ros.topics.mapping import topics_of
from benchmarks.measuring import Row, race, size
from benchmarks.scaling import process

RUNS = size({"kr1_cmg_roll": "600 s", "cubesat_day": "6 h"}, {"kr1_cmg_roll": "20 s"})
RIG = "kr1_rw_roll"
SAMPLES = size(100_000, 4000)  # at 100 Hz; the long log has ten times as many
_CHUNK = 4000


def adcs(*words: object) -> tuple[float, float]:
    """The wall seconds, and the peak megabytes, of the whole command."""
    return process("-m", "adcs_ros", *words, "--force", "--no-report")


def write_bag(path: Path, samples: int) -> None:
    """A rig's bag, with no scenario in it: the body yaws, and the wheels keep their speeds."""
    machine, writer = Machine(load(RIG)), Rosbag2Writer(path, "a rig", {})
    imu, joints = (topics_of(machine)[name] for name in ("imu", "joint_states"))
    channels = [writer.connect(f"/{topic.name}", topic.type, False) for topic in (imu, joints)]
    encoders = [
        Encoder(lambda stamp, row: imu.write(dict(zip(imu.signals, np.split(row, [4, 5]), strict=True)), stamp)),
        Encoder(lambda stamp, row: joints.write(dict(zip(joints.signals, np.split(row, 3), strict=True)), stamp)),
    ]
    for first in range(0, samples, _CHUNK):
        table = _samples(first)
        stamps = 1_700_000_000 * 10**9 + (first + np.arange(_CHUNK)) * 10**7
        speeds = table[:, 8:]
        cells = np.insert(table[:, 1:8], 4, 1.0, axis=1), np.hstack([speeds * table[:, :1], speeds, 0 * speeds])
        parts = zip(channels, encoders, cells, strict=True)
        writer.file.chunk(stamps, [Block(to, *part) for to, encode, rows in parts for part in encode(stamps, rows)])
    writer.close()


def write_csv(path: Path, samples: int) -> None:
    with path.open("w") as stream:
        stream.write("t,qx,qy,qz,qw,wx,wy,wz," + ",".join(f"rw{k}.velocity" for k in range(1, 5)) + "\n")
        for first in range(0, samples, _CHUNK):
            np.savetxt(stream, _samples(first), "%.9g", ",")


def _samples(first: int) -> np.ndarray:
    table = np.tile([0, 0, 0, 0, 0, 0, 0, 0.1, 10, 20, 30, 40], (_CHUNK, 1))
    table[:, 0] = (first + np.arange(_CHUNK)) / 100
    table[:, 3], table[:, 4] = np.sin(table[:, 0] / 20), np.cos(table[:, 0] / 20)
    return table


def _run_record_and_replay(scenario: str, duration: str, folder: Path) -> list[float]:
    run = "run", scenario, "--set", f"duration={duration}", "--out"
    times = race(
        5,
        plain=lambda: adcs(*run, folder / "plain")[0],
        recorded=lambda: adcs(*run, folder / "recorded", "--record")[0],
        replayed=lambda: adcs("replay", folder / "recorded", "--out", folder / "replayed")[0],
    )
    return list(times.values())


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for scenario, duration in RUNS.items():
            plain, recorded, replayed = _run_record_and_replay(scenario, duration, folder)
            for what, seconds in (("`--record`", recorded), ("replay", replayed)):
                measured = f"{seconds / plain:.2f} times ({seconds:.1f} s against {plain:.1f} s)"
                yield (
                    f"{what} of {duration} of `{scenario}`, against its run",
                    measured,
                    "under 2 times",
                    seconds < 2 * plain,
                )
        for kind, write in (("bag", write_bag), ("CSV", write_csv)):
            costs = []
            for samples in (SAMPLES, 10 * SAMPLES):
                write(log := folder / f"{kind}{samples}", samples)
                costs.append(adcs("replay", log, "--scenario", RIG, "--out", folder / "replayed"))
            (short, little), (long, memory) = costs
            measured = f"{long / short:.1f} times the time; {memory:.0f} MB against {little:.0f} MB"
            met = long / short <= 11 and memory < 500
            yield f"replay of a rig's {kind}, ten times as long", measured, "10 times; under 500 MB", met
