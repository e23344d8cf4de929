"""From validated settings to two models: the one that the laws believe, and the one that the plant is."""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from adcs_ros.acausal import Model
from adcs_ros.components.bodies.soundness import check_bodies
from adcs_ros.components.craft import Craft, find_body
from adcs_ros.components.mechanics import Mechanics
from adcs_ros.components.orbit.base import orbit_frame
from adcs_ros.components.orbit.tle import Tle
from adcs_ros.errors import InputError, located
from adcs_ros.laws.base import Law
from adcs_ros.laws.modes.mode import MODAL, conditions
from adcs_ros.maths import rotation
from adcs_ros.scenario import sensing
from adcs_ros.scenario.settings import Settings
from adcs_ros.schema.own_code import own_code


def assemble(settings: Settings, known: tuple[Model, Craft] | None = None) -> tuple[Model, Model]:
    """The nominal model and the plant. `known` is that nominal model with its craft, if it has been checked."""
    parts, connections = settings.model.components, list(settings.model.connections.values())
    layers = {"model.parameters": settings.model.parameters, "parameters": settings.parameters}
    nominal = known[0] if known else Model.of(parts, connections, layers)
    body = find_body(nominal.components)
    if taken := settings.environment.keys() & {*parts, *nominal.components}:
        raise InputError("the model has a part of this name; choose another", f"environment.{min(taken)}")
    connections += [(f"{body}.mount", f"{name}.mount") for name in settings.environment]
    layers |= {"truth": settings.truth, "initial": {body: _start(settings)}}
    plant = Model.of(parts | settings.environment, connections, layers)
    craft, true = known[1] if known else Craft(nominal.components), Craft(plant.components)
    if _commands(craft) != _commands(true):
        raise InputError(
            "the plant must have the same joints as the model, commanded in the same way; move this change to "
            "`parameters`, or these parts into the model",
            "truth" if settings.truth else "environment",
        )
    if not known:
        check_bodies(nominal, craft, "model")
    if settings.truth or settings.environment:
        check_bodies(plant, true, "truth" if settings.truth else "environment")
    return nominal, plant


def believed(settings: Settings, nominal: Model) -> Craft:
    """The craft that the laws are given."""
    return Craft(nominal.components, sensing.stated(settings, nominal), mechanics=Mechanics.of(nominal))


def check_use(settings: Settings, craft: Craft, passed: Settings | None = None) -> None:
    """Refuse sensors, an orbit and laws that do not suit. `passed` has done so, with this craft and these times."""
    sensing.check(settings, craft)
    if isinstance(settings.orbit, Tle) and not (passed and passed.orbit is settings.orbit):
        settings.orbit.check_lasts(settings.duration)
    suited = _laws(passed) if passed else {}
    for key, law in _laws(settings).items():
        if suited.get(key) is not law:
            with located(key), own_code(law):
                law.check(craft, settings.step)


def _laws(settings: Settings) -> dict[str, Law]:
    """All that must suit the spacecraft, by dotted key."""
    found = {key: law for key, law in vars(settings).items() if isinstance(law, Law) and key not in MODAL}
    for key in MODAL:
        found |= settings.laws(key)
    return found | dict(conditions(settings.modes)) | {f"faults.{name}": law for name, law in settings.faults.items()}


def _commands(craft: Craft) -> list[tuple[str, str]]:
    return [(joint.name, joint.mode) for joint in craft.joints]


def _start(settings: Settings) -> dict[str, Any]:
    attitude, rate = settings.initial.attitude, settings.initial.rate
    if settings.initial.frame == "orbit" and settings.orbit:
        position, velocity = np.split(settings.orbit.state(np.zeros(1))[0], 2)
        turned = rotation.multiply(orbit_frame(ca.DM(position), ca.DM(velocity)), ca.DM(attitude or rotation.IDENTITY))
        carried = rotation.unrotate(turned, ca.DM(np.cross(position, velocity) / (position @ position)))
        whole = carried + ca.DM(rate or (0, 0, 0))
        return {"initial_attitude": {"quaternion_xyzw": turned.nonzeros()}, "initial_rate": whole.nonzeros()}
    return {key: value for key, value in (("initial_attitude", attitude), ("initial_rate", rate)) if value is not None}
