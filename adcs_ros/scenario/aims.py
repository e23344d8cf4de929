"""The targets of a run, one by one: each attitude of a sequence, each ground site, and those of each mode."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from adcs_ros.laws.control.base import NoControl
from adcs_ros.laws.guidance.attitude import Attitude
from adcs_ros.laws.guidance.base import Guidance
from adcs_ros.scenario.settings import Settings


@dataclass(frozen=True)
class Aim:
    """One target, and when it is in force."""

    name: str
    mode: int | None  # the index of the mode that it belongs to
    begins: float
    ends: float  # infinite for the last of a sequence
    steady_from: float
    judged: bool
    min_elevation: float | None  # of a ground site

    def timing(self) -> dict[str, Any]:
        """What the equations need of it."""
        times = {key: getattr(self, key) for key in ("begins", "ends", "steady_from")}
        return times | {"mode": self.mode, "site": self.min_elevation is not None}


def aims(settings: Settings) -> list[Aim]:
    """In order of mode and of time. A mode with no controller holds no attitude, and has none."""
    if not settings.modes:
        return list(_aims(settings, settings.target, "", None, judged=True))
    found: list[Aim] = []
    for index, name in enumerate(settings.modes):
        if not isinstance(settings.law_in(name, "controller"), NoControl):
            found += _aims(settings, settings.law_in(name, "target"), name, index, settings.judged(name))
    return found


def steady_from(settings: Settings, begins: float = 0.0, ends: float = math.inf) -> float:
    """When the steady window opens in a stretch of the run; by default, in the whole run."""
    if settings.metrics.steady_after is not None:
        return float(begins + settings.metrics.steady_after)
    ends = min(ends, settings.ticks * settings.step)
    return float(ends - (settings.metrics.steady_window or (ends - begins) / 10))


def _aims(settings: Settings, law: Guidance, mode: str, index: int | None, judged: bool) -> Iterator[Aim]:
    starts, lowest = _timetable(law)
    timetable = sorted((float(at), name) for name, at in starts.items())
    for k, (begins, label) in enumerate(timetable):
        ends = timetable[k + 1][0] if k + 1 < len(timetable) else math.inf
        name = ".".join(filter(None, [mode, label])) or "target"
        yield Aim(name, index, begins, ends, steady_from(settings, begins, ends), judged, lowest)


def _timetable(law: Guidance) -> tuple[dict[str, float], float | None]:
    """When each of its targets begins; and for ground sites, their least elevation."""
    if isinstance(law, Attitude):
        first = "_start" if "start" in law.then else "start"
        return {first if law.then else "": 0.0} | {name: leg.at for name, leg in law.then.items()}, None
    from adcs_ros.laws.guidance.pointing import Ground

    if isinstance(law, Ground):
        return {name: site.at for name, site in law.sites.items()}, float(law.min_elevation)
    return {"": 0.0}, None
