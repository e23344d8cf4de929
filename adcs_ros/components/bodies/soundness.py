"""Refuses a craft whose bodies are too many, or too light for what they are said to include."""

from __future__ import annotations

import math

import casadi as ca
import numpy as np

from adcs_ros.acausal import Model
from adcs_ros.components.actuators.base import Actuator
from adcs_ros.components.bodies.air_bearing import AirBearing
from adcs_ros.components.bodies.body import RigidBody
from adcs_ros.components.bodies.flexible import FlexibleMode
from adcs_ros.components.bodies.layout import Layout, Link, Linked
from adcs_ros.components.bodies.slosh import SloshMass, SloshPendulum
from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.maths import rotation
from adcs_ros.schema.readers import Matrix3

MAX_BODIES = 12
MAX_MODES = 24
_ON_FRAMES = Linked | SloshMass | SloshPendulum | AirBearing


def check_bodies(model: Model, craft: Craft, key: str) -> None:
    """`craft` is that of the model's components, and `key` is where the scenario gave their values."""
    if not _clearly_sound(model, craft):
        _check(model, key)


def _clearly_sound(model: Model, craft: Craft) -> bool:
    """True of a lone body that about every axis outweighs all its rotors together, as most do."""
    if any(port.endswith(".base") for group in model.connections for port in group):
        return False
    if any(isinstance(part, _ON_FRAMES | FlexibleMode) for part in model.components.values()):
        return False
    rotors = [(joint.inertia, joint.axis) for joint in craft.joints if joint.inertia is not None]
    if not all(isinstance(inertia, float) and inertia >= 0 and isinstance(axis, tuple) for inertia, axis in rotors):
        return False
    spun = sum(inertia * math.hypot(*axis) ** 2 for inertia, axis in rotors)
    return isinstance(craft.body.inertia, Matrix3) and craft.body.inertia.clearly_above(spun)


def _check(model: Model, key: str) -> None:
    layout = Layout(model)
    _check_parts(model, layout.body, key)
    hub = model.components[layout.body]
    assert isinstance(hub, RigidBody)
    links = {layout.body: Link((0, 0, 0), mass=hub.mass or 1.0, inertia=hub.inertia)} | layout.links

    # A fixed frame is one with what holds it. For each link: that body, and the matrix that takes momenta there.
    bodies: dict[str, tuple[str, np.ndarray]] = {}
    left: dict[str, np.ndarray] = {}  # of each body's 6 x 6 inertia
    for name, link in links.items():
        if name == layout.body or link.axis is not None:
            bodies[name] = name, np.eye(6)
        else:
            body, transform = bodies[layout.holders[name]]
            bodies[name] = body, transform @ _transform(link.at, rotation.matrix(ca.DM(link.turn)).full())
        body, transform = bodies[name]
        left[body] = left.get(body, 0) + transform @ _inertia(link) @ transform.T

    modes: dict[str, list[str]] = {body: [] for body in left}
    for name, part in model.components.items():
        if layout.holders.get(name) not in bodies or name in links:
            continue
        body, transform = bodies[layout.holders[name]]
        if isinstance(part, FlexibleMode):
            modes[body].append(name)
            shares = [transform @ ca.evalf(ca.vertcat(*part.factors())).nonzeros()]
        else:
            joints = part.joints(name) if isinstance(part, Actuator) else []
            shares = [transform[:, :3] @ np.ravel(j.axis) * j.inertia**0.5 for j in joints if j.inertia is not None]
        left[body] -= sum(np.outer(share, share) for share in shares)
    for body, inertia in left.items():
        if links[body].inertia is not None and np.linalg.eigvalsh(inertia)[0] <= 0:
            raise InputError(_too_light(body, modes[body]), key)


def _check_parts(model: Model, body: str, key: str) -> None:
    on_frames = {port.partition(".")[0] for group in model.connections for port in group if port.endswith(".base")}
    for name, part in model.components.items():
        if isinstance(part, _ON_FRAMES) and name not in on_frames:
            raise InputError(f"nothing holds {name}.base; add [{body}.frame, {name}.base] to the connections", key)
    parts = [part for name, part in model.components.items() if name in on_frames]
    if sum(isinstance(part, AirBearing) for part in parts) > 1:
        raise InputError("it has more than one air_bearing, and a table turns about one pivot; keep one", key)
    bodies = 1 + sum(not isinstance(part, FlexibleMode | AirBearing) for part in parts)
    if bodies > MAX_BODIES:
        raise InputError(f"it has {bodies} bodies, and the limit is {MAX_BODIES}; lump some together", key)
    if (modes := sum(isinstance(part, FlexibleMode) for part in model.components.values())) > MAX_MODES:
        raise InputError(f"it has {modes} flexible modes, and the limit is {MAX_MODES}; keep those that matter", key)


def _too_light(body: str, modes: list[str]) -> str:
    if modes:
        return (
            f"the modes ({', '.join(modes)}) take more mass or inertia than '{body}' has, so the mass matrix is not "
            f"positive definite; include the appendage in the `mass` and `inertia` of '{body}', and check that the "
            "participation factors are for unit modal mass"
        )
    return (
        f"the rotors have more inertia than the body, whose inertia includes them; raise the `inertia` of '{body}', "
        "or lower theirs"
    )


def _transform(at: tuple[float, ...], axes: np.ndarray) -> np.ndarray:
    """From angular and linear momentum in a frame to those in its parent."""
    (x, y, z), transform = at, np.zeros((6, 6))
    transform[:3, :3] = transform[3:, 3:] = axes
    transform[:3, 3:] = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]) @ axes
    return transform


def _inertia(link: Link) -> np.ndarray:
    central = np.diag([0.0] * 3 + [link.mass or 0.0] * 3)
    if link.inertia is not None:
        central[:3, :3] = np.reshape(link.inertia, (3, 3))
    shift = _transform(link.centre, np.eye(3))
    return shift @ central @ shift.T
