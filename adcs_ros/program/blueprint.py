"""The part of a scenario that equations are written from."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from adcs_ros.errors import located
from adcs_ros.laws.base import Law
from adcs_ros.laws.faults.base import JointFault
from adcs_ros.laws.modes.mode import MODAL
from adcs_ros.scenario import Scenario
from adcs_ros.scenario.aims import aims, steady_from
from adcs_ros.scenario.sensing import delays
from adcs_ros.scenario.variant import Variant
from adcs_ros.schema.tree import separate

LAWS = ("target", "estimator", "fault_estimator", "controller", "steering", "magnetic")


def blueprint(scenario: Scenario, designs: dict[Hashable, Law] | None = None) -> dict[str, Any]:
    """A tree of sections. Its numbers become the program's parameters, and the rest is its structure.

    Scenarios that are at hand together may pool their `designs`, so that a law is designed once for each craft.
    """
    designs = {} if designs is None else designs
    settings, joints = scenario.settings, scenario.craft.names
    end = settings.ticks * settings.step
    on_joints = {name: fault for name, fault in settings.faults.items() if isinstance(fault, JointFault)}

    def designed(key: str, law: Law | None) -> Law | None:
        if law is None:
            return None
        question = id(law), id(scenario.craft), settings.step
        if question not in designs:
            with located(key, scenario.file):
                designs[question] = law.designed(scenario.craft, settings.step)
        return designs[question]

    return {
        "nominal": scenario.nominal.components,
        "plant": scenario.plant.components,
        "wiring": (scenario.plant.connections, scenario.plant.composite_ports),
        "nominal_wiring": (scenario.nominal.connections, scenario.nominal.composite_ports),
        "sensors": settings.sensors,
        "nominal_sensors": scenario.craft.sensors,
        "delays": delays(settings, scenario.craft),
        **{key: designed(key, getattr(settings, key)) for key in LAWS},
        "modes": {
            name: mode.model_copy(update={key: designed(f"modes.{name}.{key}", getattr(mode, key)) for key in MODAL})
            for name, mode in settings.modes.items()
        },
        "start_mode": list(settings.modes).index(settings.start_mode) if settings.start_mode else 0,
        # The joint of a fault is a mask of numbers, so that moving a fault does not recompile.
        "faults": settings.faults | {name: fault.model_copy(update={"joint": ""}) for name, fault in on_joints.items()},
        "masks": {name: tuple(float(joint == fault.joint) for joint in joints) for name, fault in on_joints.items()},
        "integrator": settings.integrator,
        "metrics": settings.metrics,
        "aims": {aim.name: aim.timing() for aim in aims(settings)},
        "steady_from": steady_from(settings),
        "end": float(end),
    }


def separated(scenarios: Sequence[Scenario]) -> tuple[dict[str, Any], list[Hashable], list[list[float]]]:
    """The first's blueprint, and the structure and the numbers of each. A section that they share is walked once."""
    trees = _blueprints(scenarios)
    walked: dict[int, tuple[Hashable, list[float]]] = {}  # by the identity of sections, which `trees` keeps alive
    structures: list[Hashable] = []
    rows = []
    for tree in trees:
        structure, row = [], list[float]()
        for section in tree.values():
            if id(section) not in walked:
                numbers: list[float] = []
                walked[id(section)] = separate(section, numbers), numbers
            shape, numbers = walked[id(section)]
            structure.append(shape)
            row += numbers
        structures.append(tuple(structure))
        rows.append(row)
    return trees[0], structures, rows


def _blueprints(scenarios: Sequence[Scenario]) -> list[dict[str, Any]]:
    """Those that differ from one origin only in their plants' components share all other sections."""
    designs: dict[Hashable, Law] = {}
    last: dict[Scenario, dict[str, Any]] = {}  # by origin
    trees = []
    for scenario in scenarios:
        origin = scenario.origin if isinstance(scenario, Variant) and scenario.only_plant else scenario
        plant = scenario.plant
        if origin in last and last[origin]["wiring"] == (plant.connections, plant.composite_ports):
            last[origin] = last[origin] | {"plant": plant.components}
        else:
            last[origin] = blueprint(scenario, designs)
        trees.append(last[origin])
    return trees
