"""Bodies that are joined to a frame: by a hinge, or fixed."""

from __future__ import annotations

from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.acausal import FLANGE, SIGNAL, Equations
from adcs_ros.components.actuators.base import Actuator
from adcs_ros.components.actuators.joint import Joint
from adcs_ros.components.bodies.body import doubt_inertia
from adcs_ros.components.bodies.frame import FRAME, attach, carry, offer_mount
from adcs_ros.components.bodies.friction import dissipate
from adcs_ros.components.bodies.layout import Link, Linked
from adcs_ros.errors import InputError
from adcs_ros.maths.linear import saturate
from adcs_ros.schema import (
    Number,
    Numbers,
    Spec,
    attitude,
    direction,
    inertia_tensor,
    plugin,
    scalar,
    setting,
    vector,
)


class HingeMotor(Spec):
    """A servo that turns a hinge at a commanded rate. Its reference angle is the integral of that rate."""

    rate: Number = scalar("rad/s", "The rate that it is commanded; at zero it holds the hinge.", 0.0, degrees=True)
    start: Number | None = scalar("s", "It holds the hinge until then; default: it turns at once.", None, at_least=0)
    stop_at: Number | None = scalar("rad", "The angle at which it stops; default: it turns on.", None)
    bandwidth: Number = scalar(
        "rad/s", "Natural frequency of the servo, which is critically damped.", 10.0, above=0, hertz=True
    )
    load_inertia: Number | None = scalar(
        "kg*m^2", "The inertia that it is tuned for; default: this body's own, about the hinge.", None, above=0
    )
    max_torque: Number | None = scalar("N*m", "Largest torque; default: no limit.", None, above=0)
    max_rate: Number | None = scalar("rad/s", "Largest rate command; default: no limit.", None, above=0, degrees=True)
    drive: Literal["ideal", "external"] = setting(
        "`ideal` gives the torque asked for; `external` passes it on `demand` to a motor on the flange.", "ideal"
    )

    def verify(self) -> None:
        if self.max_rate is not None and abs(self.rate) > self.max_rate:
            raise InputError("it is above max_rate; lower it, or raise the limit", "rate")


