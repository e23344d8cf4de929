"""Bags, read back by a second implementation of MCAP and CDR."""

import contextlib
import errno
import json
import signal
import struct
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import yaml
from mcap.exceptions import McapError
from mcap.reader import NonSeekingReader, make_reader
from mcap.records import Chunk, DataEnd
from mcap.stream_reader import StreamReader
from ros_helpers import eventually, read_bag, stamp, xyz, xyzw
from rosbags.rosbag2 import Reader
from scipy.spatial.transform import Rotation

from adcs_ros import load
from adcs_ros.hosts import fused
from adcs_ros.logs import encoding
from adcs_ros.logs.storage.mcap_writer import McapWriter


@pytest.fixture(autouse=True)
def _interpreted(monkeypatch):
    monkeypatch.setenv("ADCS_COMPILE", "0")


def record(adcs, folder, name, *words):
    assert adcs("run", name, "--record", "--no-report", "--out", folder, *words)[0] == 0
    return read_bag(folder / "bag")


def test_the_bag_holds_every_tick_from_the_first_whatever_the_log_period(adcs, tmp_path):
    bag = record(adcs, tmp_path / "a", "kr1_cmg_roll", "--set", "duration=1", "--set", "log_period=0.5")
    table, ticks = fused.run(load("kr1_cmg_roll", {"duration": 1})).table, list(range(0, 10**9 + 1, 10**7))
    for topic in ("imu", "joint_states", "ground_truth", "state_estimate", "torque_command", "applied_commands"):
        assert [(logged, stamp(message)) for logged, message in bag[f"/{topic}"]] == list(
            zip(ticks, ticks, strict=True)
        )
    assert [message.clock.sec * 10**9 + message.clock.nanosec for _, message in bag["/clock"]] == ticks
    assert [logged for logged, _ in bag["/tf"]] == ticks
    assert [message.angular_velocity.x for _, message in bag["/imu"]] == table["wx"].tolist()
    assert [message.velocity[2] for _, message in bag["/joint_commands"]] == table["cmg2_gimbal.command"].tolist()
    assert bag["/scenario"][0][1].data == (tmp_path / "a/scenario.yaml").read_text()
    metadata = yaml.safe_load((tmp_path / "a/bag/metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert metadata["storage_identifier"] == "mcap" and metadata["message_count"] == sum(map(len, bag.values()))


def test_the_graph_and_the_fused_loop_write_the_same_messages(adcs, tmp_path):
    def content(name, *words):
        record(adcs, tmp_path / name, "imager_targets", "--set", "duration=2", *words)
        with (tmp_path / name / "bag/bag.mcap").open("rb") as stream:
            return [
                (channel.topic, one.log_time, one.data) for _, channel, one in NonSeekingReader(stream).iter_messages()
            ]

    assert content("fused") == content("graph", "--ros")


def test_yaw_of_90_degrees_puts_body_x_on_world_y_in_the_bag_and_its_tf(adcs, tmp_path):
    (tmp_path / "yawed.yaml").write_text("model: kr1_rw\nduration: 0.1 s\ninitial: {attitude: {yaw: 90 deg}}\n")
    bag = record(adcs, tmp_path / "a", "yawed.yaml")
    (placed,) = (one for one in bag["/tf"][0][1].transforms if one.child_frame_id == "base_link")
    assert placed.header.frame_id == "world"
    for turn in (
        placed.transform.rotation,
        bag["/imu"][0][1].orientation,
        bag["/ground_truth"][0][1].pose.pose.orientation,
    ):
        np.testing.assert_allclose(Rotation.from_quat(xyzw(turn)).apply([1, 0, 0]), [0, 1, 0], atol=1e-12)


def test_the_markers_point_along_the_target_the_momentum_and_the_torque(adcs, tmp_path):
    bag = record(adcs, tmp_path / "a", "kr1_cmg_3axis", "--set", "duration=0.3")
    table = fused.run(load("kr1_cmg_3axis", {"duration": 0.3})).table
    markers = {marker.ns: marker for marker in bag["/markers"][-1][1].markers}
    assert xyzw(markers["target"].pose.orientation) == [table[f"target.q{part}"][-1] for part in "xyzw"]
    for name, column in (("momentum", "momentum"), ("torque", "torque_command")):
        tip, vector = (
            np.array(xyz(markers[name].points[1])),
            np.array([table[f"{column}.{part}"][-1] for part in "xyz"]),
        )
        np.testing.assert_allclose(tip / np.linalg.norm(tip), vector / np.linalg.norm(vector), atol=1e-9)


def test_a_bag_is_not_overwritten_unasked(adcs, tmp_path):
    record(adcs, tmp_path / "a", "kr1_rw_roll", "--set", "duration=0.1")
    status, _, error = adcs("run", "kr1_rw_roll", "--record", "--out", "a")
    assert status == 2 and "--force" in error
    assert len(read_bag(tmp_path / "a/bag")["/imu"]) == 11


@pytest.fixture
def recording(tmp_path):
    """A long run, once it has flushed some ticks."""
    words = ["run", "kr1_rw_roll", "--set", "duration=10 h", "--set", "log_period=1", "--record", "--no-report"]
    process = subprocess.Popen([sys.executable, "-m", "adcs_ros", *words, "--out", "a"], cwd=tmp_path)
    file = tmp_path / "a/bag/bag.mcap"
    try:
        eventually(lambda: file.exists() and file.stat().st_size > 600_000)
        yield process
    finally:
        process.kill()
        process.wait()


def test_after_ctrl_c_the_bag_is_whole(recording, tmp_path):
    recording.send_signal(signal.SIGINT)
    assert recording.wait(60) == 130
    with (tmp_path / "a/bag/bag.mcap").open("rb") as stream:
        counts = Counter(channel.topic for _, channel, _ in NonSeekingReader(stream, True).iter_messages())
    assert counts["/clock"] == counts["/imu"] == counts["/applied_commands"] > 10
    assert (tmp_path / "a/bag/metadata.yaml").is_file()


def test_after_a_kill_what_was_flushed_can_be_read_and_replayed(recording, adcs, tmp_path):
    recording.kill()
    recording.wait()
    file, count = tmp_path / "a/bag/bag.mcap", 0
    file.write_bytes(file.read_bytes()[:-7])  # and it was in the middle of a write
    with file.open("rb") as stream, contextlib.suppress(McapError, struct.error):
        for _ in NonSeekingReader(stream).iter_messages(["/imu"], log_time_order=False):
            count += 1
    status, _, error = adcs("replay", "a", "--out", "b", "--no-report")
    summary = json.loads((tmp_path / "b/summary.json").read_text())
    assert status == 0 and "never closed" in error
    assert summary["commands_equal"] and count - 1 <= summary["ticks"] <= count and count > 10


def test_other_readers_find_checksums_an_index_and_metadata_that_agree(adcs, tmp_path):
    record(adcs, tmp_path / "a", "kr1_rw_roll", "--set", "duration=0.5")
    with (tmp_path / "a/bag/bag.mcap").open("rb") as stream:
        records = list(StreamReader(stream, emit_chunks=True, validate_crcs=True).records)
        stream.seek(0)
        indexed = list(make_reader(stream, validate_crcs=True).iter_messages(["/imu"]))
    sums = [each.uncompressed_crc for each in records if isinstance(each, Chunk)]
    sums += [each.data_section_crc for each in records if isinstance(each, DataEnd)] + [records[-1].summary_crc]
    assert len(sums) > 2 and all(sums) and len(indexed) == 51
    with Reader(tmp_path / "a/bag") as reader:
        assert sum(1 for _ in reader.messages()) == reader.message_count
        (latched,) = (link for link in reader.connections if link.topic == "/scenario")
    assert latched.ext.offered_qos_profiles[0].durability.name == "TRANSIENT_LOCAL"


@pytest.mark.parametrize("name", ["cmg_faults", "cubesat_day"])
def test_messages_made_many_at_a_time_are_those_made_one_by_one(adcs, tmp_path, monkeypatch, name):
    def content(folder):
        settings = load(name).settings
        words = ["--set", f"duration={60 * settings.step}", "--set", f"log_period={settings.step}"]
        assert adcs("run", name, "--record", "--no-report", "--out", folder, *words)[0] == 0
        with (tmp_path / folder / "bag/bag.mcap").open("rb") as stream:
            return [(one.channel_id, one.log_time, one.data) for *_, one in NonSeekingReader(stream).iter_messages()]

    together = content("together")
    monkeypatch.setattr("adcs_ros.logs.recording._FIRST_CHUNK", 9)
    monkeypatch.setattr("adcs_ros.logs.recording._CHUNK", 100_000)  # so that a chunk's memory is used again
    assert content("in_pieces") == together
    monkeypatch.setattr(encoding, "_FEW", 10**9)
    assert content("singly") == together


def test_a_message_that_does_more_than_copy_its_cells_is_still_right():
    def write(stamp, row):
        return struct.pack("<iIdd", *divmod(stamp, 10**9), 2 * row[0], row[1]) + b"x" * int(row[2])

    stamps, cells = np.arange(40) * 10**8, np.random.default_rng(1).normal(size=(40, 3))
    cells[:, 2] = np.arange(40) % 3
    parts = encoding.Encoder(write)(stamps, cells)
    made = {row: messages[k] for rows, messages in parts for k, row in enumerate(rows)}
    assert made == {row: write(int(stamps[row]), cells[row]) for row in range(40)}


def test_a_full_disk_is_named(adcs, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(McapWriter, "_chunk", full)
    status, _, error = adcs("run", "kr1_rw_roll", "--set", "duration=0.1", "--record", "--out", "a")
    assert status == 1 and "cannot write the bag" in error and "No space" in error
