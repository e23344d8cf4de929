"""The multiplicative extended Kalman filter of Lefferts, Markley and Shuster."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.components.sensors.gyro import Gyro
from adcs_ros.components.sensors.star_tracker import StarTracker
from adcs_ros.components.sensors.vectors import VectorSensor
from adcs_ros.errors import InputError
from adcs_ros.laws.base import Readings
from adcs_ros.laws.estimation.base import Estimator
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import bound
from adcs_ros.sampled import Tick
from adcs_ros.schema import Value, attitude, scalar


class Mekf(Estimator):
    """Attitude and gyro bias from a gyro and any star, sun, earth or field sensors, weighted by their stated noise.

    Reports `bias_estimate` and `attitude_sigma`.
    """

    type_name: ClassVar[str] = "mekf"

    initial_attitude: Value = attitude("First guess, inertial; default: the first orientation on `imu`.", None)
    attitude_sigma: Value = scalar("rad", "RMS error of that guess, on each axis.", "1 deg", above=0)
    bias_sigma: Value = scalar("rad/s", "RMS size of the gyro's bias at the start.", "10 deg/h", above=0)
    extra_noise: Value = scalar(
        "rad/s", "Rate noise to assume beyond the gyro's own, for what is not modelled.", 0.0, at_least=0
    )
    coast_above: Value = scalar(
        "rad/s", "Above this body rate it runs on the gyro alone; default: never.", None, above=0, degrees=True
    )

    def check(self, craft: Craft, step: float) -> None:
        kinds = craft.sensors.values()
        if not any(isinstance(sensor, Gyro) for sensor in kinds):
            raise InputError("it needs a gyro; add one under `sensors`, as gyro: {type: gyro, noise: 0.004 deg/s}")
        if not any(isinstance(sensor, StarTracker | VectorSensor) for sensor in kinds):
            raise InputError("a gyro alone cannot fix the attitude; add a star, sun or earth sensor under `sensors`")

    def estimate(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ca.SX]:
        quaternion, bias, covariance = self._predict(tick, craft, readings)
        listening = ca.norm_2(readings.rate - bias) <= bound(self.coast_above)
        correction = ca.SX.zeros(6)  # a small rotation in body axes, and the bias
        for name, sensor in craft.sensors.items():
            if isinstance(sensor, StarTracker):
                innovation = 2 * rotation.difference(readings.attitude, quaternion)[:3]
                slopes, sampled = ca.SX.eye(3), readings.fresh
            elif isinstance(sensor, VectorSensor):
                expected = rotation.unrotate(quaternion, sensor.reference_vector(tick))
                innovation = readings.vectors[name] - expected
                slopes, sampled = ca.skew(expected), ca.sumsqr(readings.vectors[name]) > 0
            else:
                continue
            variance = sensor.noise**2 * ca.SX.ones(3)
            for k in range(3):  # the noise of each axis is independent, so they are taken one at a time
                spread = ca.mtimes(covariance[:, :3], slopes[k, :].T)
                gain = spread * (listening * sampled / (ca.mtimes(slopes[k, :], spread[:3]) + variance[k]))
                correction += gain * (innovation[k] - ca.mtimes(slopes[k, :], correction[:3]))
                covariance = _symmetric(covariance - ca.mtimes(gain, spread.T))
        turned = rotation.multiply(quaternion, rotation.from_rotation_vector(correction[:3]))
        quaternion, bias = rotation.normalised(turned), bias + correction[3:]
        for key, value in (("attitude", quaternion), ("bias", bias), ("covariance", covariance)):
            tick.remember(key, value)
        tick.report("bias_estimate", bias)
        tick.report("attitude_sigma", ca.sqrt(ca.diag(covariance)[:3]))
        return quaternion, readings.rate - bias

    def _predict(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ca.SX, ca.SX]:
        gyro = next(sensor for sensor in craft.sensors.values() if isinstance(sensor, Gyro))
        guess = readings.attitude if self.initial_attitude is None else self.initial_attitude
        bias, dt = tick.memory("bias", ca.SX.zeros(3)), tick.dt * ca.logic_not(tick.first)
        before, now = tick.previous("rate", readings.rate) - bias, readings.rate - bias
        # The rate is taken as a straight line between samples; the cross product is the coning term.
        turn = rotation.from_rotation_vector((before + now) * (dt / 2) + ca.cross(before, now) * (dt**2 / 12))

        eye = ca.SX.eye(3)
        back = ca.horzcat(*(rotation.unrotate(turn, eye[:, k]) for k in range(3)))
        transition = ca.blockcat([[back, -(back + eye) * (dt / 2)], [ca.SX(3, 3), eye]])
        held = dt if gyro.period is None else ca.fmax(dt, gyro.period)
        white, walk = (gyro.noise**2 * held + self.extra_noise**2 * dt) * dt, gyro.bias_walk**2 * dt
        noise = ca.kron(ca.blockcat([[white + walk * dt**2 / 3, -walk * dt / 2], [-walk * dt / 2, walk]]), eye)
        start = ca.kron(ca.diag(ca.vertcat(self.attitude_sigma, self.bias_sigma) ** 2), eye)
        covariance = _symmetric(tick.memory("covariance", ca.densify(start)))
        covariance = _symmetric(ca.mtimes([transition, covariance, transition.T]) + noise)
        return rotation.multiply(tick.memory("attitude", guess), turn), bias, covariance


def _symmetric(matrix: ca.SX) -> ca.SX:
    return ca.triu2symm(ca.triu(matrix))
