"""Runs a scenario on five nodes: ros2 launch adcs_ros scenario.launch.py scenario:=kr1_cmg_roll"""

from adcs_ros.ros.launching import description


def generate_launch_description():
    return description("plant")
