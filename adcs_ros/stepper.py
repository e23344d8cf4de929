"""Closing the loop from Python, one control period at a time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from adcs_ros.api import Result
from adcs_ros.errors import InputError, RunError, suggest
from adcs_ros.hosts.stepping import Stepping
from adcs_ros.scenario import Scenario, ScenarioLike, as_scenario
from adcs_ros.schema.editions import look_again


class Observation:
    """What the spacecraft knows on one tick, in SI. Later steps do not change it.

    Quaternions are x y z w, from body to inertial axes. Other vectors are in body axes unless they say otherwise, and
    joint vectors follow `Stepper.joints`.

    Example:
        >>> seen = Stepper("kr1_rw_roll").reset()
        >>> seen.time, seen.attitude.tolist(), len(seen.velocity)
        (0.0, [0.0, 0.0, 0.0, 1.0], 4)
        >>> seen.fresh, seen.rate.tolist(), seen.position.shape, seen.torque.shape
        (True, [0.0, 0.0, 0.0], (4,), (3,))
        >>> seen.estimate["rate"].shape, seen.target["attitude"].round(3).tolist()
        ((3,), [0.5, 0.0, 0.0, 0.866])
        >>> seen.vectors, seen.world  # this craft has no such sensors, and no orbit
        ({}, {})
    """

    __slots__ = ("_bus", "_slots")

    def __init__(self, bus: np.ndarray, slots: Mapping[str, slice]) -> None:
        self._bus, self._slots = bus, slots

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return float(self._signal("t")[0])

    @property
    def attitude(self) -> np.ndarray:
        """The latest sample of the attitude."""
        return self._signal("imu.attitude")

    @property
    def fresh(self) -> bool:
        """Whether that sample is new."""
        return bool(self._signal("imu.fresh")[0])

    @property
    def rate(self) -> np.ndarray:
        """The measured body rate, in rad/s."""
        return self._signal("imu.rate")

    @property
    def position(self) -> np.ndarray:
        """Each joint's measured angle, in rad."""
        return self._signal("joint.position")

    @property
    def velocity(self) -> np.ndarray:
        """Each joint's measured speed, in rad/s."""
        return self._signal("joint.velocity")

    @property
    def vectors(self) -> dict[str, np.ndarray]:
        """The sample of each Sun, Earth or field sensor by name; zero when there is no new one."""
        return self._group("sensor.")

    @property
    def world(self) -> dict[str, np.ndarray]:
        """What the scenario uses of its orbit, such as `position`, `sun` and `field`, in inertial axes."""
        return self._group("world.")

    @property
    def estimate(self) -> dict[str, np.ndarray]:
        """The `attitude`, `rate` and `valid` of the scenario's estimator."""
        return self._group("estimate.")

    @property
    def target(self) -> dict[str, np.ndarray]:
        """The `attitude` to hold, with its `rate` (rad/s) and `acceleration` (rad/s^2) in its own axes."""
        return {key: self._signal(f"target.{key}") for key in ("attitude", "rate", "acceleration")}

    @property
    def torque(self) -> np.ndarray:
        """What the scenario's controller asks for, in N m."""
        return self._signal("torque")

    def _signal(self, name: str) -> np.ndarray:
        return self._bus[self._slots[name]]

    def _group(self, prefix: str) -> dict[str, np.ndarray]:
        return {name.removeprefix(prefix): self._signal(name) for name in self._slots if name.startswith(prefix)}


