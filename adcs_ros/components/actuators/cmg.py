"""The single-gimbal control moment gyro."""

from __future__ import annotations

import math
from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.acausal import FLANGE, Equations
from adcs_ros.components.actuators.base import Actuator, Joint
from adcs_ros.components.bodies.mount import MOUNT, store
from adcs_ros.errors import InputError
from adcs_ros.maths.linear import clip, saturate
from adcs_ros.maths.rotation import normalised
from adcs_ros.maths.symbolic import Expression
from adcs_ros.schema import Number, Numbers, Spec, direction, scalar, setting

_GIMBAL_MODES: dict[str, Literal["effort", "velocity", "passive"]] = {"none": "passive", "torque": "effort"}


class CmgDesign(Spec):
    """What the CMGs of an array have in common."""

    momentum: Number = scalar("N*m*s", "Momentum of the rotor at its nominal speed.", above=0)
    speed: Number = scalar("rad/s", "Nominal rotor speed.", "6000 rpm", above=0)
    max_gimbal_rate: Number | None = scalar("rad/s", "Largest gimbal rate; default: none.", None, above=0, degrees=True)
    max_gimbal_angle: Number | None = scalar("rad", "Gimbal travel each way; default: endless.", None, above=0)
    max_gimbal_torque: Number | None = scalar(
        "N*m", "Largest gimbal torque, with a servo or torque drive.", None, above=0
    )
    max_rotor_torque: Number | None = scalar("N*m", "Largest rotor motor torque; default: no limit.", None, above=0)
    max_rotor_speed: Number | None = scalar("rad/s", "Largest rotor speed; default: no limit.", None, above=0)
    gimbal_drive: Literal["rate", "servo", "torque", "none"] = setting(
        "`rate` follows a rate command at once, `servo` through a torque-limited loop; `torque` is commanded in "
        "torque; with `none` only the flange moves it.",
        "rate",
    )
    rotor_drive: Literal["speed", "torque"] = setting(
        "`speed` holds a commanded speed; `torque` is commanded like a wheel, which makes a variable-speed CMG.",
        "speed",
    )
    gimbal_lag: Number = scalar("s", "Time constant of the gimbal servo.", 0.05, above=0)
    rotor_lag: Number = scalar("s", "Time constant of the rotor's speed loop.", 0.1, above=0)
    gimbal_inertia: Number | None = scalar(
        "kg*m^2", "Inertia of frame and rotor about the gimbal axis; not with the `rate` drive.", None, above=0
    )
    inertia_difference: Number | None = scalar(
        "kg*m^2",
        "Inertia of frame and rotor about the spin axis, less that about the torque axis. With it the "
        "spacecraft's inertia turns with the gimbal; the body's is that at zero angle.",
        None,
    )

    def verify(self) -> None:
        drive = f"with gimbal_drive: {self.gimbal_drive}"
        if self.gimbal_drive in ("servo", "torque") and self.gimbal_inertia is None:
            raise InputError(f"this key is required {drive}; add it", "gimbal_inertia")
        unused = {
            "rate": ("gimbal_inertia", "inertia_difference", "max_gimbal_torque", "gimbal_lag"),
            "torque": ("gimbal_lag", "max_gimbal_angle"),
            "none": ("gimbal_lag", "max_gimbal_torque", "max_gimbal_rate", "max_gimbal_angle"),
        }
        self.refuse(unused.get(self.gimbal_drive, ()), drive)
        if self.rotor_drive == "torque":
            self.refuse(("rotor_lag",), "with rotor_drive: torque")
        if self.max_rotor_speed is not None and self.speed > self.max_rotor_speed:
            raise InputError("it is below the nominal speed; raise it, or lower `speed`", "max_rotor_speed")


