"""What a scenario's sensors and delays must satisfy, and what is doubtful about them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from adcs_ros.acausal import Model
from adcs_ros.components.bodies.layout import Layout
from adcs_ros.components.craft import Craft
from adcs_ros.components.sensors.base import BodySensor, Sensor
from adcs_ros.components.sensors.gyro import Gyro
from adcs_ros.components.sensors.joints import JointSensor, measured
from adcs_ros.components.sensors.star_tracker import StarTracker
from adcs_ros.components.sensors.vectors import DirectionSensor, Magnetometer, VectorSensor
from adcs_ros.errors import InputError, located, suggest
from adcs_ros.laws.estimation.base import Determination, PassThrough
from adcs_ros.sampled.delay import MAX_DELAY, split
from adcs_ros.sampled.tick import SLACK
from adcs_ros.scenario.dispersions import Dispersions, Spread
from adcs_ros.scenario.settings import Settings

_FIELD = 4e-5  # T, about that of a low orbit
_GYRO_SHARE = 1e-3  # an error of scale or alignment that is worth a word
_FAR = 3  # standard deviations


def stated(settings: Settings, nominal: Model) -> dict[str, Sensor]:
    """The sensors as the laws know them. What the encoders of its hinges leave in doubt adds to one's `accuracy`."""
    sensors = {name: sensor.nominal() for name, sensor in settings.sensors.items()}
    if not any(isinstance(sensor, BodySensor) and sensor.body for sensor in sensors.values()):
        return sensors
    layout, craft, errors = Layout(nominal), Craft(nominal.components), {}
    encoders = {
        craft.names[k]: sensors[name]
        for (field, k), name in measured(sensors, craft.joints).items()
        if field == "position"
    }
    for name, sensor in sensors.items():
        with located(f"sensors.{name}.body"):
            errors[name] = _hinge_error(getattr(sensor, "body", None) or layout.body, layout, encoders)
    of_gyro = sum(errors[name] for name, sensor in sensors.items() if isinstance(sensor, Gyro))
    for name, sensor in sensors.items():
        if isinstance(sensor, StarTracker | VectorSensor) and (error := math.hypot(errors[name], of_gyro)):
            error *= _FIELD if isinstance(sensor, Magnetometer) else 1
            sensors[name] = sensor.changed({"accuracy": math.hypot(sensor.accuracy or 0, error)})
    return sensors


def _hinge_error(body: str, layout: Layout, encoders: Mapping[str, Any]) -> float:
    """The RMS error in the measured attitude of a body relative to the rigid one."""
    if body not in (known := [layout.body, *layout.links]):
        raise InputError(f"the model has no hinged body or fixed frame '{body}'; {suggest(body, known)}")
    variance = 0.0
    for name, link in layout.chain(body):
        if link.axis is None:
            continue
        if name not in encoders:
            raise InputError(
                f"the laws cannot tell where it points without the angle of '{name}'; add a sensor, as "
                f"angle: {{type: encoder, joints: [{name}]}}"
            )
        variance += encoders[name].noise ** 2 + (encoders[name].resolution or 0) ** 2 / 12
    return math.sqrt(variance)


def check(settings: Settings, craft: Craft) -> None:
    measured(settings.sensors, craft.joints)
    timed = {f"sensors.{name}.delay": sensor.delay for name, sensor in settings.sensors.items()}
    for key, delay in (timed | {"delay": settings.delay}).items():
        if (delay or 0) > MAX_DELAY * settings.step:
            raise InputError(f"it is over {MAX_DELAY} steps, which is the limit; shorten it, or lengthen `step`", key)
    for name, sensor in settings.sensors.items():
        if isinstance(sensor, Magnetometer) and sensor.coil_coupling is not None and not craft.coils:
            raise InputError("the model has no magnetorquer; remove this", f"sensors.{name}.coil_coupling")


