"""A DC motor with its driver, and the supply that feeds it."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import FLANGE, PIN, SIGNAL, Component, Equations
from adcs_ros.components.bodies.friction import dissipate
from adcs_ros.maths.linear import saturate
from adcs_ros.schema import Number, Spec, scalar

_COLLAPSED = 1e-6  # share of its voltage that a shorted supply keeps, as a driver divides by it


class MotorDesign(Spec):
    """A motor whose winding settles at once: its inductance is left out."""

    torque_constant: Number = scalar("N*m/A", "Torque per ampere, and volts of back-EMF per rad/s.", above=0)
    resistance: Number = scalar("ohm", "Resistance of the winding.", above=0)


class DcMotor(MotorDesign, Component):
    """A motor and a lossless, regenerating current driver. Ports: `flange`, `demand`, and the pins `p` and `n`."""

    type_name: ClassVar[str] = "dc_motor"

    def equations(self, eq: Equations) -> None:
        flange, demand = eq.port("flange", FLANGE), eq.port("demand", SIGNAL)
        p, n = eq.port("p", PIN), eq.port("n", PIN)
        current, winding = eq.variable("current"), eq.variable("voltage")
        supply, back_emf = p.voltage - n.voltage, self.torque_constant * flange.speed
        wanted = self.resistance * demand.value / self.torque_constant + back_emf
        eq.equal(winding, saturate(wanted, ca.fabs(supply)))
        eq.equal(winding, self.resistance * current + back_emf)
        eq.equal(flange.torque, -self.torque_constant * current)
        eq.equal(p.current, winding * current / supply)
        eq.equal(p.current + n.current, 0)
        dissipate(eq, self.resistance * current**2)
        eq.output("current", current)
        eq.output("voltage", winding)


class DcSupply(Component):
    """A voltage source, grounded at `n`. Ports: the pins `p` and `n`."""

    type_name: ClassVar[str] = "dc_supply"

    voltage: Number = scalar("V", "Voltage of `p` over `n`, with no load.", above=0)
    resistance: Number | None = scalar("ohm", "Internal resistance; default: none.", None, at_least=0)

    def equations(self, eq: Equations) -> None:
        p, n = eq.port("p", PIN), eq.port("n", PIN)
        supplied, power = eq.variable("supplied", start=0), -self.voltage * p.current
        eq.equal(n.voltage, 0)
        if self.resistance is None:
            eq.equal(p.voltage, self.voltage)
        else:
            # An overload can pull the voltage down to nothing, but a driver's diodes keep it from reversing.
            eq.equal(p.voltage, ca.fmax(self.voltage + self.resistance * p.current, _COLLAPSED * self.voltage))
            dissipate(eq, (p.voltage - self.voltage) * p.current)
            eq.output("voltage", p.voltage)
        eq.equal(eq.der(supplied), power)
        eq.output("current", -p.current)
        eq.output("electrical_power", power)
        eq.output("supplied", supplied)
