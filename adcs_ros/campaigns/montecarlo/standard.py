"""The dispersions that have a name of their own. Each gives changes to a scenario; those of the plant go to `truth`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from adcs_ros.campaigns.montecarlo import turns
from adcs_ros.campaigns.montecarlo.draws import Draws
from adcs_ros.components.craft import find_body
from adcs_ros.components.sensors.base import BodySensor
from adcs_ros.components.sensors.gyro import Gyro
from adcs_ros.components.sensors.vectors import Magnetometer
from adcs_ros.errors import InputError
from adcs_ros.scenario import Scenario
from adcs_ros.scenario.dispersions import Dispersions
from adcs_ros.schema import Spec, tree
from adcs_ros.schema.readers import DirectionReader

Changes = Iterator[tuple[str, Any]]


def _inertia(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    """Positive factors on the principal moments and a rotation of their axes keep the tensor positive definite."""
    body = find_body(scenario.plant.components)
    moments, axes = _principal(vars(scenario.plant.components[body])["inertia"])
    if asked.inertia:
        moments = moments * draws.factors("inertia", asked.inertia, 3)
    if asked.principal_axes:
        axes = turns.matrix(draws.rotation("principal_axes", asked.principal_axes)) @ axes
    tensor = (axes * moments) @ axes.T
    yield f"truth.{body}.inertia", ((tensor + tensor.T) / 2).ravel().tolist()


@functools.lru_cache(maxsize=1)
def _principal(inertia: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    return np.linalg.eigh(np.reshape(inertia, (3, 3)))


def _misalignment(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    """All the axes of a unit turn together, so a CMG's stay square."""
    assert asked.misalignment
    for name in scenario.craft.actuators:
        unit = scenario.plant.components[name]
        turn = turns.matrix(draws.rotation(f"misalignment.{name}", asked.misalignment))
        for key in _directions(type(unit)):
            if (axis := getattr(unit, key)) is not None:
                yield f"truth.{name}.{key}", (turn @ axis).tolist()


@functools.cache
def _directions(kind: type[Spec]) -> list[str]:
    return [key for key in kind.model_fields if isinstance(tree.reader_of(kind, key), DirectionReader)]


def _start(scenario: Scenario, key: str) -> Any:
    """The initial attitude or rate, in the frame that `initial` uses."""
    initial, parts = scenario.settings.initial, scenario.plant.components
    if initial.frame == "orbit":
        return getattr(initial, key)
    return getattr(parts[find_body(parts)], f"initial_{key}")


def _attitude(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    assert asked.attitude
    yield "initial.attitude", turns.turned(_start(scenario, "attitude"), draws.rotation("attitude", asked.attitude))


def _random_attitude(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    yield "initial.attitude", {"quaternion_xyzw": draws.attitude("random_attitude")}


def _rate(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    assert asked.rate
    yield "initial.rate", np.add(_start(scenario, "rate") or 0.0, draws.offsets("rate", asked.rate, 3)).tolist()


def _noise(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    assert asked.noise
    for name, sensor in scenario.settings.sensors.items():
        (factor,) = draws.factors(f"noise.{name}", asked.noise, 1)
        yield f"sensors.{name}.noise_scale", factor * (1 if sensor.noise_scale is None else sensor.noise_scale)


def _added(scenario: Scenario, kind: Any, key: str, draw: Callable[[str], Any]) -> Changes:
    """A draw, by the sensor's name, on top of an error that each sensor of a kind has."""
    for name, sensor in scenario.settings.sensors.items():
        if isinstance(sensor, kind):
            yield f"sensors.{name}.{key}", np.add(getattr(sensor, key) or 0.0, draw(f"sensors.{name}.{key}")).tolist()


def _gyro_bias(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    spread = asked.gyro_bias
    assert spread
    return _added(scenario, Gyro, "bias", lambda name: draws.offsets(name, spread, 3))


def _magnetometer_bias(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    spread = asked.magnetometer_bias
    assert spread
    return _added(scenario, Magnetometer, "bias", lambda name: draws.offsets(name, spread, 3))


def _scale_factor(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    spread = asked.scale_factor
    assert spread
    return _added(
        scenario, Gyro | Magnetometer, "scale_factor", lambda name: np.add(draws.factors(name, spread, 3), -1)
    )


def _sensor_misalignment(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    spread = asked.sensor_misalignment
    assert spread
    return _added(scenario, BodySensor, "misalignment", lambda name: draws.rotation(name, spread))


def _fault_time(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    assert asked.fault_time
    for name, fault in scenario.settings.faults.items():
        onset = max(0.0, fault.at + draws.offsets(f"fault_time.{name}", asked.fault_time, 1)[0])
        yield f"faults.{name}.at", onset
        if fault.until is not None:
            yield f"faults.{name}.until", onset + (fault.until - fault.at)


def _fault_size(scenario: Scenario, asked: Dispersions, draws: Draws) -> Changes:
    assert asked.fault_size
    for name, fault in scenario.settings.faults.items():
        (factor,) = draws.factors(f"fault_size.{name}", asked.fault_size, 1)
        if loss := 1 - getattr(fault, "effectiveness", 1):
            yield f"faults.{name}.effectiveness", max(0.0, 1 - loss * factor)
        for key in ("offset", "bias"):
            if np.any(size := getattr(fault, key, 0.0)):
                yield f"faults.{name}.{key}", np.multiply(size, factor).tolist()


_STANDARD: dict[str, tuple[Callable[[Scenario, Dispersions, Draws], Changes], str]] = {
    "inertia": (_inertia, "body"),
    "principal_axes": (_inertia, "body"),
    "misalignment": (_misalignment, "actuator"),
    "attitude": (_attitude, "body"),
    "random_attitude": (_random_attitude, "body"),
    "rate": (_rate, "body"),
    "noise": (_noise, "sensor"),
    "gyro_bias": (_gyro_bias, "gyro"),
    "magnetometer_bias": (_magnetometer_bias, "magnetometer"),
    "scale_factor": (_scale_factor, "gyro or magnetometer"),
    "sensor_misalignment": (_sensor_misalignment, "sensor of attitude or rate"),
    "fault_time": (_fault_time, "fault"),
    "fault_size": (_fault_size, "fault with an effectiveness, an offset or a bias"),
}
"""For each key of `dispersions`, what draws it and what it acts on."""


def standard_changes(scenario: Scenario, asked: Dispersions, draws: Draws) -> dict[str, Any]:
    makers = dict.fromkeys(make for key, (make, _) in _STANDARD.items() if getattr(asked, key))
    return {key: value for make in makers for key, value in make(scenario, asked, draws)}


def check_standard(scenario: Scenario) -> None:
    """Refuse a dispersion that would change nothing."""
    asked = scenario.settings.dispersions
    for key, (make, subject) in _STANDARD.items():
        if getattr(asked, key) and not list(make(scenario, asked, Draws(0, 1))):
            raise InputError(f"the scenario has no {subject}; add one, or remove this", f"dispersions.{key}")