class Stepper:
    """A scenario that waits for your torque or commands on each tick. Sensors, faults and metrics are a run's.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.

    Attributes:
        scenario: As last reset, with its seed.
        joints: The names of the joints, in the order of all joint vectors.
        period: The control period, in s.

    Example:
        >>> from adcs_ros import load
        >>> stepper = Stepper(load("kr1_rw_roll", {"duration": "1 s"}))
        >>> seen = stepper.reset(seed=1)
        >>> while not stepper.done:
        ...     seen = stepper.step(torque=[0.005, 0, 0] - 2 * seen.rate)
        >>> len(stepper.result()["t"])
        101
    """

    def __init__(self, scenario: ScenarioLike) -> None:
        self._given = as_scenario(scenario)
        self.reset()

    def reset(self, seed: int | None = None, changes: Mapping[str, Any] | None = None) -> Observation:
        """Go back to t = 0, and return the first readings.

        Args:
            seed: Seeds all noise; default: the scenario's.
            changes: Dotted keys with values for this run alone, as `Scenario.changed` takes them.

        Example:
            >>> Stepper("kr1_rw_roll").reset(changes={"initial.rate": [0.01, 0, 0]}).rate.tolist()
            [0.01, 0.0, 0.0]
        """
        look_again()
        changes = dict(changes or {})
        if seed is not None:
            changes["seed"] = seed.item() if isinstance(seed, np.integer) else seed
        scenario = self._given.changed(changes) if changes else self._given
        self._run = Stepping(scenario)
        self.scenario: Scenario = scenario
        self.joints: tuple[str, ...] = tuple(scenario.craft.names)
        self.period: float = float(scenario.settings.step)
        self._bus, self._slots = self._run.machine.bus, self._run.machine.program.slots
        self._idle = dict(zip(self.joints, (joint.idle for joint in scenario.craft.joints), strict=True))
        return Observation(self._bus.copy(), self._slots)

    def step(
        self, commands: ArrayLike | Mapping[str, float] | None = None, *, torque: ArrayLike | None = None
    ) -> Observation:
        """Act for one control period, and return the next readings. With no argument, the scenario's laws act.

        Args:
            commands: One for each of `joints`, in the unit of its command (N m, rad/s, A m^2 or N). Or a map from
                their names, in which case the others are idle.
            torque: A torque on the body in N m, which the scenario's steering law turns into commands.

        Raises:
            RunError: If the run diverges. Its `result` holds the telemetry so far.

        Example:
            >>> seen = Stepper("kr1_rw_roll").step({"rw1": 0.01})
            >>> seen.time, bool(seen.velocity[0] > 0)
            (0.01, True)
        """
        run = self._run
        if run.ended:
            raise RunError("the run has ended; call reset() to begin another, or give it a longer `duration`")
        if commands is None:
            run.take(torque=None if torque is None else _numbers(torque, 3, "torque"))
        elif torque is None:
            listed = self._listed(commands) if isinstance(commands, Mapping) else commands
            run.take(commands=_numbers(listed, len(self.joints), "commands"))
        else:
            raise InputError("give either commands or a torque, not both")
        if run.ended and run.outcome().failure:
            error = RunError(run.outcome().failure)
            error.result = self.result()
            raise error
        return Observation(self._bus.copy(), self._slots)

    @property
    def done(self) -> bool:
        """Whether the run is over. Like a run's telemetry, it has a step at t = 0 and one at `duration`."""
        return self._run.ended is not None

    def result(self) -> Result:
        """The telemetry, metrics and verdict. Before `done` they are of the steps so far, and `failure` says so.

        >>> stepper = Stepper("kr1_rw_roll")
        >>> first, second = stepper.step(), stepper.step()
        >>> stepper.result()["t"].tolist()
        [0.0, 0.01]
        """
        return Result(self._run.outcome())

    def _listed(self, commands: Mapping[str, float]) -> list[float]:
        for name in commands:
            if name not in self._idle:
                raise InputError(f"the model has no joint '{name}'; {suggest(name, self.joints)}", "commands")
        return [commands.get(name, idle) for name, idle in self._idle.items()]


def _numbers(values: Any, count: int, key: str) -> np.ndarray:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"expected {count} numbers, not {values!r:.60}", key) from None
    if array.shape != (count,):
        raise InputError(f"expected {count} numbers in a flat list or array, not the shape {array.shape}", key)
    if not math.isfinite(sum(array.tolist())):
        raise InputError(f"{array.tolist()} is not finite; look for a division by zero in your law", key)
    return array
