"""When to switch. A condition tests only what the craft can know."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError, located
from adcs_ros.laws.base import Law
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar, setting

_RANGES = ("rate", "error", "momentum")


@dataclass(frozen=True)
class Knowledge:
    """What conditions are tested against. The first three are sizes."""

    rate: ca.SX
    error: ca.SX  # of the estimate from the target
    momentum: ca.SX
    valid: ca.SX
    flagged: ca.SX  # for each joint
    entered: ca.SX  # when the present mode began


class Condition(Law):
    """Tests that must all hold, without a break, for the dwell time."""

    rate_below: Number | None = scalar("rad/s", "The estimated body rate is below this.", None, above=0, degrees=True)
    rate_above: Number | None = scalar("rad/s", "The estimated body rate is above this.", None, above=0, degrees=True)
    error_below: Number | None = scalar(
        "rad", "A valid estimate is within this of the target.", None, above=0, below=math.pi
    )
    error_above: Number | None = scalar(
        "rad", "A valid estimate is beyond this from the target.", None, above=0, below=math.pi
    )
    momentum_below: Number | None = scalar("N*m*s", "The stored momentum is below this.", None, above=0)
    momentum_above: Number | None = scalar("N*m*s", "The stored momentum is above this.", None, above=0)
    valid: bool | None = setting("The attitude estimate is valid, or is not.", None)
    eclipse: bool | None = setting("By the orbit, the Earth hides over half of the Sun, or does not.", None)
    flagged: bool | None = setting("The fault estimator has flagged one of `joints`, or none of them.", None)
    joints: tuple[str, ...] = setting("The joints that `flagged` looks at; default: all.", ())
    at: Number | None = scalar("s", "The run has reached this time.", None, at_least=0)
    after: Number | None = scalar("s", "The present mode has lasted this long.", None, at_least=0)
    dwell: Number = scalar("s", "How long all of these must have held.", 0.0, at_least=0)

    def verify(self) -> None:
        tests = [key for key in Condition.model_fields if key not in ("joints", "dwell")]
        if all(getattr(self, key) is None for key in tests):
            raise InputError(f"it tests nothing; give it one or more of {', '.join(tests)}")
        if self.flagged is None:
            self.refuse(("joints",), "without `flagged`")
        for name in _RANGES:
            low, high = getattr(self, f"{name}_above"), getattr(self, f"{name}_below")
            if low is not None and high is not None and low >= high:
                raise InputError(
                    f"it can never hold together with {name}_below; for either of the two, give each its own entry",
                    f"{name}_above",
                )

    def check(self, craft: Craft, step: float) -> None:
        for name in self.joints:
            with located("joints"):
                craft.index(name)

    def met(self, tick: Tick, craft: Craft, known: Knowledge, watching: ca.SX) -> ca.SX:
        """One once the tests have held for the dwell time. Only ticks on which `watching` is one count."""
        holds = watching
        for test in self._tests(tick, craft, known):
            holds = ca.logic_and(holds, test)
        since = tick.remember("since", ca.if_else(tick.memory("held"), tick.memory("since"), tick.time))
        return ca.logic_and(tick.remember("held", holds), tick.reached(since + self.dwell))

    def _tests(self, tick: Tick, craft: Craft, known: Knowledge) -> Iterator[ca.SX]:
        for name in _RANGES:
            if (high := getattr(self, f"{name}_below")) is not None:
                yield getattr(known, name) < high
            if (low := getattr(self, f"{name}_above")) is not None:
                yield getattr(known, name) > low
        if self.error_below is not None or self.error_above is not None:
            yield known.valid
        if self.valid is not None:
            yield _is(known.valid, self.valid)
        if self.eclipse is not None:
            yield _is(tick.world("sunlight", 1) <= 0.5, self.eclipse)
        if self.flagged is not None:
            flags = (known.flagged[craft.index(name)] for name in self.joints or craft.names)
            yield _is(sum(flags, ca.SX(0)) > 0, self.flagged)
        if self.at is not None:
            yield tick.reached(self.at)
        if self.after is not None:
            yield tick.reached(known.entered + self.after)


class Exit(Condition):
    """A way out of a mode."""

    to: str = setting("The mode that it leads to; default: the one that this exit is named after.", "")


def _is(flag: ca.SX, wanted: bool) -> ca.SX:
    return flag if wanted else ca.logic_not(flag)
