"""Feed-forward of the joint commands of a planned slew."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError, located
from adcs_ros.laws.base import State
from adcs_ros.laws.steering.base import Steering
from adcs_ros.maths.linear import clip, least_norm
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, plugin, scalar, setting, vector


class PlannedSteering(Steering):
    """Plays the commands that `adcs plan` wrote, with the torque as a correction to them, and then hands over."""

    type_name: ClassVar[str] = "planned"

    duration: Number = scalar("s", "Of the plan.", above=0)
    damping: Number = scalar("", "Keeps the correction small near a singularity.", 0.01, at_least=0)
    hold: Steering = plugin(Steering, "The law that takes over at the end.", "pseudoinverse")
    joints: tuple[str, ...] = setting("The joints that the plan commands. The others are idle meanwhile.", min_length=1)
    table: Numbers = vector("", "The command of each of those in SI, for each of equal intervals.", size=None)

    def verify(self) -> None:
        if len(self.table) % len(self.joints):
            raise InputError("it needs a number for each joint in each interval; run `adcs plan` again", "table")

    def check(self, craft: Craft, step: float) -> None:
        for name in self.joints:
            with located("joints"):
                if craft.index(name) not in craft.steerable_with_rotors:
                    raise InputError(f"'{name}' cannot be steered both ways; run `adcs plan` on this model")
        with located("hold"):
            self.hold.check(craft, step)

    def designed(self, craft: Craft, step: float) -> PlannedSteering:
        with located("hold"):
            return self.model_copy(update={"hold": self.hold.designed(craft, step)})

    def commands(self, tick: Tick, craft: Craft, state: State, torque: ca.SX) -> ca.SX:
        ended, indices = tick.reached(self.duration), [craft.index(name) for name in self.joints]
        planned = tick.revise("planned", len(indices), ca.logic_not(ended), lambda *_: self._mean(tick), 1)
        scale = ca.SX(ca.vertcat(*map(craft.scale, indices)))
        columns = ca.mtimes(craft.jacobian(state.position, state.velocity)[:, indices], ca.diag(1 / scale))
        correction = least_norm(columns, -torque, self.damping * ca.SX.eye(3)) / scale
        beyond = clip((tick.time + tick.dt - self.duration) / tick.dt, 0, 1)  # the share of this period
        commands = ca.SX(craft.idle)
        for row, k in enumerate(indices):
            joint = craft.joints[k]
            neutral = state.velocity[k] if joint.holds_speed else 0
            commands[k] = clip(planned[row] + beyond * neutral + correction[row], *joint.command_limits)
        holding = self.hold.commands(tick.part("hold"), craft, state, torque)
        return ca.if_else(ended, ca.vertcat(*holding) if isinstance(holding, list | tuple) else holding, commands)

    def _mean(self, tick: Tick) -> ca.SX:
        """Over the coming period, so that each joint gets the planned impulse wherever the ticks fall."""
        rows = ca.reshape(self.table, len(self.joints), -1)
        length = self.duration / rows.size2()
        edges = clip(ca.DM(range(rows.size2() + 1)), tick.time / length, (tick.time + tick.dt) / length)
        return ca.mtimes(rows, ca.diff(edges)) * (length / tick.dt)