def delays(settings: Settings, craft: Craft) -> dict[str, Any]:
    """Each delay in steps. `answers` has one for each joint: from its command to the reading that shows the effect."""
    covered, answers = measured(settings.sensors, craft.joints), []
    for k, joint in enumerate(craft.joints):
        by_angle = joint.turns and joint.lag is None and ("position", k) in covered
        name = covered.get(("position" if by_angle else "velocity", k)) or covered.get(("position", k))
        sensing = settings.sensors[name].delay if name else None
        answers.append(split((settings.delay or 0) + (sensing or 0), settings.step))
    return {
        "commands": split(settings.delay, settings.step),
        "sensors": {name: split(sensor.delay, settings.step) for name, sensor in settings.sensors.items()},
        "answers": answers,
    }


def doubts(settings: Settings, craft: Craft) -> Iterator[str]:
    sensors, estimator = settings.sensors, settings.estimator
    if not sensors:
        return
    from adcs_ros.laws.estimation.mekf import Mekf

    for name, sensor in sensors.items():
        if sensor.period is not None and sensor.period < settings.step - SLACK and not isinstance(sensor, Gyro):
            yield f"sensors.{name}.period: it is shorter than `step`, and only one sample is taken on each tick"
        used = isinstance(estimator, Mekf if isinstance(sensor, Gyro) else Determination)
        if used and not isinstance(sensor, JointSensor):
            yield from _unstated(f"sensors.{name}", sensor, _lasting_error(sensor, craft, settings.dispersions))
        if isinstance(estimator, Mekf) and isinstance(sensor, Gyro):
            bias = math.hypot(_size(sensor, "bias"), _drawn(settings.dispersions.gyro_bias))
            if bias > _FAR * estimator.bias_sigma:
                yield f"sensors.{name}.bias: it is far beyond what the filter expects; raise `estimator.bias_sigma`"
    unused = [name for name, sensor in sensors.items() if isinstance(sensor, DirectionSensor)]
    if unused and isinstance(estimator, PassThrough):
        tracked = any(isinstance(sensor, StarTracker) for sensor in sensors.values())
        source = "the star tracker's" if tracked else "the true one"
        yield (
            f"estimator: pass_through takes no attitude from {', '.join(unused)}, and the laws get {source}; "
            "use mekf or quest"
        )


def _unstated(key: str, sensor: Sensor, error: float) -> Iterator[str]:
    """Lasting errors that the estimator has not been told to allow for make its sigma too small."""
    if isinstance(sensor, Gyro):
        noise = _GYRO_SHARE
    elif isinstance(sensor, StarTracker):
        noise = sensor.noise_across or min(sensor.noise)
    elif isinstance(sensor, VectorSensor):
        noise = sensor.noise
    else:
        return
    if error > (noise / 2 if sensor.accuracy is None else _FAR * sensor.accuracy):
        size = f"{error:.2g} {'' if isinstance(sensor, Gyro) else sensor.unit}".strip()
        yield (
            f"{key}: its lasting errors are more than the estimator allows for, so `attitude_sigma` may be too small "
            f"and samples rejected; give it an `accuracy` of about {size}"
        )


def _lasting_error(sensor: Sensor, craft: Craft, dispersions: Dispersions) -> float:
    """Roughly, on each axis, in a run or a campaign."""
    albedo = getattr(sensor, "albedo", None) or 0
    share = math.hypot(_size(sensor, "misalignment"), _size(sensor, "scale_factor"), albedo / 4)
    share = math.hypot(share, _drawn(dispersions.sensor_misalignment))
    if isinstance(sensor, Gyro | Magnetometer):
        share = math.hypot(share, _drawn(dispersions.scale_factor))
    if not isinstance(sensor, Magnetometer):
        return share
    dipole = max((craft.joints[k].max_effort or 0 for k in craft.coils), default=0)
    offset = math.hypot(_size(sensor, "bias"), _drawn(dispersions.magnetometer_bias))
    return math.hypot(share * _FIELD, offset, _size(sensor, "coil_coupling") * dipole)


def _drawn(spread: Spread | None) -> float:
    return 0.0 if spread is None else spread.sigma or (spread.within or 0) / math.sqrt(3)


def _size(sensor: Sensor, key: str) -> float:
    """The RMS over the axes of a key that it may not have."""
    values = getattr(sensor, key, None) or (0.0,)
    return math.hypot(*values) / math.sqrt(min(len(values), 3))
