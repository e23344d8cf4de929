"""What control laws share."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError, located
from adcs_ros.laws.base import Law, State, Target
from adcs_ros.laws.control.filters import Filter
from adcs_ros.laws.control.slew import Slew
from adcs_ros.laws.magnetic.base import magnetometer
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import is_finite, saturate, shrink
from adcs_ros.maths.symbolic import Expression
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, named, plugin, scalar, setting, vector


class Controller(Law):
    """Gives the torque that the actuators should put on the body. Steering adds their gyroscopic term.

    Example:
        >>> class Brake(Controller):
        ...     def torque(self, tick, craft, state, target):
        ...         return -0.5 * craft.inertia @ state.rate
    """

    package: ClassVar[str] = "adcs_ros.laws.control"

    @abstractmethod
    def torque(self, tick: Tick, craft: Craft, state: State, target: Target) -> ca.SX:
        """Three numbers, in N m and in body axes."""


class NoControl(Controller):
    """No torque. Steering then leaves the actuators alone."""

    type_name: ClassVar[str] = "none"

    def torque(self, tick: Tick, craft: Craft, state: State, target: Target) -> ca.SX:
        return ca.SX.zeros(3)


@dataclass(frozen=True)
class Error:
    """The body relative to the target, in body axes.

    Args:
        quaternion: The turn from the target to the body, x y z w, the short way round.
        rate: In rad/s.
        target_acceleration: The body acceleration, in rad/s^2, that would keep `rate` as it is.
        target: The `Target` itself.

    Example:
        >>> def law(self, tick, craft, state, error):
        ...     return craft.inertia @ error.pull(0.2, 0.6)
    """

    quaternion: ca.SX
    rate: ca.SX
    target_acceleration: ca.SX
    target: Target

    @classmethod
    def between(cls, state: State, target: Target) -> Error:
        """The error of an estimate from a target."""
        quaternion = rotation.difference(state.attitude, target.attitude)
        carried = rotation.unrotate(quaternion, target.rate)
        rate = state.rate - carried
        acceleration = rotation.unrotate(quaternion, target.acceleration) - ca.cross(rate, carried)
        return cls(quaternion, rate, acceleration, target)

    @property
    def vector(self) -> ca.SX:
        """The quaternion's x, y and z: half the error angle about each axis, while that is small."""
        return self.quaternion[:3]

    def pull(self, stiffness: Expression | Numbers, damping: Expression | Numbers) -> ca.SX:
        """The acceleration of a spring and a damper toward the target."""
        return -(stiffness * self.vector + damping * self.rate)


class Feedback(Controller):
    """A law on the error, with a planned slew before it, and filters, a torque limit and a start condition after.

    Example:
        >>> class Stiff(Feedback):
        ...     def law(self, tick, craft, state, error):
        ...         return -5 * error.vector - 10 * error.rate
        >>> Stiff(max_torque="20 mN*m").max_torque
        (0.02, 0.02, 0.02)
    """

    max_torque: Numbers | None = vector(
        "N*m", "Largest torque on each axis; default: none.", None, spread=True, above=0
    )
    limit: Literal["clip", "scale", "norm"] = setting(
        "Past max_torque, `clip` each axis, `scale` the vector into the box, or scale its `norm` into the ellipsoid.",
        "clip",
    )
    cancel_gravity_gradient: bool = setting("Cancel the modelled gravity-gradient torque; needs an orbit.", False)
    engage_at: Number | None = scalar("s", "No torque before this time; default: from the start.", None, at_least=0)
    engage_below: Number | None = scalar(
        "rad/s", "No torque until the body rate first falls below this; default: any.", None, above=0, degrees=True
    )
    filters: dict[str, Filter] = named(Filter, "Filters by name, in series on the torque before its limit.")
    slew: Slew | None = plugin(Slew, "Go to each new target along a planned, shaped slew; default: a step.", None)

    @abstractmethod
    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        """The torque in N m, before the filters and the limit."""

    def verify(self) -> None:
        if self.max_torque is None and self.limit != type(self).model_fields["limit"].default:
            raise InputError("it has no effect without max_torque; add that, or remove this", "limit")

    def check(self, craft: Craft, step: float) -> None:
        if not (craft.steerable or craft.thrusters or craft.coils):
            raise InputError(
                "the model has no wheel, rate-driven gimbal, thruster, torquer or coil to give torque; add some, or "
                "use type: none"
            )
        if not (craft.steerable or craft.thrusters or magnetometer(craft)):
            raise InputError("with coils alone it needs a magnetometer; add one under `sensors`")
        for name, each in self.filters.items():
            with located(f"filters.{name}"):
                each.check(craft, step)

    def torque(self, tick: Tick, craft: Craft, state: State, target: Target) -> ca.SX:
        engaged = self.engaged(tick, state)
        if self.slew is not None:
            target = self.slew.reference(tick.part("slew"), state, target, engaged)
        wanted = self.law(tick, craft, state, Error.between(state, target))
        if self.cancel_gravity_gradient:
            from adcs_ros.components.environment.orbital import gravity_gradient

            wanted -= gravity_gradient(craft.inertia, rotation.unrotate(state.attitude, tick.world("position")))
        for name, each in self.filters.items():
            wanted = each.filtered(tick.part(f"filters.{name}"), ca.if_else(engaged, wanted, 0))
        torque = wanted
        if self.max_torque is not None:  # a limit would turn NaN into full torque, so NaN is let through
            torque = ca.if_else(is_finite(wanted), self._limited(wanted), math.nan)
        return ca.if_else(engaged, torque, 0)

    def engaged(self, tick: Tick, state: State) -> ca.SX:
        """One while the start conditions let it act."""
        engaged = ca.SX(1) if self.engage_at is None else tick.reached(self.engage_at)
        if self.engage_below is not None:
            slow = ca.logic_and(engaged, ca.norm_2(state.rate) < self.engage_below)
            engaged = tick.remember("engaged", ca.logic_or(tick.memory("engaged"), slow))
        return engaged

    def _limited(self, torque: ca.SX) -> ca.SX:
        if self.limit == "norm":
            return torque / ca.sqrt(ca.fmax(1, ca.sumsqr(torque / self.max_torque)))
        return (saturate if self.limit == "clip" else shrink)(torque, self.max_torque)


def linearising(craft: Craft, state: State, error: Error, acceleration: ca.SX) -> ca.SX:
    """The torque that gives the rate error this acceleration."""
    gyroscopic = ca.cross(state.rate, ca.mtimes(craft.inertia, state.rate))
    return ca.mtimes(craft.inertia, acceleration + error.target_acceleration) + gyroscopic
