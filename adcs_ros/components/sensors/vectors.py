"""Sensors that measure, in body axes, a vector that is known in the inertial frame."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

import casadi as ca

from adcs_ros.components.sensors.base import BodySensor, rounded, scale_error
from adcs_ros.errors import InputError
from adcs_ros.maths.rotation import normalised, unrotate
from adcs_ros.maths.symbolic import Expression, VectorLike, as_symbolic
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, scalar, vector


class VectorSensor(BodySensor):
    """Its reading is zero on a tick with no new sample."""

    noise: Number = scalar("rad", "RMS error on each axis.", "0.1 deg", above=0)
    accuracy: Number | None = scalar(
        "rad", "RMS lasting error that estimators allow for; default: none.", None, above=0
    )

    @abstractmethod
    def reference_vector(self, tick: Tick) -> ca.SX:
        """What it measures, in the inertial frame."""

    def sees(self, tick: Tick, vector: ca.SX) -> Expression:
        return 1

    def apparent(self, tick: Tick, attitude: ca.SX) -> ca.SX:
        """What it would read with no noise."""
        return unrotate(attitude, self.reference_vector(tick))

    def measure(self, tick: Tick, attitude: ca.SX, rate: ca.SX) -> tuple[ca.SX, Expression]:
        sees = self.sees(tick, unrotate(attitude, self.reference_vector(tick)))
        return self.biased(self.apparent(tick, attitude), self.noise * self.draw(tick, 3)), sees


class DirectionSensor(VectorSensor):
    """A unit vector, within the cone of one of its heads."""

    half_angle: Number | None = scalar(
        "rad", "Half-angle of the field of view; default: all round.", None, above=0, at_most=3.1416
    )
    field_of_view: Number | None = scalar(
        "rad", "In place of that: the cone's full angle.", None, above=0, at_most=6.2832
    )

    @abstractmethod
    def heads(self) -> list[VectorLike]:
        """The centre of each cone."""

    @property
    def cone(self) -> Number | None:
        """The half-angle, however it was given; None for all round."""
        return self.half_angle if self.field_of_view is None else self.field_of_view / 2

    def verify(self) -> None:
        if self.field_of_view is not None:
            self.refuse(("half_angle",), "beside field_of_view, which states the same cone")

    def sees(self, tick: Tick, vector: ca.SX) -> Expression:
        if self.cone is None:
            return 1
        return ca.mmax(ca.vertcat(*(ca.dot(vector, head) for head in self.heads()))) >= ca.cos(self.cone)

    def biased(self, value: ca.SX, bias: ca.SX) -> ca.SX:
        return normalised(value + ca.cross(value, bias))


class Magnetometer(VectorSensor):
    """The Earth's field, with that of the craft and its coils."""

    type_name: ClassVar[str] = "magnetometer"
    unit: ClassVar[str] = "T"
    unknown: ClassVar[tuple[str, ...]] = (*BodySensor.unknown, "bias", "scale_factor", "coil_coupling")

    noise: Number = scalar("T", "RMS error on each axis.", 5e-8, above=0)
    accuracy: Number | None = scalar("T", "RMS lasting error that estimators allow for; default: none.", None, above=0)
    resolution: Number | None = scalar("T", "Readings are multiples of this; default: any.", None, above=0)
    bias: Numbers | None = vector("T", "True field of the craft itself; unknown to the laws. Default: none.", None)
    scale_factor: Numbers | None = scale_error()
    coil_coupling: Numbers | None = vector(
        "T/(A*m^2)",
        "True field at it per unit of the coils' dipole: 1 number, 3 for the axes, or 3 x 3 row by row; unknown to "
        "the laws. Default: none.",
        None,
        size=None,
        spread=True,
    )

    def verify(self) -> None:
        if self.coil_coupling is not None and len(self.coil_coupling) not in (1, 3, 9):
            raise InputError(f"expected 1, 3 or 9 numbers, found {len(self.coil_coupling)}", "coil_coupling")

    def reference_vector(self, tick: Tick) -> ca.SX:
        return tick.world("field")

    def apparent(self, tick: Tick, attitude: ca.SX) -> ca.SX:
        field = super().apparent(tick, attitude)
        field = field if self.scale_factor is None else (1 + as_symbolic(self.scale_factor)) * field
        return field if self.bias is None else field + self.bias

    def beside_coils(self, value: ca.SX, dipole: ca.SX) -> ca.SX:
        """The reading, from what `measure` gives and the dipole that the coils have."""
        if self.coil_coupling is not None:
            coupling = as_symbolic(self.coil_coupling)
            value += ca.mtimes(ca.reshape(coupling, 3, 3).T, dipole) if coupling.numel() == 9 else coupling * dipole
        return rounded(value, self.resolution)
