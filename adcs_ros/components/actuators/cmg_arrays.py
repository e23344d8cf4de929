"""The standard layouts of control moment gyros."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import ClassVar

from adcs_ros.acausal import Part
from adcs_ros.components.actuators.array import PREFIX, Array, spokes
from adcs_ros.components.actuators.cmg import Cmg, CmgDesign
from adcs_ros.schema import Number, Numbers, scalar, setting, vector

Frames = list[tuple[tuple[float, ...], tuple[float, ...]]]


class CmgArray(CmgDesign, Array):
    """Like CMGs named cmg1, cmg2 and so on."""

    initial_angle: Numbers = vector(
        "rad", "Gimbal angles at the start: one for all, or one each.", 0, size=None, spread=True
    )
    prefix: str = setting("The units are named by this and a number.", "cmg", pattern=PREFIX)

    @abstractmethod
    def frames(self) -> Frames:
        """The gimbal axis and the spin axis of each unit."""

    def units(self, name: str) -> list[str]:
        return [f"{self.prefix}{k + 1}" for k in range(len(self.frames()))]

    def parts(self, name: str) -> dict[str, Part]:
        units, common = self.units(name), self.common(CmgDesign)
        angles = self.each("initial_angle", len(units))
        return {
            unit: Cmg.parse(common | {"gimbal_axis": gimbal, "spin_axis": spin, "initial_angle": angle})
            for unit, (gimbal, spin), angle in zip(units, self.frames(), angles, strict=True)
        }


class CmgPyramid(CmgArray):
    """Gimbal axes normal to the faces of a pyramid about z; no net momentum at zero angles. Port: `mount`."""

    type_name: ClassVar[str] = "cmg_pyramid"

    skew: Number = scalar("rad", "Angle of each gimbal axis from z.", "54.74 deg", above=0, at_most=1.5708)
    count: int = setting("Number of units.", 4, ge=3, le=64)

    def frames(self) -> Frames:
        out, up = math.sin(self.skew), math.cos(self.skew)
        return [((out * cos, out * sin, up), (-sin, cos, 0.0)) for cos, sin in spokes(self.count)]


class CmgRoof(CmgArray):
    """Two pairs of parallel gimbals, normal to a roof whose ridge is y. Port: `mount`.

    At zero angles each pair is spread 45 deg either side of the ridge, one pair toward +y and one toward -y: no net
    momentum, and far from a singularity.
    """

    type_name: ClassVar[str] = "cmg_roof"

    skew: Number = scalar("rad", "Angle of each gimbal axis from z.", "45 deg", above=0, below=math.pi / 2)

    def frames(self) -> Frames:
        out, up = math.sin(self.skew), math.cos(self.skew)
        return [
            ((side * out, 0.0, up), (-lean * side * up, side, lean * out)) for side in (1.0, -1.0) for lean in (1, -1)
        ]
