"""What an actuator states about one thing that it can be told, or that can be read off it."""

from __future__ import annotations

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import casadi as ca

from adcs_ros.acausal import Equations
from adcs_ros.errors import suggest
from adcs_ros.maths.linear import bound, clip, saturate
from adcs_ros.maths.symbolic import Expression
from adcs_ros.schema import Number, Numbers
from adcs_ros.schema.own_code import Misuse

TAPER = 0.01
"""Seconds. A drive eases off with this time constant as its joint nears a limit, so no state is ever clipped."""

DIPOLE = "A*m^2"
EFFORTS = {"N*m": "torque", "N": "thrust", DIPOLE: "dipole"}
"""The units that an effort can have, and what each is called."""

_CHOICES = {"mode": ("effort", "velocity", "passive"), "motion": ("spin", "turn", "none"), "unit": tuple(EFFORTS)}
_SHORTHAND: dict[str, dict[str, Any]] = {  # what these kinds state without saying so
    "wheel": {"motion": "spin"},
    "gimbal": {"motion": "turn"},
    "rotor": {"motion": "spin", "steered": False},
    "coil": {"motion": "none", "unit": DIPOLE},
}
_UNBOUNDED = contextvars.ContextVar("unbounded", default=False)


@contextlib.contextmanager
def unbounded() -> Iterator[None]:
    """Equations that are written in here take each command as it is, for a model that is to be differentiated."""
    token = _UNBOUNDED.set(True)
    try:
        yield
    finally:
        _UNBOUNDED.reset(token)


