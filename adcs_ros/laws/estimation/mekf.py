"""The multiplicative extended Kalman filter of Lefferts, Markley and Shuster, which finds its own first attitude."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.components.sensors.gyro import FLICKER_TIMES, FLICKER_VARIANCE, Gyro
from adcs_ros.components.sensors.star_tracker import StarTracker
from adcs_ros.components.sensors.vectors import VectorSensor
from adcs_ros.errors import InputError
from adcs_ros.laws.base import Readings
from adcs_ros.laws.estimation.base import Determination
from adcs_ros.laws.estimation.belief import Belief, Motion
from adcs_ros.laws.estimation.observations import Fix, Observation, observe
from adcs_ros.laws.estimation.search import SHARP, WIDTH, search, seed
from adcs_ros.laws.estimation.wahba import UNKNOWN
from adcs_ros.laws.estimation.watch import watch
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import bound
from adcs_ros.maths.symbolic import Expression
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, attitude, scalar

LOST, SEARCHING, TRACKING = 0, 1, 2


class Mekf(Determination):
    """Attitude and gyro bias from a gyro and any star, sun, earth or field sensors, weighted by their stated noise.

    Reports `bias_estimate`, `attitude_sigma`, `acquisitions` and `rejected.NAME`.
    """

    type_name: ClassVar[str] = "mekf"

    initial_attitude: Numbers | None = attitude("First guess, inertial; default: none, so it acquires one.", None)
    attitude_sigma: Number = scalar("rad", "RMS error of that guess, on each axis.", "1 deg", above=0)
    bias_sigma: Number = scalar("rad/s", "RMS size of the gyro's bias at the start.", "10 deg/h", above=0)
    extra_noise: Number = scalar(
        "rad/s", "Rate noise to assume beyond the gyro's own, for what is not modelled.", 0.0, at_least=0
    )
    coast_above: Number | None = scalar(
        "rad/s", "Above this body rate it runs on the gyro alone; default: never.", None, above=0, degrees=True
    )
    gate: Number = scalar("", "A sample further off than this many standard deviations is rejected.", 5.0, at_least=3)
    patience: Number = scalar(
        "s", "It acquires again once it has rejected a sound sensor for this long.", 30.0, above=0
    )
    error_time: Number = scalar("s", "How long the errors that sensors state as `accuracy` last.", 600.0, above=0)

    def check(self, craft: Craft, step: float) -> None:
        kinds = craft.sensors.values()
        if not any(isinstance(sensor, Gyro) for sensor in kinds):
            raise InputError(
                "it needs a gyro; add one under `sensors`, as gyro: {type: gyro, noise: 0.004 deg/s}, or use quest"
            )
        if not any(isinstance(sensor, StarTracker | VectorSensor) for sensor in kinds):
            raise InputError("a gyro alone cannot fix the attitude; add a star, sun or earth sensor under `sensors`")

    def estimate(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ...]:
        gyro = next(sensor for sensor in craft.sensors.values() if isinstance(sensor, Gyro))
        behind = _lag(tick, gyro)  # the filter keeps the gyro's time
        last_bias = tick.memory("bias", ca.SX.zeros(3))
        observations = observe(tick, craft.sensors, readings, readings.rate - last_bias, behind)
        belief, variances = self._filter(tick, observations, self._motion(tick, gyro, readings.rate))
        rate = readings.rate - tick.remember("bias", belief.bias)
        tick.report("bias_estimate", belief.bias)
        quaternion = belief.attitude
        if behind is not None:
            quaternion = rotation.multiply(quaternion, rotation.from_rotation_vector(rate * behind))
        return quaternion, rate, self.judge(tick, quaternion, *variances)

    def _filter(
        self, tick: Tick, observations: Sequence[Observation], motion: Motion
    ) -> tuple[Belief, tuple[ca.SX, ca.SX]]:
        """The belief after this tick, with the covariance of its attitude and any doubt beyond that."""
        size = 3 + 3 * sum(each.accuracy is not None for each in observations)
        start, phase = self._start(size)
        phase = tick.memory("phase", phase)
        belief = start.like(tick.memory("belief", start.packed())).predicted(motion)

        found = seed(tick, observations, phase != TRACKING)
        restarted = ca.logic_and(found.found, ca.logic_or(found.sharp, phase == LOST))
        bias_variance = self.bias_sigma**2 + ca.sumsqr(belief.bias) + tick.memory("drift")
        first = Belief.fresh(found.attitude, found.covariance, bias_variance, size)
        belief = belief.unless(restarted, first)
        phase = ca.if_else(restarted, ca.if_else(found.sharp, TRACKING, SEARCHING), phase)

        slow = ca.norm_2(motion.now - belief.bias) <= bound(self.coast_above)
        listening = ca.logic_or(slow, ca.logic_or(restarted, phase != TRACKING))
        belief, verdicts = belief.updated(observations, self.gate, listening)
        findings = watch(tick.part("watch"), observations, verdicts, restarted, self.gate, self.patience)
        belief, scatter = belief.widened(findings.angle_variance, findings.bias_variance), ca.SX(3, 3)
        if not all(isinstance(each, Fix) for each in observations):

            def updated(guess: Belief) -> tuple[Belief, ca.SX]:
                guess, verdicts = guess.updated(observations, self.gate, 1)
                return guess, sum(verdict.misfit for verdict in verdicts)

            searching = phase == SEARCHING
            best, scatter = search(
                tick, searching, restarted, first, found.axis, lambda guess: guess.predicted(motion), updated
            )
            belief, scatter = belief.unless(searching, best), ca.if_else(searching, scatter, 0)

        covariance = belief.covariance[:3, :3] + scatter
        variance, lost = ca.trace(covariance), ca.logic_or(findings.lost, phase == LOST)
        phase = ca.if_else(ca.logic_and(phase == SEARCHING, variance < (SHARP / 2) ** 2), TRACKING, phase)
        vague = ca.logic_and(phase == TRACKING, ca.logic_not(variance < WIDTH**2))
        tick.remember("phase", ca.if_else(ca.logic_or(lost, vague), LOST, phase))
        tick.remember("belief", belief.packed())
        tick.remember("drift", ca.fmax(findings.drift, (1 - restarted) * tick.memory("drift")))
        tick.report("acquisitions", tick.remember("acquisitions", tick.memory("acquisitions") + restarted))
        return belief, (covariance + lost * UNKNOWN * ca.SX.eye(3), findings.suspicion)

    def _start(self, size: int) -> tuple[Belief, Expression]:
        """A guess that is too vague for a linear filter only stands until the first sample."""
        if self.initial_attitude is None:
            return Belief.fresh(ca.SX(ca.DM(rotation.IDENTITY)), ca.SX(3, 3), self.bias_sigma**2, size), LOST
        guess = Belief.fresh(self.initial_attitude, self.attitude_sigma**2 * ca.SX.eye(3), self.bias_sigma**2, size)
        return guess, ca.if_else(self.attitude_sigma <= SHARP, TRACKING, LOST)

    def _motion(self, tick: Tick, gyro: Gyro, rate: ca.SX) -> Motion:
        before, dt = tick.previous("rate", rate), tick.dt * ca.logic_not(tick.first)
        white, walk = gyro.density(tick) + self.extra_noise**2 * tick.dt, gyro.bias_walk**2
        if gyro.resolution is not None:
            white += gyro.resolution**2 / 12 * gyro.hold(tick)
        if gyro.bias_instability is not None:  # its quickest part passes for noise, and the others for a walk
            variance = FLICKER_VARIANCE * gyro.bias_instability**2
            white += 2 * variance * FLICKER_TIMES[0]
            walk += 2 * variance * sum(1 / time for time in FLICKER_TIMES[1:])
        if gyro.accuracy is not None:  # an error of scale adds up over half a turn, and looks like a bias in a spin
            white += gyro.accuracy**2 * math.pi * ca.norm_2(rate)
            walk += gyro.accuracy**2 * ca.sumsqr(rate) / self.error_time
        # A parabola through three readings follows a tumble. It is off by its own bend where the torque steps.
        change, steady = rate - before, gyro.hold(tick) < 1.001 * tick.dt
        bend = steady * (tick.previous("change", change) - change) / 12
        angle = white * dt + walk * dt**3 / 3 + ca.sumsqr(bend * dt)
        if gyro.period is not None:  # a held reading misses when, between two samples, the rate changed
            angle += ca.sumsqr(change) * (gyro.hold(tick) - tick.dt) ** 2 / 12
        if gyro.range is not None:  # at the end of its range, the true rate may be anything beyond
            angle += (ca.mmax(ca.fabs(rate)) >= gyro.range) * gyro.range**2 * dt * self.patience
        return Motion(before, rate, bend, dt, angle, walk * dt, 1 / (1 + dt / self.error_time))


def _lag(tick: Tick, gyro: Gyro) -> ca.SX | None:
    """How old the gyro's reading is, on average; None if it is always new."""
    if gyro.period is None:
        return gyro.delay
    return (gyro.hold(tick) - tick.dt) / 2 + (0 if gyro.delay is None else gyro.delay)
