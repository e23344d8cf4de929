"""Holds a log against itself, and names the likely cause of what does not fit, with the key that mends it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from adcs_ros.logs.derived import turn_between
from adcs_ros.logs.intervals import Intervals, clear_of_noise, is_smooth
from adcs_ros.logs.quantities import ATTITUDE, RATE, Layout, Quantity
from adcs_ros.logs.tracks import Track
from adcs_ros.ros.topics.messages import SECOND

_MOVING = 0.005  # rad/s: anything slower may be bias or noise
_FITS, _CLEARLY_NOT = 0.25, 0.5  # of the misfit, which is 0 for equal rates and 1 for unrelated ones
_UNITS = {"deg/s": math.pi / 180, "rpm": math.pi / 30, "rev/s": math.tau}


def check(tracks: Mapping[str, Track], layout: Layout) -> list[str]:
    found = []
    if ATTITUDE in tracks and RATE in tracks:
        found += _check_body(tracks[ATTITUDE], tracks[RATE], layout.quantities[RATE])
    for joint in layout.machine.scenario.craft.joints:
        position, speed = (tracks.get(f"{joint.name}.{field}") for field in ("position", "velocity"))
        if position and speed and joint.moves:
            found += _check_joint(joint.name, position, speed)
    return found


def _check_body(attitude: Track, rate: Track, quantity: Quantity) -> list[str]:
    seen = clear_of_noise(attitude, rate, turn_between, 1.0)
    if len(seen.seconds) < 3:
        return []
    turning, size = turn_between(seen.start, seen.end) / seen.seconds, np.linalg.norm(seen.mean, axis=1)
    if not turning.any() and _is_constant(attitude):
        turned = float(size @ seen.seconds[:, 0])
        if turned < 0.02 or size.max() < _MOVING:
            return []
        return [
            f"the orientation on {attitude.origin} never moves, though the rate turns the body by {turned:.3g} rad. "
            "Its driver likely never sets it; use `estimator: mekf`, or map another with testbed.topics.imu or "
            "log.attitude"
        ]
    start = f"the rate on {rate.origin} does not fit the change in attitude"
    if not turning.any():
        return []
    if not size.any() and _is_constant(rate):
        moves = np.linalg.norm(turn_between(seen.start[:1], seen.end), axis=1).max() > 0.1
        return [f"{start}: it is always zero. Its driver likely never sets it; see log.rate"] if moves else []
    misfit = _misfit(turning, seen.mean)
    if not size.any() or not misfit >= 0.05:
        return []
    if cause := _best(misfit, _body_causes(seen, turning, quantity)):
        return [f"{start}: likely {cause}"]
    if misfit > _CLEARLY_NOT and _moves(seen.mean) and is_smooth(turning):
        return [f"{start}, for no simple cause; check log.rate, log.attitude and the unit of the times, log.time_unit"]
    return []


def _body_causes(seen: Intervals, turning: np.ndarray, quantity: Quantity) -> Iterator[tuple[float, str]]:
    """Each likely cause, the simplest first, with the misfit that is left once it is mended."""
    scales = {"": 1.0} | {f"it is in {unit}; --set log.rate.unit={unit}": factor for unit, factor in _UNITS.items()}
    scales["it is in rad/s, and is read as deg/s; --set log.rate.scale=57.29578"] = 180 / math.pi
    flip = np.array([-1, -1, -1, 1])
    attitudes = {
        "": turning,
        "the quaternion has its scalar at the other end; --set log.attitude.order=wxyz (or xyzw, if that is set)": (
            turn_between(np.roll(seen.start, -1, 1), np.roll(seen.end, -1, 1)) / seen.seconds
        ),
        "the quaternion has its scalar last; --set log.attitude.order=xyzw": (
            turn_between(np.roll(seen.start, 1, 1), np.roll(seen.end, 1, 1)) / seen.seconds
        ),
        "the quaternion is the inverse of ours; --set log.attitude.inverse=true (or false, if that is set)": (
            turn_between(seen.start * flip, seen.end * flip) / seen.seconds
        ),
    }
    ratio = np.linalg.norm(turning, axis=1).sum() / np.linalg.norm(seen.mean, axis=1).sum()
    scaled, factor = min(scales.items(), key=lambda item: abs(math.log(ratio / item[1])))
    measured, also = seen.mean * factor, f"{scaled}; and " if scaled else ""
    if scaled:
        yield _misfit(turning, measured), scaled
    turns = [
        (order, signs) for order in itertools.permutations(range(3)) for signs in itertools.product((1, -1), repeat=3)
    ]
    turns.sort(key=lambda turn: (turn[0] != (0, 1, 2), turn[1].count(-1), np.not_equal(turn[0], (0, 1, 2)).sum()))
    now = quantity.given.axes.replace(",", " ").split()
    for order, signs in turns[1:]:
        axes = " ".join(
            (f"-{now[k]}" if sign < 0 else now[k]).replace("--", "") for k, sign in zip(order, signs, strict=True)
        )
        what = "it has a wrong sign" if order == (0, 1, 2) else "its axes are swapped"
        yield _misfit(turning, measured[:, order] * signs), f"{also}{what}; --set 'log.rate.axes={axes}'"
    for cause, implied in list(attitudes.items())[1:]:
        yield _misfit(implied, measured), also + cause
    for unit, seconds in (("ms", 1e-3), ("us", 1e-6), ("min", 60.0)):
        yield _misfit(turning / seconds, seen.mean), f"the times are in {unit}; --set log.time_unit={unit}"


def _check_joint(name: str, position: Track, speed: Track) -> list[str]:
    seen, key = clear_of_noise(position, speed, lambda start, end: end - start, math.inf), f"--set log.joints.{name}"
    turning = (seen.end - seen.start) / seen.seconds
    if len(turning) < 3:
        return []
    start = f"the speed of {name} on {speed.origin} does not fit the change in its position"
    if _is_constant(position):
        return [f"{start}, which never moves. Its driver likely never sets it"] if _moves(seen.mean) else []
    if _is_constant(speed) and not seen.mean.any():
        return [f"{start}: it is always zero. Its driver likely never sets it"] if np.ptp(seen.end) > 0.1 else []
    misfit = _misfit(turning, seen.mean)
    scales = {"": 1.0} | {f"the speed is in {unit}; {key}.velocity.unit={unit}": k for unit, k in _UNITS.items()}
    scales[f"the position is in deg; {key}.position.unit=deg"] = 180 / math.pi
    scales[f"the position is in turns; {key}.position.unit=rev"] = 1 / math.tau
    signs = {"": 1, f"one has a wrong sign; {key}.velocity.scale=-1, or the same for position": -1}
    causes = (
        (_misfit(turning, seen.mean * factor * sign), "; and ".join(filter(None, (scaled, signed))))
        for signed, sign in signs.items()
        for scaled, factor in scales.items()
    )
    if misfit >= 0.05 and (cause := _best(misfit, causes)):
        return [f"{start}: likely {cause}"]
    outruns = np.abs(seen.mean).max() * position.spacing / SECOND > math.pi  # an encoder that wraps then says nothing
    if misfit > _CLEARLY_NOT and not outruns and _moves(seen.mean) and is_smooth(turning):
        return [f"{start}, for no simple cause, unless a gear; see `unit` and `scale` in log.joints.{name}"]
    return []


def _moves(rates: np.ndarray) -> bool:
    return is_smooth(rates) and bool(np.percentile(np.linalg.norm(rates, axis=1), 75) > 4 * _MOVING)


def _is_constant(track: Track) -> bool:
    first = track.part(0, 1).values
    return all((rows["value"] == first).all() for rows in track.blocks())


def _best(misfit: float, causes: Iterator[tuple[float, str]]) -> str:
    """The first cause that does about as well as any, if it does much better than none."""
    tried = list(causes)
    least = min(left for left, _ in tried)
    if least > min(_FITS, misfit / 3):
        return ""
    return next(cause for left, cause in tried if left <= 1.2 * least + 0.005)


def _misfit(one: np.ndarray, other: np.ndarray) -> float:
    """The mean relative difference of two rates, where either is not small. No one interval can count for much."""
    sizes = np.maximum(np.linalg.norm(one, axis=1), np.linalg.norm(other, axis=1))
    moving = sizes > max(0.1 * np.percentile(sizes, 95), 1e-6)
    if moving.sum() < 3:
        return math.nan
    return float(np.minimum(np.linalg.norm(one - other, axis=1)[moving] / sizes[moving], 1).mean())