@dataclass(frozen=True)
class Joint:
    """One commanded or measured degree of freedom of an actuator. A limit of None is no limit.

    Laws, reports and topics go by what a joint states here. What torque it gives is derived from the equations.

    Args:
        name: Its name in telemetry and on topics; unique in the model.
        kind: A word of your choosing, which titles its plots.
        mode: What its command is, and the message field that carries it: `effort`, `velocity`, or `passive` for none.
        axis: Its direction on its mount, at zero angle of the joint that carries it.
        inertia: About that axis, in kg m^2.
        max_effort: In `unit`.
        max_velocity: In rad/s, each way.
        max_position: In rad, each way.
        nominal_velocity: In rad/s: the speed at which it is meant to run.
        lag: In s: the time constant of its velocity loop; None if it follows at once.
        gimbal: The name of the joint that carries this one.
        friction: The torque that it loses, from its speed. Laws are given the one derived from the equations.
        curve: The effort that a command gives at a speed, if not itself. Derived likewise.
        motion: `spin` if its speed stores momentum, `turn` if its angle steers momentum or moves a body, and `none`
            if nothing moves. Default: with an effort command, `spin` if it has an inertia and else `none`; or `turn`.
        unit: Of its effort: `N*m` (the default), `N`, or `A*m^2` for a dipole.
        steered: Whether steering may use it. Default: yes, unless it is passive or turns under an effort command.
        one_sided: Its effort is never negative.
        min_on_time: In s. With a value, even zero, it is either off or at `max_effort`, and its command is the mean
            over the control period.
        safe_command: What a testbed sends when the laws fall silent. Default: zero, or a speed loop's last speed.
        stores: Whether its motion counts as momentum that the actuators store. A solar array's does not.

    Example:
        >>> jet = Joint("jet", "cold_gas", "effort", (0, 0, 1), max_effort=0.1, unit="N", one_sided=True)
        >>> jet.command_limits, jet.command_unit, jet.steered
        ((0.0, 0.1), 'N', True)
    """

    name: str
    kind: str
    mode: Literal["effort", "velocity", "passive"]
    axis: Numbers
    inertia: Number | None = None
    max_effort: Number | None = None
    max_velocity: Number | None = None
    max_position: Number | None = None
    nominal_velocity: Number = 0.0
    lag: Number | None = None
    gimbal: str | None = None
    friction: Callable[[Expression], Expression] | None = None
    curve: Callable[[Expression, Expression], Expression] | None = None
    motion: str = ""
    unit: str = ""
    steered: bool | None = None
    one_sided: bool = False
    min_on_time: Number | None = None
    safe_command: Number | None = None
    stores: bool = True

    def __post_init__(self) -> None:
        stated, fields = _SHORTHAND.get(self.kind, {}), vars(self)  # frozen, so its defaults are filled in directly
        usual = "turn"
        if self.mode == "effort":
            usual = "none" if self.inertia is None else "spin"
        fields["motion"] = self.motion or stated.get("motion", usual)
        fields["unit"] = self.unit or stated.get("unit", "N*m")
        if self.steered is None:
            usable = self.mode == "velocity" or (self.mode == "effort" and not self.turns)
            fields["steered"] = stated.get("steered", usable)
        self._check()

    def _check(self) -> None:
        for key, choices in _CHOICES.items():
            if getattr(self, key) not in choices:
                raise Misuse(f"joint '{self.name}' has an unknown {key}; {suggest(getattr(self, key), choices)}")
        if self.pulsed and (self.max_effort is None or not self.one_sided):
            raise Misuse(f"joint '{self.name}' is pulsed; give it a max_effort and one_sided=True")
        if self.one_sided and self.mode != "effort":
            raise Misuse(f"joint '{self.name}' is one-sided, which only an effort can be; use mode 'effort'")
        if self.spins and self.inertia is None:
            raise Misuse(f"joint '{self.name}' spins; give it an inertia")

    @property
    def driven(self) -> bool:
        """Whether it takes a command."""
        return self.mode != "passive"

    @property
    def spins(self) -> bool:
        """Whether its speed matters and its angle does not, as with a wheel."""
        return self.motion == "spin"

    @property
    def turns(self) -> bool:
        """Whether its angle matters, as with a gimbal or a hinge."""
        return self.motion == "turn"

    @property
    def moves(self) -> bool:
        """Whether it has a position and a velocity at all."""
        return self.motion != "none"

    @property
    def holds_speed(self) -> bool:
        """Whether it is told a speed to spin at."""
        return self.spins and self.mode == "velocity"

    @property
    def pulsed(self) -> bool:
        """Whether it is either off or fully on."""
        return self.min_on_time is not None

    @property
    def magnetic(self) -> bool:
        """Whether its effort is a dipole, whose torque depends on the field."""
        return self.unit == DIPOLE

    @property
    def effort_name(self) -> str:
        """What its effort is called: torque, thrust or dipole."""
        return EFFORTS[self.unit]

    @property
    def limit(self) -> Expression:
        """The largest command; infinite if there is no limit."""
        return bound(self.max_effort if self.mode == "effort" else self.max_velocity)

    @property
    def command_limits(self) -> tuple[Expression, Expression]:
        """The least and the greatest command, whatever the state."""
        if not self.driven:
            return 0.0, 0.0
        return (0.0 if self.one_sided else -self.limit), self.limit

    @property
    def state_limits(self) -> dict[str, Expression]:
        """The largest size of its `position` and of its `velocity`, for those that have a limit."""
        limits = {"position": self.max_position, "velocity": self.max_velocity}
        return {field: limit for field, limit in limits.items() if limit is not None}

    @property
    def idle(self) -> Expression:
        """The command that asks for no torque."""
        return self.nominal_velocity if self.mode == "velocity" else 0.0

    @property
    def rotor_inertia(self) -> Number:
        """For the host: the inertia of one that spins, which always has one."""
        assert self.inertia is not None
        return self.inertia

    @property
    def command_unit(self) -> str:
        """The SI unit of its command."""
        return self.unit if self.mode == "effort" else "rad/s"

    def effort_bounds(self, velocity: Expression) -> tuple[Expression, Expression]:
        """The least and greatest effort that the drive gives at this speed."""
        lower, upper = _tapered(self.max_effort, self.max_velocity, velocity, self.inertia)
        return (0.0 if self.one_sided else lower), upper

    def velocity_bounds(self, position: Expression) -> tuple[Expression, Expression]:
        """The least and greatest rate that the drive gives at this angle."""
        early = 1.0 if self.lag is None else TAPER / (4 * self.lag)  # a lagging loop brakes sooner: critical damping
        return _tapered(self.max_velocity, self.max_position, position, early)

    def bounds(self, position: Expression, velocity: Expression) -> tuple[Expression, Expression]:
        """The range of commands that the drive follows in this state."""
        lower, upper = self.effort_bounds(velocity) if self.mode == "effort" else self.velocity_bounds(position)
        return (self.curve(lower, velocity), self.curve(upper, velocity)) if self.curve else (lower, upper)

    def accepted(self, eq: Equations, position: Expression, velocity: Expression) -> ca.SX:
        """For `equations`: this joint's command, within its bounds. A pulsed joint's is zero or `max_effort`."""
        command = eq.input(self.name)
        if self.pulsed or _UNBOUNDED.get():
            return command
        lower, upper = self.bounds(position, velocity)
        if self.one_sided:  # so written, the slope at zero is one
            return ca.if_else(command < 0, 0, ca.fmin(command, upper))
        return clip(command, lower, upper)

    def publish(self, eq: Equations, position: Expression, velocity: Expression, effort: Expression) -> None:
        """For `equations`: give this joint's readings, in rad, rad/s and `unit`."""
        for name, value in (("position", position), ("velocity", velocity), ("effort", effort)):
            eq.output(f"{self.name}.{name}", value)


def _tapered(
    limit: Number | None, stop: Number | None, value: Expression, gain: Number | None
) -> tuple[Expression, Expression]:
    if stop is None or gain is None:
        return -bound(limit), bound(limit)
    return saturate((-stop - value) * (gain / TAPER), limit), saturate((stop - value) * (gain / TAPER), limit)
