"""A stand-in for an air-bearing rig, with physics of its own and the habits of real hardware.

It runs on its own clock, with jitter. It publishes best-effort, loses one message in ten, and lists its joints in any
order. One wheel is wired backwards, one takes a speed, and the IMU is mounted sideways. stand_in_rig.yaml says so.

Set its parameter `trouble` to `silent`, `nan` or `frozen` (the same message again), or change `clock_offset`.
"""

import contextlib
import time

import numpy as np
import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu, JointState

INERTIA, ROTOR, MAX_TORQUE, SPEED_LAG = np.diag([0.6, 0.8, 0.5]), 0.005, 0.2, 0.03
NAMES = ["wheel_x", "wheel_y", "wheel_z", "wheel_skew"]
AXES = np.array([[1, 0, 0], [0, -1, 0], [0, 0, 1], [3**-0.5] * 3]).T
BY_SPEED = NAMES.index("wheel_z")
MOUNTING = Rotation.from_euler("z", 90, degrees=True)


class Rig(Node):
    def __init__(self):
        super().__init__("rig")
        self.declare_parameter("trouble", "none")
        self.declare_parameter("clock_offset", 0.0)
        self.random, self.time = np.random.default_rng(1), time.monotonic()
        self.attitude, self.commands, self.frozen = Rotation.identity(), np.zeros(4), []
        self.spin = np.zeros(4)  # of each wheel, in space; the total momentum stays zero
        self.imu = self.create_publisher(Imu, "imu/data", qos_profile_sensor_data)
        self.joints = self.create_publisher(JointState, "robot_joint_states", qos_profile_sensor_data)
        self.create_subscription(JointState, "robot_joint_commands", self.obey, 1)

    @property
    def rate(self):
        return np.linalg.solve(INERTIA - ROTOR * AXES @ AXES.T, -ROTOR * AXES @ self.spin)

    @property
    def speeds(self):
        return self.spin - AXES.T @ self.rate

    def obey(self, message):
        self.advance()
        for k, name in enumerate(message.name):
            wheel = NAMES.index(name)
            self.commands[wheel] = (message.velocity if wheel == BY_SPEED else message.effort)[k]

    def advance(self):
        while (dt := min(time.monotonic() - self.time, 0.005)) > 1e-3:
            torques = self.commands.copy()
            torques[BY_SPEED] = ROTOR * (self.commands[BY_SPEED] - self.speeds[BY_SPEED]) / SPEED_LAG
            self.spin += np.clip(torques, -MAX_TORQUE, MAX_TORQUE) / ROTOR * dt
            self.attitude *= Rotation.from_rotvec(self.rate * dt)
            self.time += dt

    def report(self):
        self.advance()
        trouble, offset = (self.get_parameter(name).value for name in ("trouble", "clock_offset"))
        order, imu = self.random.permutation(4), Imu()
        joints = JointState(name=[NAMES[k] for k in order], velocity=self.speeds[order].tolist())
        imu.header.stamp = joints.header.stamp = Time(nanoseconds=time.time_ns() + round(offset * 1e9)).to_msg()
        q, w = imu.orientation, imu.angular_velocity
        q.x, q.y, q.z, q.w = (self.attitude * MOUNTING).as_quat().tolist()
        w.x, w.y, w.z = [float("nan")] * 3 if trouble == "nan" else MOUNTING.inv().apply(self.rate).tolist()
        if trouble != "frozen":
            self.frozen = [(self.imu, imu), (self.joints, joints)]
        for publisher, message in self.frozen:
            if trouble != "silent" and self.random.random() > 0.1:
                publisher.publish(message)

    def run(self):
        while True:
            due = time.monotonic() + self.random.uniform(0.005, 0.02)
            while (remaining := due - time.monotonic()) > 0:
                rclpy.spin_once(self, timeout_sec=remaining)
            self.report()


if __name__ == "__main__":
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with contextlib.suppress(KeyboardInterrupt):
        Rig().run()
