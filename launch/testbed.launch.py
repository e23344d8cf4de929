"""Runs the laws against hardware, on wall time: ros2 launch adcs_ros testbed.launch.py scenario:=PATH"""

from adcs_ros.ros.launching import description


def generate_launch_description():
    return description("testbed")
