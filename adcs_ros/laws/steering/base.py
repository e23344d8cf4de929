"""What steering laws share: the demand, fault handling, limits and null motion."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError, located
from adcs_ros.laws.base import Law, State
from adcs_ros.laws.magnetic.base import magnetometer
from adcs_ros.laws.steering.external import Dumping, by_coils, by_thrusters
from adcs_ros.maths.linear import bound, clip, least_norm, share_that_fits, shrink, volume
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, plugin, scalar, setting


class Steering(Law):
    """Turns a torque on the body into a command for every joint.

    A command that is not finite fails the run. Those of pulsed joints are modulated afterwards.

    Example:
        >>> class Transposed(Steering):
        ...     def commands(self, tick, craft, state, torque):
        ...         return craft.idle - craft.jacobian(state.position, state.velocity).T @ torque
    """

    package: ClassVar[str] = "adcs_ros.laws.steering"
    default_type: ClassVar[str] = "pseudoinverse"

    @abstractmethod
    def commands(self, tick: Tick, craft: Craft, state: State, torque: ca.SX) -> ca.SX:
        """One for each of `craft.joints`, in its `command_unit`, for a torque in N m. Start from `craft.idle`."""


@dataclass(frozen=True)
class Problem:
    """Find y between `lower` and `upper` with columns y = demand.

    y is each command times its joint's `scale`, which makes it a torque and gives the columns unit length. The column
    and the bounds of a joint that is out of use are zero.
    """

    joints: list[int]
    scale: ca.SX
    usable: ca.SX
    columns: ca.SX
    demand: ca.SX  # the wanted rate of change of stored momentum
    limit: ca.SX
    lower: ca.SX  # narrower than the limit near a speed or angle stop
    upper: ca.SX

    def rows(self, craft: Craft, motion: str) -> list[int]:
        """The places in y of the joints that `spin`, or that `turn`."""
        return [row for row, k in enumerate(self.joints) if craft.joints[k].motion == motion]

    @property
    def measure(self) -> ca.SX:
        """The singularity measure of the columns in use."""
        return volume(self.columns)


class Allocation(Steering):
    """Shares the torque among the joints that work both ways, and what is left among coils and thrusters.

    Reports what is still missing as `shortfall`.
    """

    gyroscopic: bool = setting("Cancel w x h, the gyroscopic torque of the stored momentum.", True)
    compensate: bool = setting("Make up for the fault estimator's estimates, if there is one.", True)
    isolate: bool = setting("Stop using a unit once the fault estimator has flagged it.", False)
    exclude: tuple[str, ...] = setting("Joints that are known to be lost, and are left idle.", ())
    assist: bool | None = setting(
        "Coils, and then thrusters, give what the others cannot. Default: thrusters do if under three others are in "
        "use, and coils if there is nothing else.",
        None,
    )
    dumping: Dumping | None = plugin(Dumping, "Momentum dumping with thrusters; default: none.", None)

    @abstractmethod
    def allocate(self, tick: Tick, craft: Craft, state: State, problem: Problem) -> ca.SX:
        """The solution y."""

    def steered(self, craft: Craft) -> list[int]:
        return craft.steerable

    def check(self, craft: Craft, step: float) -> None:
        for name in self.exclude:
            with located("exclude"):
                craft.index(name)
        if self.assist and not (craft.thrusters or craft.coils):
            raise InputError("the model has no thruster or coil to assist with; remove it", "assist")
        if self.assist and craft.coils and not craft.thrusters and magnetometer(craft) is None:
            raise InputError("coils need a magnetometer; add one under `sensors`", "assist")
        if self.dumping and not (craft.thrusters and (craft.wheels or craft.gimbals)):
            raise InputError("it needs thrusters, and wheels or CMGs to unload; add them, or remove this", "dumping")

    def assisting(self, craft: Craft) -> tuple[list[int], list[int]]:
        """The coils and the thrusters that take part in control."""
        others = [k for k in self.steered(craft) if craft.names[k] not in self.exclude]
        with_thrusters = len(others) < 3 if self.assist is None else self.assist
        with_coils = not (craft.steerable or craft.thrusters) if self.assist is None else self.assist
        return craft.coils if with_coils and magnetometer(craft) else [], craft.thrusters if with_thrusters else []

    def commands(self, tick: Tick, craft: Craft, state: State, torque: ca.SX) -> ca.SX:
        def usable(indices: list[int]) -> ca.SX:
            return ca.vertcat(*(self.usable(craft, state, k) for k in indices))

        commands, (coils, thrusters) = ca.SX(craft.idle), self.assisting(craft)
        stored = craft.momentum(state.position, state.velocity)
        missing = -torque - ca.cross(state.rate, stored) if self.gyroscopic else -torque
        if self.steered(craft):
            problem = self._problem(craft, state, missing)
            if self.dumping:
                wanted = self.dumping.demand(tick, stored, problem.columns, problem.limit)
                commands[craft.thrusters], met = by_thrusters(tick, craft, state, usable(craft.thrusters), wanted)
                problem = replace(problem, demand=problem.demand - met)
            solution = self.allocate(tick, craft, state, problem) * problem.usable
            missing = problem.demand - ca.mtimes(problem.columns, clip(solution, problem.lower, problem.upper))
            commands[problem.joints] = solution / problem.scale + _neutral(craft, state, problem.joints)
        if coils:
            commands[coils], met = by_coils(tick, craft, state, usable(coils), missing)
            missing -= met
        if thrusters:
            if self.dumping:  # one set of thrusts serves both ends
                missing += ca.mtimes(craft.jacobian(state.position, state.velocity)[:, thrusters], commands[thrusters])
            commands[thrusters], met = by_thrusters(tick, craft, state, usable(thrusters), missing)
            missing -= met
        if self.steered(craft) or coils or thrusters:
            tick.report("shortfall", ca.norm_2(missing))
        return commands

    def usable(self, craft: Craft, state: State, index: int) -> ca.SX:
        if craft.names[index] in self.exclude:
            return ca.SX(0)
        return ca.logic_not(state.flagged[index]) if self.isolate else ca.SX(1)

    def _problem(self, craft: Craft, state: State, demand: ca.SX) -> Problem:
        indices = self.steered(craft)
        jacobian = craft.jacobian(state.position, state.velocity)[:, indices]
        if self.compensate:
            demand = demand - ca.mtimes(jacobian, state.fault[indices])
        joints = [craft.joints[k] for k in indices]
        scale = ca.SX(ca.vertcat(*map(craft.scale, indices)))
        usable = ca.vertcat(*(self.usable(craft, state, k) for k in indices))
        bounds = [craft.joints[k].bounds(state.position[k], state.velocity[k]) for k in indices]
        neutral = _neutral(craft, state, indices)
        sides = (ca.vertcat(*side) - neutral for side in zip(*bounds, strict=True))
        lower, upper = (ca.if_else(usable, side * scale, 0) for side in sides)
        limit = ca.vertcat(
            *(
                bound(each.max_effort) if each.holds_speed else each.limit * scale[row]
                for row, each in enumerate(joints)
            )
        )
        columns = ca.mtimes(jacobian, ca.diag(usable / scale))
        return Problem(indices, scale, usable, columns, demand, limit, lower, upper)


def _neutral(craft: Craft, state: State, indices: list[int]) -> ca.SX:
    """The commands that give no torque now: zero, but for a speed loop, which is told the speed that it has."""
    return ca.SX(ca.vertcat(*(state.velocity[k] if craft.joints[k].holds_speed else 0 for k in indices)))


class Redundant(Allocation):
    """Uses what is left of each limit for motion that gives no torque."""

    null_motion: Number | None = scalar(
        "rad/s", "Gimbal rate per unit slope of the singularity measure, to steer clear; default: none.", None, above=0
    )
    balance: Number | None = scalar("1/s", "Rate at which wheel speeds are evened out; default: none.", None, above=0)
    balance_speed: Number = scalar("rad/s", "The wheel speed that balancing draws toward.", 0.0)

    @abstractmethod
    def solve(self, tick: Tick, craft: Craft, problem: Problem) -> ca.SX:
        """The solution y, before null motion."""

    def verify(self) -> None:
        if self.balance is None:
            self.refuse(("balance_speed",), "without `balance`")

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        motions = [craft.joints[k].motion for k in self.steered(craft)]
        for key, motion, word in (("null_motion", "turn", "gimbal"), ("balance", "spin", "wheel")):
            if getattr(self, key) is not None and (len(motions) < 4 or motion not in motions):
                raise InputError(f"it needs over three steered joints, with a {word} among them; remove it", key)

    def allocate(self, tick: Tick, craft: Craft, state: State, problem: Problem) -> ca.SX:
        solution = self.solve(tick, craft, problem)
        if self.null_motion is None and self.balance is None:
            return solution
        wish = self._wish(craft, state, problem) * problem.usable
        motion = wish - least_norm(problem.columns, ca.mtimes(problem.columns, wish))
        room = ca.if_else(motion > 0, problem.upper - solution, solution - problem.lower)
        return solution + motion * share_that_fits(motion, room)

    def _wish(self, craft: Craft, state: State, problem: Problem) -> ca.SX:
        wish = ca.SX.zeros(len(problem.joints))
        gimbals = problem.rows(craft, "turn")
        for row, k in enumerate(problem.joints):
            joint = craft.joints[k]
            if joint.turns and self.null_motion is not None:
                slope = ca.jacobian(volume(problem.columns[:, gimbals]), state.position[k])
                wish[row] = self.null_motion * slope * problem.scale[row]
            elif joint.spins and self.balance is not None:
                wanted = joint.nominal_velocity + self.balance_speed
                wish[row] = self.balance * joint.rotor_inertia * (wanted - state.velocity[k])
        return wish


class Inverse(Redundant):
    """A law that inverts first and limits afterwards."""

    limit: Literal["scale", "clip", "none"] = setting(
        "Over-limit commands: `scale` them all and keep the torque's direction, `clip` each, or pass them on.", "scale"
    )

    @abstractmethod
    def invert(self, tick: Tick, craft: Craft, problem: Problem) -> ca.SX:
        """The solution y, heedless of limits."""

    def solve(self, tick: Tick, craft: Craft, problem: Problem) -> ca.SX:
        solution = self.invert(tick, craft, problem)
        if self.limit == "none":
            return solution
        if self.limit == "scale":
            solution = shrink(solution, problem.limit)
        return clip(solution, problem.lower, problem.upper)
