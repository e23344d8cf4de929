"""What is asked of a plan."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from adcs_ros.errors import InputError, suggest
from adcs_ros.scenario import Scenario
from adcs_ros.schema import Spec, direction, named, scalar, setting, vector

_BODIES = ("sun", "nadir", "velocity")


class Cone(Spec):
    """A cone about a direction in the sky, for an axis of the body."""

    boresight: tuple[float, ...] = direction("In body axes.")
    about: tuple[float, ...] | None = direction("The cone's axis, in inertial axes.", None)
    follows: Literal["sun", "nadir", "velocity"] | None = setting("What its axis follows instead.", None)
    angle: float = scalar("rad", "Half the cone's opening.", above=0, below=np.pi)

    @classmethod
    def parse(cls, data: Any) -> Cone:
        """From a boresight, a direction or the name of one, and an angle."""
        if not isinstance(data, list | tuple) or len(data) != 3:
            raise InputError("a cone is a boresight, a direction and an angle, as [0,0,1] sun 30deg")
        boresight, about, angle = data
        if about is None or (isinstance(about, str) and about not in _BODIES):
            raise InputError(
                f"{about!r:.40} is no direction; give three numbers in brackets, or {suggest(about, _BODIES)}"
            )
        return super().parse(
            {"boresight": boresight, "follows" if isinstance(about, str) else "about": about, "angle": angle}
        )

    def axes(self, scenario: Scenario, times: np.ndarray) -> np.ndarray:
        """The cone's axis at each time."""
        if self.about is not None:
            return np.tile(self.about, (len(times), 1))
        assert scenario.settings.orbit and self.follows
        name = "position" if self.follows == "nadir" else self.follows
        found = getattr(scenario.settings.orbit, name)(times) * (-1 if self.follows == "nadir" else 1)
        return np.asarray(found / np.linalg.norm(found, axis=1, keepdims=True))


class Request(Spec):
    """The objective and the optional constraints."""

    minimise: Literal["time", "energy"] = setting("The objective.", "time")
    duration: float | None = scalar("s", "The time that a plan of least energy takes.", None, above=0)
    reserve: float = scalar("", "The share of each limit that is held back for feedback.", 0.0, at_least=0, below=1)
    max_rate: tuple[float, ...] | None = vector(
        "rad/s", "Of the body: its size, or on each axis.", None, size=None, spread=True, above=0, degrees=True
    )
    keep_out: dict[str, Cone] = named(Cone, "Cones that a boresight stays out of.")
    keep_in: dict[str, Cone] = named(Cone, "Cones that a boresight stays in.")
    min_singularity: float | None = scalar("", "The least singularity measure.", None, above=0)
    ringing: float | None = scalar("rad", "The swing of the attitude that vibration leaves.", None, above=0)
    intervals: int = setting("The commands are steady in each of this many intervals.", 100, ge=10, le=500)
    starts: int | None = setting("The number of first guesses.", None, ge=1, le=1000)

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Request:
        """From keys in which the cones are lists."""
        cones = {
            key: {f"cone{k}": cone for k, cone in enumerate(keys.get(key, ()), 1)} for key in ("keep_out", "keep_in")
        }
        return cls.parse({**keys, **cones})

    def verify(self) -> None:
        if self.minimise == "time":
            self.refuse(("duration",), "when the time is minimised")
        if self.max_rate is not None and len(self.max_rate) not in (1, 3):
            raise InputError("give one rate, or one for each of the three axes", "max_rate")

    @property
    def cones(self) -> list[tuple[str, Cone, int]]:
        """Each with its name, and 1 to stay inside it or -1 outside."""
        sides = ("keep-out", self.keep_out, -1), ("keep-in", self.keep_in, 1)
        return [
            (f"{word} cone {k}", cone, side) for word, cones, side in sides for k, cone in enumerate(cones.values(), 1)
        ]

    def axes(self, scenario: Scenario, times: np.ndarray) -> np.ndarray:
        """The axes of all cones side by side, with a row for each time."""
        return np.hstack([np.zeros((len(times), 0)), *(cone.axes(scenario, times) for _, cone, _ in self.cones)])
