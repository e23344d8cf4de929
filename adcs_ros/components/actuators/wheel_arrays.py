"""The standard layouts of reaction wheels."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import Part
from adcs_ros.components.actuators.array import PREFIX, Array, spokes
from adcs_ros.components.actuators.electrical import DcMotor, DcSupply, MotorDesign
from adcs_ros.components.actuators.wheel import ReactionWheel, WheelDesign
from adcs_ros.schema import Number, Numbers, direction, plugin, scalar, setting, vector

Axes = list[tuple[float, float, float]]
ORTHOGONAL: Axes = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]


class Motors(MotorDesign):
    """A DC motor for each wheel, all on one supply."""

    voltage: Number = scalar("V", "Supply voltage.", above=0)


class WheelArray(WheelDesign, Array):
    """Like wheels named rw1, rw2 and so on."""

    initial_speed: Numbers = vector(
        "rad/s", "Speeds at the start: one for all, or one each.", 0, size=None, spread=True
    )
    motors: Motors | None = plugin(Motors, "Drives the wheels electrically; default: ideal torque.", None)
    prefix: str = setting("The wheels are named by this and a number.", "rw", pattern=PREFIX)

    @abstractmethod
    def axes(self) -> Axes:
        """The spin axes. Written with CasADi's functions, so that a design study can differentiate them."""

    def units(self, name: str) -> list[str]:
        return [f"{self.prefix}{k + 1}" for k in range(len(self.axes()))]

    def parts(self, name: str) -> dict[str, Part]:
        units = self.units(name)
        common = self.common(WheelDesign) | {"drive": "external" if self.motors else "ideal"}
        parts: dict[str, Part] = {
            unit: ReactionWheel.parse(common | {"axis": axis, "initial_speed": speed})
            for unit, axis, speed in zip(units, self.axes(), self.each("initial_speed", len(units)), strict=True)
        }
        if self.motors:
            motor = DcMotor(torque_constant=self.motors.torque_constant, resistance=self.motors.resistance)
            parts |= {f"{unit}_motor": motor for unit in units}
            parts[f"{name}_supply"] = DcSupply(voltage=self.motors.voltage)
        return parts

    def connections(self, name: str) -> Sequence[Sequence[str]]:
        groups = list(super().connections(name))
        for unit in self.units(name) if self.motors else []:
            groups += [[f"{unit}.{port}", f"{unit}_motor.{port}"] for port in ("flange", "demand")]
            groups += [[f"{name}_supply.{pin}", f"{unit}_motor.{pin}"] for pin in "pn"]
        return groups


class WheelTriad(WheelArray):
    """Three wheels along the body axes. Port: `mount`."""

    type_name: ClassVar[str] = "wheel_triad"

    def axes(self) -> Axes:
        return ORTHOGONAL


class NasaStandard(WheelArray):
    """Three wheels along the body axes and a skew fourth. Port: `mount`."""

    type_name: ClassVar[str] = "nasa_standard"

    skew_axis: Numbers = direction("Axis of the fourth wheel.", (1, 1, 1))

    def axes(self) -> Axes:
        return [*ORTHOGONAL, (self.skew_axis[0], self.skew_axis[1], self.skew_axis[2])]


class WheelPyramid(WheelArray):
    """Wheels spread evenly about z, the first toward +x, each tilted up from the x-y plane. Port: `mount`."""

    type_name: ClassVar[str] = "wheel_pyramid"

    tilt: Number = scalar("rad", "Angle of each axis above the x-y plane.", "35.2644 deg", at_least=0, at_most=1.5708)
    count: int = setting("Number of wheels.", 4, ge=3, le=64)

    def axes(self) -> Axes:
        flat, up = ca.cos(self.tilt), ca.sin(self.tilt)
        return [(flat * cos, flat * sin, up) for cos, sin in spokes(self.count)]


class WheelTetrahedron(WheelArray):
    """Four wheels toward the corners of a regular tetrahedron, the last along +z. Port: `mount`."""

    type_name: ClassVar[str] = "wheel_tetrahedron"

    def axes(self) -> Axes:
        flat = math.sqrt(8) / 3
        return [*((flat * cos, flat * sin, -1 / 3) for cos, sin in spokes(3)), (0.0, 0.0, 1.0)]
