"""What the 3-D playback draws: the spacecraft's geometry, and its motion frame by frame."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from adcs_ros.components.bodies.layout import Layout, box_sides
from adcs_ros.laws.faults.base import JointFault
from adcs_ros.maths.symbolic import VectorLike
from adcs_ros.report.digest import Digest, spaced
from adcs_ros.report.panels import ATTITUDE, TARGET
from adcs_ros.scenario import Scenario

_NUMBERS = 100_000  # in all the frames together
_LARGEST = 1e15
_HULL, _REACH = 0.84, 1.3  # in the picture: the longest side of a body on its own, and the distance to the edge


def scene(digest: Digest, scenario: Scenario) -> dict[str, Any] | None:
    """Plain data for playback.js, or None if the run has no attitude to show."""
    craft, layout = scenario.craft, Layout(scenario.nominal)
    moving = [joint for joint in craft.joints if joint.moves]
    columns = ["t", *ATTITUDE, *TARGET, *(f"{joint.name}.position" for joint in moving)]
    effects = [f"{joint.name}.fault_effect" for joint in craft.joints]
    rows = digest.frames(*columns, *effects)
    rows = rows[(np.abs(rows[:, 1:5]) < 2).all(axis=1) & rows[:, 1:5].any(axis=1)]
    if not len(rows):
        return None
    rows = rows[spaced(len(rows), _NUMBERS // len(columns))]
    rows = np.round(np.where(np.abs(rows) < _LARGEST, rows, 0), 12)  # JSON has no NaN
    logged = dict(zip(columns + effects, rows.T, strict=True))

    def angles(name: str) -> list[float]:
        return np.round(logged[f"{name}.position"], 4).tolist()

    units, scheduled = [], [fault for fault in scenario.settings.faults.values() if isinstance(fault, JointFault)]
    carriers = {joint.gimbal for joint in craft.joints}
    for joint in craft.joints:
        if joint.name in carriers or not joint.stores:  # a gimbal is drawn with the rotor that it carries
            continue
        own = [name for name in (joint.name, joint.gimbal) if name]
        # The schedule tells of a lock on a joint that is no longer asked to move; the effect, of faults injected live.
        struck = np.any([logged[f"{name}.fault_effect"] != 0 for name in own], axis=0)
        for fault in scheduled:
            if fault.joint in own:
                struck |= (logged["t"] >= fault.at) & (logged["t"] < (fault.until or np.inf))
        unit: dict[str, Any] = {
            "name": craft.owners[craft.index(joint.name)] if joint.gimbal else joint.name,
            "axis": _vector(joint.axis),
            "struck": "".join(np.where(struck, "1", "0")),
        }
        if (holder := layout.holder(craft.owners[craft.index(joint.name)])) in layout.links:
            unit["on"] = list(layout.links).index(holder)
        if joint.moves:
            unit |= {"spin": angles(joint.name), "fastest": min(digest.peak(f"{joint.name}.velocity"), _LARGEST)}
        if joint.gimbal:
            unit |= {"gimbalAxis": _vector(craft.joints[craft.index(joint.gimbal)].axis), "tilt": angles(joint.gimbal)}
        units.append(unit)
    return {
        "t": rows[:, 0].tolist(),
        "attitude": np.round(rows[:, 1:5], 7).tolist(),
        "target": np.round(rows[:, 5:9], 7).tolist() if rows[:, 5:9].any(axis=1).all() else None,
        "box": _box(np.diag(np.reshape(craft.body.inertia, (3, 3)))),
        "units": units,
        **(_appendages(scenario, layout, angles) if layout.links and craft.body.mass else {}),
    }


def _appendages(scenario: Scenario, layout: Layout, angles: Callable[[str], list[float]]) -> dict[str, Any]:
    """The links, parents first, at a scale that keeps them in the picture; and how much that shrinks the body."""
    craft, names = scenario.craft, list(layout.links)
    sides = {
        name: box_sides(link.mass, link.inertia) for name, link in layout.links.items() if link.mass and link.inertia
    }
    reaches = [
        sum(math.hypot(*each.at) for _, each in layout.chain(name))
        + math.hypot(*(np.abs(link.centre) + sides.get(name, 0) / 2))
        for name, link in layout.links.items()
    ]
    assert craft.body.mass is not None
    hull = box_sides(craft.body.mass, craft.body.inertia).max() / _HULL
    scale = 1 / max(hull, max(reaches) / _REACH)
    links = [
        {
            "name": name,
            "on": names.index(layout.holders[name]) if layout.holders[name] in names else None,
            "at": _vector(np.multiply(link.at, scale)),
            "turn": _vector(link.turn),
            "centre": _vector(np.multiply(link.centre, scale)),
            "sides": _vector(sides[name] * scale) if name in sides else None,
        }
        | ({"axis": _vector(link.axis), "angle": angles(name)} if link.axis and name in craft.names else {})
        for name, link in layout.links.items()
    ]
    return {"links": links, "shrink": float(hull * scale)}


def _vector(axis: VectorLike) -> list[float]:
    return np.ravel(np.array(axis, float)).tolist()


def _box(moments: np.ndarray) -> list[float]:
    """The sides of a uniform box with these moments of inertia, the longest being one and none under a quarter."""
    squares = moments.sum() - 2 * moments
    return np.sqrt(np.maximum(squares / squares.max(), 1 / 16)).tolist()