class HingedBody(Linked, Actuator):
    """A rigid body on a hinge. Ports: `base`; `frame` and `mount`, at the hinge and turning with it; and `flange`."""

    type_name: ClassVar[str] = "hinged_body"

    at: Numbers = vector("m", "Where the hinge is: from the rigid body's own centre of mass, or the parent's hinge.")
    axis: Numbers = direction("Axis of the hinge. At zero angle this body's axes are the parent's.")
    centre: Numbers = vector("m", "Centre of mass, from the hinge.")
    mass: Number = scalar("kg", "Mass, with what is on `mount`.", above=0)
    inertia: Numbers = inertia_tensor("Inertia about `centre`, with what is on `mount` locked.")
    stiffness: Number = scalar("N*m/rad", "Of the spring, which is slack at zero angle.", 0.0, at_least=0)
    damping: Number = scalar("N*m*s", "Torque per unit of hinge rate.", 0.0, at_least=0)
    initial_angle: Number = scalar("rad", "Angle at the start.", 0.0)
    initial_rate: Number = scalar("rad/s", "Hinge rate at the start.", 0.0, degrees=True)
    motor: HingeMotor | None = plugin(HingeMotor, "A servo that drives the hinge; default: none.", None)

    def verify(self) -> None:
        if self.motor is None or self.motor.stop_at in (None, self.initial_angle):
            return
        if self.motor.rate * (self.motor.stop_at - self.initial_angle) <= 0:
            raise InputError("the motor's rate does not lead there; give a `rate` of that sign", "motor.stop_at")

    def cautions(self) -> list[str]:
        return doubt_inertia(self.inertia)

    def link(self) -> Link:
        return Link(self.at, axis=self.axis, mass=self.mass, centre=self.centre, inertia=self.inertia)

    def joints(self, name: str) -> list[Joint]:
        if self.motor is None:
            return [Joint(name, "hinge", "passive", self.axis, motion="turn", stores=False)]
        driven = Joint(
            name,
            "hinge",
            "velocity",
            self.axis,
            max_effort=self.motor.max_torque,
            max_velocity=self.motor.max_rate,
            nominal_velocity=self.motor.rate,
            steered=False,
            safe_command=0.0,
            stores=False,
        )
        return [driven]

    def equations(self, eq: Equations) -> None:
        (joint,) = self.joints(eq.name)
        base, frame, flange = eq.port("base", FRAME), eq.port("frame", FRAME, provides=True), eq.port("flange", FLANGE)
        angle = eq.variable("angle", start=self.initial_angle, preferred=True)
        rate = eq.variable("rate", start=self.initial_rate, preferred=True)
        axis = ca.SX(self.axis)
        load = carry(eq, frame, self.mass, self.centre, self.inertia) + offer_mount(eq, frame, self.inertia)
        held = attach(eq, base, frame, self.at, self.link().attitude(angle), axis * rate, load=load)
        resisting, effort = self.stiffness * angle + self.damping * rate, flange.torque
        if self.motor:
            demand = self._servo(eq, self.motor, joint.accepted(eq, angle, rate), angle, rate, resisting)
            if self.motor.drive == "external":
                eq.equal(eq.port("demand", SIGNAL, provides=True).value, demand)
            else:
                effort = effort + demand

        eq.equal(eq.der(angle), rate)
        eq.equal(flange.speed, rate)
        eq.balance(eq.der(rate), ca.dot(axis, held[:3]), effort - resisting)
        dissipate(eq, self.damping * rate**2)
        joint.publish(eq, angle, rate, effort)
        eq.output("angle", angle)
        eq.output("potential_energy", self.stiffness * angle**2 / 2)

    def _servo(
        self, eq: Equations, motor: HingeMotor, command: ca.SX, angle: ca.SX, rate: ca.SX, resisting: ca.SX
    ) -> ca.SX:
        """The torque that follows the reference, and overcomes the hinge's own spring and damper."""
        reference = eq.variable("reference", start=self.initial_angle)
        if motor.start is not None:
            command = ca.if_else(eq.time >= motor.start, command, 0)
        if motor.stop_at is not None:  # it eases in, slowly enough for the servo to follow
            way = ca.sign(motor.rate)
            command = way * ca.fmin(way * command, way * (motor.stop_at - reference) * motor.bandwidth / 4)
        eq.equal(eq.der(reference), command)
        inertia = motor.load_inertia
        if inertia is None:
            inertia = ca.bilin(self.inertia, self.axis) + self.mass * ca.sumsqr(ca.cross(self.axis, self.centre))
        wanted = motor.bandwidth * (motor.bandwidth * (reference - angle) + 2 * (command - rate))
        return saturate(inertia * wanted + resisting, motor.max_torque)


class FixedFrame(Linked):
    """Places and turns what it holds, and may have a mass. Ports: `base`; and `frame` and `mount`, in its place."""

    type_name: ClassVar[str] = "fixed_frame"

    at: Numbers = vector("m", "Its origin, in the parent's frame.", (0, 0, 0))
    turn: Numbers = attitude("Its axes, relative to the parent's.", {})
    mass: Number | None = scalar(
        "kg", "Its mass; default: none, as the parent's includes what is on `mount`.", None, above=0
    )
    centre: Numbers = vector("m", "Centre of that mass, in its own frame.", (0, 0, 0))
    inertia: Numbers | None = inertia_tensor("Inertia about `centre`, in its own axes; default: a point mass.", None)

    def verify(self) -> None:
        if self.mass is None:
            self.refuse(("centre", "inertia"), "without a mass")

    def cautions(self) -> list[str]:
        return [] if self.inertia is None else doubt_inertia(self.inertia)

    def link(self) -> Link:
        return Link(self.at, self.turn, None, self.mass, self.centre, self.inertia)

    def equations(self, eq: Equations) -> None:
        base, frame = eq.port("base", FRAME), eq.port("frame", FRAME, provides=True)
        load = offer_mount(eq, frame, self.inertia)
        if self.mass is not None:
            load += carry(eq, frame, self.mass, self.centre, self.inertia)
        attach(eq, base, frame, self.at, self.turn, load=load)
