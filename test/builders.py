"""Short ways to write the scenarios that tests need."""

import numpy as np
from scipy.spatial.transform import Rotation

import adcs_ros
from adcs_ros.hosts import fused

TENSOR = [[10.0, 1.2, 0.5], [1.2, 19.0, 1.5], [0.5, 1.5, 25.0]]
CIRCULAR = {"type": "circular", "altitude": "500 km", "inclination": "51.6 deg"}


def model(inertia=TENSOR, links=(), **parts):
    """A body with these parts on its mount; parts whose names start with `x_` are joined by `links` only."""
    mounts = [["body.mount", f"{name}.mount"] for name in parts if not name.startswith("x_")]
    components = {"body": {"type": "rigid_body", "inertia": inertia}, **parts}
    return {"components": components, "connections": [*mounts, *links]}


def wheel(axis, inertia=0.05, **more):
    return {"type": "reaction_wheel", "axis": list(axis), "inertia": inertia, **more}


def drive(**offsets):
    """Constant commands, as offset faults on joints that are otherwise left idle."""
    return {joint: {"joint": joint, "offset": offset} for joint, offset in offsets.items()}


def run(source, changes=None, **keys):
    """Simulate a shipped scenario with changes, or a model with these keys. Short runs are not worth compiling."""
    scenario = adcs_ros.load(source if isinstance(source, str) else {"model": source, **keys}, changes)
    outcome = fused.run(scenario, compiled=scenario.settings.ticks > 20_000)
    assert outcome.failure is None
    return adcs_ros.Result(outcome)


def rows(outcome):
    return np.concatenate(list(outcome.table.blocks()))


def vector(result, name):
    """Three columns, as `w` or `torque.`."""
    return result[tuple(name + axis for axis in "xyz")]


def attitudes(result, prefix="q"):
    return Rotation.from_quat(result[tuple(prefix + part for part in "xyzw")])


def drift(result, scale=None):
    """The largest change of the total momentum, relative to its size."""
    momentum = vector(result, "H")
    return np.linalg.norm(momentum - momentum[0], axis=1).max() / (scale or np.linalg.norm(momentum[0]))


def at(result, time):
    """The index of the row at a time."""
    return int(np.abs(result["t"] - time).argmin())
