"""Feeds a bag's readings to the law nodes: ros2 launch adcs_ros replay.launch.py bag:=PATH"""

from adcs_ros.ros.launching import description


def generate_launch_description():
    return description("player")
