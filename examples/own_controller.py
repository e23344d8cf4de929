"""A controller node of your own, in plain rclpy. It takes the place of ours:

adcs run kr1_cmg_roll --ros --external controller &
python examples/own_controller.py
"""

import contextlib

import numpy as np
import rclpy
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from scipy.spatial.transform import Rotation

INERTIA = np.diag([3.34, 5.29, 3.21])  # kg m^2
KP, KD = 0.8, 1.2


def attitude(odometry):
    q = odometry.pose.pose.orientation
    return Rotation.from_quat([q.x, q.y, q.z, q.w])


class Controller(Node):
    def __init__(self):
        super().__init__("controller")
        self.latest = {}
        self.publisher = self.create_publisher(WrenchStamped, "torque_command", 10)
        for topic in ("target", "state_estimate"):
            self.create_subscription(Odometry, topic, lambda message, topic=topic: self.hear(topic, message), 10)

    def hear(self, topic, message):
        self.latest[topic] = message
        target, state = self.latest.get("target"), self.latest.get("state_estimate")
        if target is None or state is None or target.header.stamp != state.header.stamp:
            return
        self.latest.clear()
        error = (attitude(target).inv() * attitude(state)).as_quat(canonical=True)[:3]
        rate = state.twist.twist.angular
        torque = -INERTIA @ (KP * error + KD * np.array([rate.x, rate.y, rate.z]))

        command = WrenchStamped()
        command.header.stamp = state.header.stamp  # the plant waits for the answer that bears this stamp
        command.header.frame_id = state.child_frame_id
        command.wrench.torque.x, command.wrench.torque.y, command.wrench.torque.z = torque.tolist()
        self.publisher.publish(command)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Controller())