class Cmg(CmgDesign, Actuator):
    """A rotor in a gimbal, with a loop for each. Ports: `mount`, and the flanges `gimbal` and `rotor`."""

    type_name: ClassVar[str] = "cmg"

    gimbal_axis: Numbers = direction("Gimbal axis, in body axes.")
    spin_axis: Numbers = direction("Spin axis at zero gimbal angle. It is squared up to the gimbal axis.")
    initial_angle: Number = scalar("rad", "Gimbal angle at the start.", 0.0)
    initial_speed: Number | None = scalar("rad/s", "Rotor speed at the start; default: nominal.", None)

    def verify(self) -> None:
        super().verify()
        if abs(sum(g * s for g, s in zip(self.gimbal_axis, self.spin_axis, strict=True))) > math.sin(0.35):
            raise InputError("it is over 20 deg from square to gimbal_axis; make them perpendicular", "spin_axis")
        if self.max_gimbal_angle is not None and abs(self.initial_angle) > self.max_gimbal_angle:
            raise InputError("it is beyond max_gimbal_angle; lower it, or raise the limit", "initial_angle")

    def joints(self, name: str) -> list[Joint]:
        gimbal = Joint(
            f"{name}_gimbal",
            "gimbal",
            _GIMBAL_MODES.get(self.gimbal_drive, "velocity"),
            self.gimbal_axis,
            self.gimbal_inertia,
            self.max_gimbal_torque,
            self.max_gimbal_rate,
            self.max_gimbal_angle,
            lag=self.gimbal_lag if self.gimbal_drive == "servo" else None,
        )
        spin = self._home()[0]
        rotor = Joint(
            f"{name}_rotor",
            "rotor",
            "velocity" if self.rotor_drive == "speed" else "effort",
            spin if isinstance(spin, ca.SX) else tuple(part + 0.0 for part in spin.nonzeros()),
            self.momentum / self.speed,
            self.max_rotor_torque,
            self.max_rotor_speed,
            nominal_velocity=self.speed,
            lag=self.rotor_lag if self.rotor_drive == "speed" else None,
            gimbal=gimbal.name,
        )
        return [gimbal, rotor]

    def frame(self, angle: Expression) -> tuple[Expression, Expression]:
        """The spin axis and the torque axis (gimbal x spin) at a gimbal angle."""
        spin, across = self._home()
        cos, sin = ca.cos(angle), ca.sin(angle)
        return spin * cos + across * sin, across * cos - spin * sin

    def _home(self) -> tuple[ca.SX | ca.DM, ca.SX | ca.DM]:
        """The same at zero angle."""
        across = normalised(ca.cross(self.gimbal_axis, self.spin_axis))
        return ca.cross(across, self.gimbal_axis), across

    def stored_momentum(self, position: ca.SX, velocity: ca.SX) -> ca.SX:
        return self.frame(position[0])[0] * (self.momentum / self.speed * velocity[1])

    def equations(self, eq: Equations) -> None:
        gimbal, rotor = self.joints(eq.name)
        mount, frame, shaft = eq.port("mount", MOUNT), eq.port("gimbal", FLANGE), eq.port("rotor", FLANGE)
        angle, rate = eq.variable("gimbal_angle", start=self.initial_angle), eq.variable("gimbal_rate")
        phase = eq.variable("rotor_angle", start=0)
        speed = eq.variable("rotor_speed", start=self.speed if self.initial_speed is None else self.initial_speed)
        eq.equal(eq.der(ca.vertcat(angle, phase)), ca.vertcat(rate, speed))
        eq.equal(ca.vertcat(frame.speed, shaft.speed), ca.vertcat(rate, speed))

        # Lagrange's equations, from the kinetic energy beyond what the locked body already has.
        spin, across = self.frame(angle)
        along_spin, along_across = ca.dot(spin, mount.rate), ca.dot(across, mount.rate)
        momentum = self.stored_momentum(ca.vertcat(angle, phase), ca.vertcat(rate, speed))
        energy = rotor.inertia * speed * (speed / 2 + along_spin)
        load = -rotor.rotor_inertia * speed * along_across
        inertial = ca.SX(0)
        if self.gimbal_inertia is not None:
            along_gimbal = ca.dot(self.gimbal_axis, mount.rate)
            momentum += self.gimbal_inertia * rate * self.gimbal_axis
            energy += self.gimbal_inertia * rate * (rate / 2 + along_gimbal)
            inertial = self.gimbal_inertia * eq.der(rate + along_gimbal)
        if self.inertia_difference is not None:
            home = self._home()[0]
            turned = self.inertia_difference * (spin * along_spin - home * ca.dot(home, mount.rate))
            momentum += turned
            energy += ca.dot(turned, mount.rate) / 2
            load -= self.inertia_difference * along_spin * along_across
        gimbal_torque, rotor_torque = eq.variable("gimbal_torque"), _rotor_drive(eq, rotor, phase, speed)
        eq.equal(inertial + load, gimbal_torque + frame.torque)
        eq.equal(rotor.inertia * eq.der(speed + along_spin), rotor_torque + shaft.torque)
        store(eq, mount, momentum)

        if self.gimbal_drive == "rate":
            eq.equal(rate, gimbal.accepted(eq, angle, rate))
        elif self.gimbal_drive == "servo":
            eq.equal(gimbal_torque, _servo(eq, gimbal, angle, rate, load))
        else:
            eq.equal(gimbal_torque, gimbal.accepted(eq, angle, rate) if self.gimbal_drive == "torque" else 0)
        gimbal.publish(eq, angle, rate, gimbal_torque)
        rotor.publish(eq, phase, speed, rotor_torque)
        eq.output("kinetic_energy", energy)


def _rotor_drive(eq: Equations, rotor: Joint, phase: ca.SX, speed: ca.SX) -> ca.SX:
    command = rotor.accepted(eq, phase, speed)
    if rotor.lag is None:  # it is commanded in torque
        return command
    return clip((command - speed) * (rotor.rotor_inertia / rotor.lag), *rotor.effort_bounds(speed))


def _servo(eq: Equations, gimbal: Joint, angle: ca.SX, rate: ca.SX, load: ca.SX) -> ca.SX:
    """A rate loop that cancels the gyroscopic load, as integral action would, until its torque runs out."""
    assert gimbal.inertia is not None and gimbal.lag is not None
    command = gimbal.accepted(eq, angle, rate)
    return saturate((command - rate) * (gimbal.inertia / gimbal.lag) + load, gimbal.max_effort)
