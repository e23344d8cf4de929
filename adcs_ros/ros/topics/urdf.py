"""A URDF of the model. Axes, hinges and fixed frames are true. Shapes, and the places of units, are for the eye."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from xml.etree import ElementTree

import casadi as ca
import numpy as np

from adcs_ros.components.actuators.base import Joint
from adcs_ros.components.bodies.layout import Layout, box_sides
from adcs_ros.maths import rotation
from adcs_ros.ros.topics.topic import frame
from adcs_ros.scenario import Scenario

_SIZE = 1.2  # m: the longest side of a body that has no appendages
_RING = 0.4  # m: the units stand around the body's z axis at this distance
_SHAPES = {  # by motion: radius and length of a cylinder along the axis, and colour
    "spin": (0.12, 0.04, "0.17 0.42 0.72 1"),
    "turn": (0.012, 0.34, "0.88 0.62 0.12 1"),
    "none": (0.015, 0.24, "0.55 0.35 0.24 1"),
}


@dataclass(frozen=True)
class Link:
    """What one joint moves, or a fixed frame. At zero angle a joint's axes are parallel to its parent's."""

    part: str  # the joint's name, or the fixed frame's
    joint: Joint | None
    name: str
    parent: str
    origin: tuple[float, ...]  # in the parent
    place: tuple[str, tuple[float, ...]]  # the body that its unit stands on, and where on it
    turn: tuple[float, ...] = rotation.IDENTITY  # in the parent, at zero angle

    @property
    def half_turned(self) -> list[float]:
        """Its attitude after half a turn. At an angle a, it is cos(a / 2) `turn` + sin(a / 2) times this."""
        axis = self.joint.axis if self.joint else (0.0, 0.0, 0.0)
        return rotation.multiply(ca.DM(self.turn), ca.DM([*axis, 0.0])).nonzeros()


def links(scenario: Scenario, namespace: str = "") -> list[Link]:
    """One for each joint, in their order; then one for each fixed frame."""
    craft, layout = scenario.craft, Layout(scenario.nominal)
    units, found = [name for name in craft.actuators if name not in layout.links], []
    joints = list(zip(craft.names, craft.joints, craft.owners, strict=True))
    for name, joint, owner in [*joints, *((name, None, name) for name in layout.links if name not in craft.names)]:
        holder = layout.holder(owner)
        turn: tuple[float, ...] = rotation.IDENTITY
        body = frame("base_link" if holder == layout.body else _link(holder), namespace)
        if name in layout.links:
            place, turn = tuple(layout.links[name].at), tuple(layout.links[name].turn)
        else:
            bearing = math.tau * units.index(owner) / len(units) if owner in units else 0.0
            centre = layout.links[holder].centre if holder in layout.links else (0.0, 0.0, 0.0)
            spoke = _RING * _scale(scenario, layout) * np.array([math.cos(bearing), math.sin(bearing), 0.0])
            place = tuple((centre + spoke).tolist())
        parent, origin = body, place
        if joint and joint.gimbal:
            parent, origin = frame(_link(joint.gimbal), namespace), (0.0, 0.0, 0.0)
        found.append(Link(name, joint, frame(_link(name), namespace), parent, origin, (body, place), turn))
    return found


def urdf(scenario: Scenario, namespace: str = "") -> str:
    layout = Layout(scenario.nominal)
    title = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", "?", scenario.name)  # XML has no way to hold these
    robot, scale = ElementTree.Element("robot", name=title), _scale(scenario, layout)
    moments = np.diag(np.reshape(scenario.craft.body.inertia, (3, 3)))
    sides = np.sqrt(np.maximum(moments.sum() - 2 * moments, moments.sum() / 100))  # of a solid box with that inertia
    body = _add(robot, "link", name=frame("base_link", namespace))
    _show(body, "body", "0.75 0.77 0.8 0.35", "box", size=_numbers(_SIZE * scale * sides / sides.max()))
    for link in links(scenario, namespace):
        element, solid = _add(robot, "link", name=link.name), layout.links.get(link.part)
        if solid is None and link.joint:
            _show_unit(element, link.joint, scale)
        elif solid and solid.mass and solid.inertia:
            size = _numbers(box_sides(solid.mass, solid.inertia))
            _add(
                _show(element, "appendage", "0.2 0.3 0.55 0.8", "box", size=size), "origin", xyz=_numbers(solid.centre)
            )
        _add_joint(robot, link)
    ElementTree.indent(robot)
    return '<?xml version="1.0"?>\n' + ElementTree.tostring(robot, encoding="unicode") + "\n"


def _scale(scenario: Scenario, layout: Layout) -> float:
    """How much the body and its units are shrunk or grown, to match appendages that have their true size."""
    body = scenario.craft.body
    return float(box_sides(body.mass, body.inertia).max()) / _SIZE if layout.links and body.mass else 1.0


def _link(joint: str) -> str:
    """No joint's name starts with an underscore, so a joint called `base` clashes with nothing."""
    return "_base_link" if joint == "base" else f"{joint}_link"


def _show_unit(link: ElementTree.Element, joint: Joint, scale: float) -> None:
    (x, y, z), (radius, length, colour) = joint.axis, _SHAPES[joint.motion]
    shape = {"radius": str(radius * scale), "length": str(length * scale)}
    visual = _show(link, joint.kind, colour, "cylinder", **shape)
    _add(visual, "origin", rpy=_numbers([0, math.atan2(math.hypot(x, y), z), math.atan2(y, x)]))


def _add_joint(robot: ElementTree.Element, link: Link) -> None:
    joint = link.joint if link.joint and link.joint.moves else None
    motion = "fixed"
    if joint is not None:
        motion = "continuous" if joint.max_position is None else "revolute"
    element = _add(robot, "joint", name=link.part, type=motion)
    _add(element, "parent", link=link.parent)
    _add(element, "child", link=link.name)
    origin = _add(element, "origin", xyz=_numbers(link.origin))
    if link.turn != rotation.IDENTITY:
        origin.set("rpy", _numbers(rotation.euler_angles(ca.DM(link.turn)).nonzeros()))
    if joint:
        _add(element, "axis", xyz=_numbers(joint.axis))
        limits = {"effort": joint.max_effort or 1e9, "velocity": joint.max_velocity or 1e9}  # URDF requires both
        if motion == "revolute" and joint.max_position is not None:
            limits |= {"lower": -joint.max_position, "upper": joint.max_position}
        _add(element, "limit", **{key: _numbers([value]) for key, value in limits.items()})


def _show(link: ElementTree.Element, material: str, colour: str, shape: str, **size: str) -> ElementTree.Element:
    visual = _add(link, "visual")
    _add(_add(visual, "geometry"), shape, **size)
    _add(_add(visual, "material", name=material), "color", rgba=colour)
    return visual


def _add(parent: ElementTree.Element, tag: str, **attributes: str) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, attributes)


def _numbers(values: Iterable[float]) -> str:
    return " ".join(repr(float(value)) for value in values)
