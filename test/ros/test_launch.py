"""The launch files under the real `ros2 launch`, which only a ROS 2 install has."""

import json
import signal
import sys

import pytest
from ros_helpers import EXAMPLES, assert_as_fused, eventually, read_bag, read_telemetry

from adcs_ros import load

pytest.importorskip("launch_ros", reason="launch_ros is not on PyPI; source a ROS 2 install that has built adcs_ros")


@pytest.fixture
def launch(spawn, namespace):
    from ament_index_python import get_packages_with_prefixes

    if "adcs_ros" not in get_packages_with_prefixes():
        pytest.skip("launch_ros finds adcs_ros only in a sourced colcon workspace")
    return lambda name, *words: spawn(
        "ros2", "launch", "adcs_ros", f"{name}.launch.py", f"namespace:={namespace}", "timeout:=120", *words
    )


def assert_clean(process, nodes):
    assert process.wait(150) == 0, process.output()
    assert process.output().count("process has finished cleanly") == nodes, process.output()


def test_a_scenario_runs_to_its_end_and_its_bag_replays(launch, tmp_path):
    path = tmp_path / "as typed.yaml"  # in forms that ROS's own parser refuses
    path.write_text(
        "model: kr1_cmg\nduration: 2\ninitial: {rate: [0, 0.01, 1e-2]}\ntarget: {attitude: {roll: 60°}}\n"
        "controller: {type: quaternion_pd, kp: 1, kd: 2}\nfaults: []\n",
        encoding="utf-16",
    )
    assert_clean(launch("scenario", f"scenario:={path}", "set:={controller.kp: 0.5}", "record:=true", "out:=1"), 5)
    assert_as_fused(read_telemetry(tmp_path / "1"), load(path, {"controller.kp": 0.5}))
    assert_clean(launch("replay", "bag:=1/bag", "out:=2"), 4)
    assert json.loads((tmp_path / "2/summary.json").read_text())["commands_equal"]


def test_the_testbed_takes_control_and_stops_on_ctrl_c(launch, spawn, namespace, tmp_path):
    spawn(sys.executable, EXAMPLES / "stand_in_rig.py", "--ros-args", "-r", f"__ns:={namespace}")
    process = launch("testbed", f"scenario:={EXAMPLES / 'stand_in_rig.yaml'}", "record:=true", "out:=1")
    eventually(lambda: "the laws are in control" in process.output())
    process.send_signal(signal.SIGINT)
    assert_clean(process, 5)
    assert read_bag(tmp_path / "1/bag")[f"{namespace}/joint_commands"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["scenario:=kr1_cmg_rol"], "did you mean 'kr1_cmg_roll'"),
        (["scenario:=kr1_cmg_roll", "rate:=fast"], "rate"),
        (["scenario:=kr1_cmg_roll", "external:=controller", "timeout:=10"], "controller node"),
    ],
)
def test_a_launch_that_fails_says_why_and_exits_with_an_error(launch, words, message):
    process = launch("scenario", *words)
    assert process.wait(150) == 1 and message in process.output(), process.output()
