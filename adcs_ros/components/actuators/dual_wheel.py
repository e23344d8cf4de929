"""The dual-wheel actuator of Steyn (2008): a scissored pair that serves as a CMG or as a reaction wheel."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from adcs_ros.acausal import Part
from adcs_ros.components.actuators.array import PREFIX, Array
from adcs_ros.components.actuators.cmg import Cmg
from adcs_ros.components.bodies.rotational import Mirror
from adcs_ros.errors import InputError
from adcs_ros.schema import Number, Numbers, Spec, direction, scalar, setting, vector


class DualWheelDesign(Spec):
    """What the pairs of a triad have in common."""

    momentum: Number = scalar("N*m*s", "Bias momentum of each wheel. Its speed limit is twice that.", above=0)
    speed: Number = scalar("rad/s", "Speed of each wheel at the bias momentum.", "3000 rpm", above=0)
    max_wheel_torque: Number = scalar("N*m", "Largest motor torque of each wheel.", above=0)
    max_gimbal_rate: Number = scalar("rad/s", "Largest gimbal rate.", above=0, degrees=True)
    max_gimbal_angle: Number = scalar("rad", "Gimbal travel each way.", "75 deg", above=0, below=np.pi / 2)


class DualWheel(DualWheelDesign, Array):
    """Two counter-spinning gimballed wheels, `<name>_a` and `<name>_b`, and a mirror between them. Port: `mount`."""

    type_name: ClassVar[str] = "dual_wheel"

    axis: Numbers = direction("Spin axis of wheel a at zero angle: the torque axis in wheel mode.")
    gimbal_axis: Numbers = direction("Axis of both gimbals. In CMG mode the torque is along gimbal_axis x axis.")
    initial_angle: Number = scalar("rad", "Gimbal angle of wheel a at the start.", 0.0)
    residual_momentum: Number = scalar("N*m*s", "Momentum of wheel a less that of wheel b, at the start.", 0.0)

    def verify(self) -> None:
        if abs(self.residual_momentum) >= 2 * self.momentum:
            raise InputError("it would stop one wheel; keep it below twice `momentum`", "residual_momentum")

    def units(self, name: str) -> list[str]:
        return [f"{name}_a", f"{name}_b"]

    def parts(self, name: str) -> dict[str, Part]:
        def wheel(side: int) -> dict[str, object]:
            return {
                "momentum": self.momentum,
                "speed": self.speed,
                "initial_speed": self.speed * (1 + side * self.residual_momentum / (2 * self.momentum)),
                "rotor_drive": "torque",
                "max_rotor_torque": self.max_wheel_torque,
                "max_rotor_speed": 2 * self.speed,
                "gimbal_axis": self.gimbal_axis,
                "spin_axis": [side * part for part in self.axis],
                "initial_angle": side * self.initial_angle,
            }

        driven = {"max_gimbal_rate": self.max_gimbal_rate, "max_gimbal_angle": self.max_gimbal_angle}
        return {
            f"{name}_a": Cmg.parse(wheel(1) | driven),
            f"{name}_b": Cmg.parse(wheel(-1) | {"gimbal_drive": "none"}),
            f"{name}_mirror": Mirror(),
        }

    def connections(self, name: str) -> Sequence[Sequence[str]]:
        return [*super().connections(name), *([f"{name}_{side}.gimbal", f"{name}_mirror.{side}"] for side in "ab")]


class DualWheelTriad(DualWheelDesign, Array):
    """Three pairs, dwx, dwy and dwz, named for their wheel axes. As CMGs they serve y, z and x. Port: `mount`."""

    type_name: ClassVar[str] = "dual_wheel_triad"

    initial_angle: Numbers = vector("rad", "Gimbal angle of each pair at the start.", 0, spread=True)
    residual_momentum: Numbers = vector("N*m*s", "Wheel-mode momentum of each pair at the start.", 0, spread=True)
    prefix: str = setting("The pairs are named by this and x, y or z.", "dw", pattern=PREFIX)

    def units(self, name: str) -> list[str]:
        return [self.prefix + axis for axis in "xyz"]

    def parts(self, name: str) -> dict[str, Part]:
        axes = np.eye(3)
        return {
            unit: DualWheel.parse(
                self.common(DualWheelDesign)
                | {"axis": axes[k], "gimbal_axis": axes[k - 1]}
                | {"initial_angle": self.initial_angle[k], "residual_momentum": self.residual_momentum[k]}
            )
            for k, unit in enumerate(self.units(name))
        }
