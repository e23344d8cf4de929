"""A wheel that speeds up turns the body the other way. A log that shows the same way counts its speed backwards."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from adcs_ros.logs.intervals import sampled
from adcs_ros.logs.quantities import RATE, Layout
from adcs_ros.logs.tracks import Track

_LEAST = 20  # intervals
_TOGETHER = 0.5  # of the correlation
_CHANCE = 3.5  # standard deviations of the correlation of noise


def check_wheel_signs(tracks: Mapping[str, Track], layout: Layout) -> list[str]:
    craft, backwards = layout.machine.scenario.craft, []
    for joint in craft.joints if RATE in tracks else ():
        if joint.spins and not joint.gimbal and (speed := tracks.get(f"{joint.name}.velocity")):
            along = np.reshape(craft.body.inertia, (3, 3)) @ np.array(joint.axis, float)
            if _correlation(speed, tracks[RATE], along) > _TOGETHER:
                backwards.append(joint.name)
    if not backwards:
        return []
    return [
        f"{', '.join(backwards)}: the body turns with the wheel as it speeds up, and should turn against it. The log "
        f"likely counts the other way round; say so for each, as --set testbed.joints.{backwards[0]}.reversed=true"
    ]


def _correlation(speed: Track, rate: Track, along: np.ndarray) -> float:
    """Of the changes in a wheel's speed and in the body's momentum along its axis. By rank, so no spike counts.

    Zero if it may be chance.
    """
    changes = []
    for speeds, _ in sampled(speed):
        momentum = rate.between(speeds.stamps[0], speeds.stamps[-1]).interpolated(speeds.stamps) @ along
        changes.append(np.diff([speeds.values[:, 0], momentum], axis=1))
    both = np.hstack(changes)
    both = both[:, both.all(axis=0)]
    if both.shape[1] < _LEAST or (np.ptp(both, axis=1) <= 1e-6 * np.abs(both).max(axis=1)).any():
        return 0.0
    ranks = np.sign(both) * np.abs(both).argsort(axis=1).argsort(axis=1)
    correlation = float(ranks[0] @ ranks[1] / (ranks[0] @ ranks[0]))
    return correlation if correlation * np.sqrt(both.shape[1]) > _CHANCE else 0.0
