"""The schema of a scenario file."""

from __future__ import annotations

import math
from typing import Any, Literal

from adcs_ros.acausal import Part
from adcs_ros.components.orbit.base import Orbit
from adcs_ros.components.sensors.base import Sensor
from adcs_ros.components.sensors.gyro import Gyro
from adcs_ros.components.sensors.star_tracker import StarTracker
from adcs_ros.errors import InputError
from adcs_ros.laws.control.base import Controller, NoControl
from adcs_ros.laws.estimation.base import Estimator
from adcs_ros.laws.fault_estimation.base import FaultEstimator
from adcs_ros.laws.faults.base import Fault
from adcs_ros.laws.guidance.base import Guidance
from adcs_ros.laws.magnetic.base import Magnetic
from adcs_ros.laws.modes.mode import Mode, check_modes, laws_in_use
from adcs_ros.laws.steering.base import Steering
from adcs_ros.scenario.dispersions import Dispersions
from adcs_ros.scenario.log import LogSettings
from adcs_ros.scenario.measures import MetricSettings, Requirements, check_indices
from adcs_ros.scenario.model_file import Changes, ModelFile
from adcs_ros.scenario.testbed import Testbed
from adcs_ros.schema import Spec, attitude, named, plugin, scalar, setting, vector

FORMAT_VERSION = 1
MAX_STEPS = 1_000_000_000
MAX_ROWS = 10_000_000
MAX_ENTRIES = 256  # of faults, and of sensors


class Initial(Spec):
    """The body at t = 0."""

    attitude: tuple[float, ...] | None = attitude(
        "Attitude; default: the model's, which is aligned with the frame.", None
    )
    rate: tuple[float, ...] | None = vector(
        "rad/s", "Body rate; default: the model's, which is at rest.", None, degrees=True
    )
    frame: Literal["inertial", "orbit"] = setting("What the attitude and the rate are relative to.", "inertial")


class Integrator(Spec):
    """How the plant is taken from one tick to the next."""

    method: Literal["adaptive", "rk4"] = setting(
        "`adaptive` is Cash-Karp 5(4) with error control; `rk4` takes fixed steps, and is faster.", "adaptive"
    )
    tolerance: float = scalar("", "Relative error allowed in one adaptive step.", 1e-11, at_least=1e-14, at_most=1e-2)
    substeps: int = setting("Steps of `rk4` in a control period.", 1, ge=1, le=100_000)

    def verify(self) -> None:
        self.refuse(("tolerance",) if self.method == "rk4" else ("substeps",), f"with method: {self.method}")


class Settings(Spec):
    """A scenario's keys."""

    format_version: int = setting("The version of this format.", FORMAT_VERSION, ge=1)
    name: str = setting("Titles the results; default: the file's name.", "", max_length=200)
    description: str = setting("One line for `adcs list` and the report.", "")
    model: ModelFile = plugin(ModelFile, "A shipped name, a path relative to this file, or the model itself.")
    duration: float = scalar("s", "Simulated time.", above=0)
    step: float = scalar("s", "Control period. The plant takes smaller steps where it needs them.", 0.01, at_least=1e-6)
    delay: float | None = scalar("s", "From a command to its actuator; default: none.", None, at_least=0)
    log_period: float | None = scalar(
        "s", "Time between telemetry rows, a multiple of step; default: step.", None, above=0
    )
    seed: int = setting("Seeds all noise.", 0, ge=0, lt=2**63)
    parameters: Changes = setting("Changes to the model's parts by name, for the plant and the laws.", {})
    truth: Changes = setting("Changes for the plant only.", {})
    initial: Initial = plugin(Initial, "The body at t = 0.", {})
    target: Guidance = plugin(Guidance, "The attitude to hold; default: the inertial axes.", {})
    orbit: Orbit | None = plugin(Orbit, "The orbit; default: none.", None)
    environment: dict[str, Part] = named(Part, "Components by name that are mounted on the plant's body.")
    sensors: dict[str, Sensor] = named(Sensor, "Sensors by name; default: ideal attitude and rate.")
    estimator: Estimator = plugin(Estimator, "The attitude estimator.", "pass_through")
    fault_estimator: FaultEstimator = plugin(FaultEstimator, "The actuator fault estimator.", "none")
    controller: Controller = plugin(Controller, "The control law.", "none")
    steering: Steering = plugin(Steering, "The steering law.", "pseudoinverse")
    magnetic: Magnetic | None = plugin(Magnetic, "The law for the magnetorquers; default: none.", None)
    modes: dict[str, Mode] = named(Mode, "Modes by name, each with its own target and laws; default: none.")
    start_mode: str = setting("The mode at t = 0; default: the first.", "")
    faults: dict[str, Fault] = named(Fault, "Faults by name.")
    integrator: Integrator = plugin(Integrator, "How the plant is integrated.", {})
    metrics: MetricSettings = plugin(MetricSettings, "What counts as settled and as steady.", {})
    requirements: Any = plugin(Requirements, "Limits on the metrics, by which runs pass or fail.", {})
    dispersions: Dispersions = plugin(Dispersions, "What `adcs montecarlo` varies.", {})
    testbed: Testbed = plugin(Testbed, "How the laws meet hardware.", {})
    log: LogSettings | None = plugin(LogSettings, "How to read someone else's log; default: by our own names.", None)

    @property
    def ticks(self) -> int:
        """The number of control periods. There is one more tick than this, as both ends have one."""
        return max(1, math.ceil(float(self.duration / self.step) * (1 - 1e-12)))

    @property
    def log_every(self) -> int:
        return 1 if self.log_period is None else max(1, round(min(float(self.log_period / self.step), MAX_STEPS)))

    def laws(self, key: str) -> dict[str, Any]:
        """Each `target`, `controller`, `steering` or `magnetic` law that acts in some mode, by its dotted key."""
        return {path: law for path, law, _ in laws_in_use(key, getattr(self, key), self.modes)}

    def law_in(self, mode: str, key: str) -> Any:
        """The one of those that acts in a mode."""
        return getattr(self.modes[mode], key) or getattr(self, key)

    def judged(self, mode: str) -> bool:
        """Whether a run must enter a mode, and meet the pointing requirements in it."""
        return not (self.modes[mode].optional or isinstance(self.law_in(mode, "controller"), NoControl))

    def verify(self) -> None:
        check_modes(self.modes, self.start_mode)
        if self.duration / self.step > MAX_STEPS:
            raise InputError(f"that is over {MAX_STEPS:,} steps, the limit; shorten it, or lengthen `step`", "duration")
        if self.log_period is not None and not math.isclose(self.log_every * self.step, self.log_period):
            raise InputError(f"it is no multiple of step; make it {self.log_every * self.step:g} s", "log_period")
        check_indices(self.metrics.indices, self.requirements, self.step)
        if self.ticks / self.log_every > MAX_ROWS:
            raise InputError(f"the run would log over {MAX_ROWS:,} rows, the limit; make this longer", "log_period")
        for key in ("faults", "sensors"):
            if len(getattr(self, key)) > MAX_ENTRIES:
                raise InputError(f"there are over {MAX_ENTRIES}, which is the limit; use fewer", key)
        for kind in (Gyro, StarTracker):
            names = [name for name, sensor in self.sensors.items() if isinstance(sensor, kind)]
            if len(names) > 1:
                raise InputError(
                    f"`imu` carries one {kind.type_name}; remove this or '{names[0]}'", f"sensors.{names[1]}"
                )
        if self.initial.frame == "orbit" and self.orbit is None:
            raise InputError(
                "it needs an orbit; add one, as orbit: {type: circular, altitude: 500 km}", "initial.frame"
            )
