"""One scenario structure as routines over a flat array of signals."""

from __future__ import annotations

import copy
import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from adcs_ros.acausal import Model
from adcs_ros.components.orbit.base import Orbit
from adcs_ros.errors import InputError, suggest
from adcs_ros.maths.linear import is_finite
from adcs_ros.maths.symbolic import SYMBOLIC
from adcs_ros.program.blueprint import separated
from adcs_ros.program.columns import columns
from adcs_ros.program.crafts import crafts
from adcs_ros.program.inputs import Inputs
from adcs_ros.program.measuring.between import bending
from adcs_ros.program.measuring.trail import TRAIL
from adcs_ros.program.metrics import Metrics
from adcs_ros.program.plant import STATE, Plant
from adcs_ros.program.stages.context import Context
from adcs_ros.program.stages.control import control, target
from adcs_ros.program.stages.estimation import estimator
from adcs_ros.program.stages.injection import faults
from adcs_ros.program.stages.modes import switch, tally
from adcs_ros.program.stages.sensing import sense
from adcs_ros.program.stages.steering import FAILED, steering
from adcs_ros.program.truth import ideal_readings, refuse_truth
from adcs_ros.sampled import Bus, Step
from adcs_ros.scenario import Scenario
from adcs_ros.scenario.measures import INDICES
from adcs_ros.schema.by_structure import ByStructure
from adcs_ros.schema.tree import Symbols

ONBOARD = ("mode", "estimator", "controller", "steering")  # from readings to commands: what flight code holds
DOWNSTREAM = ("faults", "measure", "advance")  # what follows from the commands
CHAIN = ("sense", *ONBOARD, *DOWNSTREAM)
"""The stages of a tick, in order. `setup` and `start` come before the first; `log` and `finish` on demand."""

MAX_RATE = 1000.0  # rad/s: a body faster than this has diverged
BAD_TORQUE, RUNAWAY, STUCK, BAD_COMMAND, BAD_FAULT = 1, 2, 3, 4, 5  # values of the signal `status`
_FED, _FED_GROUPS = ("t", "log_due"), ("noise.", "world.", "slope.")  # the signals that a host supplies
_LACKS = {  # by a word in the name of a metric that a model does not have
    "electrical": "supply; give its wheels `motors`",
    "impulse": "thruster; add some",
    "propellant": "thruster with a `specific_impulse`; give them one",
}


@dataclass(frozen=True, eq=False)
class Kernel:
    """A step as a function from the whole bus to the values that go to `targets`."""

    function: ca.Function
    targets: np.ndarray
    repeat_while: int | None
    at_least_once: bool

    @property
    def sources(self) -> list[int]:
        """The places that it reads."""
        function = self.function
        inputs = (k for k in range(function.n_instructions()) if function.instruction_id(k) == ca.OP_INPUT)
        return [function.instruction_input(k)[1] for k in inputs]


class Program:
    """The steps of every stage, with each number of the scenario left as a parameter."""

    def __init__(self, tree: dict[str, Any]) -> None:
        symbols, bus = Symbols(), Bus()
        sections = {key: symbols.twin(value, key) for key, value in tree.items()}
        self.bus, self.parameters = bus, symbols.all
        for name in ("t", "log_due", "dt"):
            bus.signal(name)
        bus.signals["parameters"] = numbers = symbols.vector()
        self.craft, true = crafts(tree, sections, symbols)
        inputs = Inputs(bus, true, self.craft.joints, sections["delays"]["commands"][1])
        self.plant = plant = Plant(bus, Model(sections["plant"], *tree["wiring"]), symbols.positive, true, inputs)
        self.check = plant.ode.checker(numbers)
        self._context = context = Context(bus, sections, plant, self.craft)
        self.stages: dict[str, list[Step]] = {
            "sense": sense(context),
            "mode": switch(context),
            "estimator": estimator(context),
            "target": target(context),
            "control": control(context),
            "steering": steering(context),
            "faults": faults(context),
        }
        self.stages["controller"] = self.stages["target"] + self.stages["control"]
        self.stages["target"] = self.stages["mode"] + self.stages["target"]  # what the head of a graph hosts
        metrics = Metrics(bus, sections, plant)
        counting, counted = tally(context)
        self.stages["measure"] = inputs.opening + metrics.measure + counting
        advance = plant.advance(sections["integrator"], functools.partial(bending, bus, plant))
        # The plant alone, for a host that takes no metrics:
        self.stages["integrate"] = [*inputs.opening, *advance, *inputs.closing, self._status()]
        self.stages["advance"] = [*self.stages["integrate"], *metrics.gate, metrics.retrace]
        self.trail = [name for name in TRAIL if name in bus.signals]  # what a host hands to `Machine.keep`
        refuse_truth(context, self.stages, self.parameters)
        row = columns(bus, sections, plant)
        self.columns = tuple(row)
        self.stages["log"] = [bus.step({"row": ca.vertcat(*row.values())})]
        self.stages["finish"] = [*metrics.finish, bus.step(counted)]
        calling = [metrics.retrace, *(advance if sections["integrator"].method == "adaptive" else [])]
        flat = [step for name in (*CHAIN, "log") for step in self.stages[name] if step not in calling]
        constants = {"constants.plant": plant.constants, "constants.between": metrics.constants}
        constants["constants"] = bus.hoist(flat, [numbers], "constants")
        self.stages["setup"] = [bus.step(constants)]
        self.stages["start"] = [
            bus.step({STATE: plant.ode.start, "applied": self.craft.idle, "command": self.craft.idle})
        ]

        order = sorted(bus.signals, key=lambda name: not _is_fed(name))
        edges = np.cumsum([0, *(bus.signals[name].numel() for name in order)]).tolist()
        self.slots = {name: slice(*edges[k : k + 2]) for k, name in enumerate(order)}
        self.size, self.fed = edges[-1], edges[sum(map(_is_fed, order))]  # what the host feeds comes first
        self.vector = ca.vertcat(*(bus.signals[name] for name in order))
        self._routines: dict[tuple[str, ...], list[Kernel]] = {}
        self._groups: dict[str, dict[str, slice]] = {}
        if unknown := bus.needs.keys() - set(Orbit.QUANTITIES):
            name = min(unknown)
            raise InputError(f"an orbit supplies no '{name}'; {suggest(name, Orbit.QUANTITIES)}", bus.needs[name])

    @property
    def ideal(self) -> list[str]:
        """What the laws use that has no sensor, among `attitude` and `rate`."""
        return [name for name in ("attitude", "rate") if name in self._ideal]

    @property
    def ideal_joints(self) -> list[str]:
        """The same of the joints, among `angles` and `speeds`."""
        return [name for name in ("angles", "speeds") if name in self._ideal]

    @functools.cached_property
    def _ideal(self) -> set[str]:
        with SYMBOLIC:
            return ideal_readings(self._context, self.stages)

    @property
    def unsensed(self) -> list[str]:
        """All four kinds of reading that are the truth for want of a sensor, whether or not a law uses them."""
        return [name for name, symbols in self._context.ideal.items() if symbols.numel()]

    def routine(self, *stages: str) -> list[Kernel]:
        """These stages, one after another, in as few functions as their loops allow."""
        with SYMBOLIC:
            if stages not in self._routines:
                steps = self.bus.merged([step for name in stages for step in self.stages[name]])
                self._routines[stages] = [self._kernel(step, f"{stages[0]}{k}") for k, step in enumerate(steps)]
            return self._routines[stages]

    def extended(self, signals: dict[str, ca.SX], stages: dict[str, list[Step]]) -> Program:
        """A copy with more signals after its own, and with these stages in place of those of their names."""
        other = copy.copy(self)
        other.bus, other.slots, other._routines, other._groups = copy.copy(self.bus), dict(self.slots), {}, {}
        other.bus.signals, other.stages = self.bus.signals | signals, self.stages | stages
        other.vector = ca.vertcat(self.vector, *signals.values())
        for name, symbol in signals.items():
            other.slots[name] = slice(other.size, other.size + symbol.numel())
            other.size += symbol.numel()
        return other

    def reads(self, stage: str) -> list[str]:
        """The signals whose values a stage takes from before it."""
        used = np.zeros(self.size, bool)
        written = used.copy()
        for kernel in self.routine(stage):
            places = np.array(kernel.sources, dtype=np.int64)
            used[places] |= ~written[places]
            written[kernel.targets] = True
        return [name for name, slot in self.slots.items() if used[slot].any()]

    def writes(self, stage: str) -> list[str]:
        return list(dict.fromkeys(name for step in self.stages[stage] for name in step.assigns))

    def varies(self, stage: str, *names: str) -> bool:
        """False if the stage's equations make all of these signals zero."""
        written = (step.assigns[name] for step in self.stages[stage] for name in names if name in step.assigns)
        return any(not value.is_zero() for value in written)

    def slots_under(self, prefix: str) -> dict[str, slice]:
        """Those of the signals whose names begin so, without that prefix."""
        if prefix not in self._groups:
            found = {name.removeprefix(prefix): slot for name, slot in self.slots.items() if name.startswith(prefix)}
            self._groups[prefix] = found
        return self._groups[prefix]

    def places(self, names: Iterable[str]) -> np.ndarray:
        """The positions of signals on the bus."""
        return np.array([k for name in names for k in range(self.size)[self.slots[name]]], dtype=np.int64)

    def _kernel(self, step: Step, name: str) -> Kernel:
        function = ca.Function(name, [self.vector], [ca.cse(ca.vertcat(*step.assigns.values()))])
        flag = None if step.repeat_while is None else self.slots[step.repeat_while].start
        return Kernel(function, self.places(step.assigns), flag, step.at_least_once)

    def _status(self) -> Step:
        signal, plant = self.bus.signal, self.plant
        calm = ca.logic_and(is_finite(plant.state), ca.sumsqr(plant.outputs[plant.body, "rate"]) < MAX_RATE**2)
        status = ca.if_else(calm, STUCK * signal("integrator.stuck"), RUNAWAY)
        if FAILED in self.bus.signals:
            status = ca.if_else(signal(FAILED), BAD_COMMAND, status)
        status = ca.if_else(is_finite(signal("fault.effect", len(self.craft.joints))), status, BAD_FAULT)
        return self.bus.step({"status": ca.if_else(is_finite(signal("torque", 3)), status, BAD_TORQUE)})


def _is_fed(name: str) -> bool:
    return name in _FED or name.startswith(_FED_GROUPS)


_programs: ByStructure[Program] = ByStructure(most=32)


def prepare(scenario: Scenario) -> tuple[Program, np.ndarray]:
    """The program for a scenario's structure, built once, and the scenario's numbers, checked against it."""
    program, numbers = prepare_together([scenario])
    return program, numbers[0]


def prepare_together(scenarios: Sequence[Scenario]) -> tuple[Program, np.ndarray]:
    """The same with a row of numbers for each, or with no rows if they differ in structure.

    It raises if `prepare` would for any of them, but does not tell for which.
    """
    tree, (structure, *others), rows = separated(scenarios)
    scenario, numbers = scenarios[0], np.array(rows if all(other == structure for other in others) else [], float)
    with SYMBOLIC:
        try:
            program = _programs.get(structure, lambda: Program(tree))
            for row in numbers:
                program.check(row)
        except InputError as error:
            of_model = error.key.partition(".")[0] not in type(scenario.settings).model_fields
            raise error.within(file=(of_model and scenario.model_file) or scenario.file) from None
    for scenario in scenarios[: len(numbers)]:
        _check_served(program, scenario)
    return program, numbers


def _check_served(program: Program, scenario: Scenario) -> None:
    """Refuse a scenario that lacks the orbit which its program needs, or requires a metric which that lacks."""
    if scenario.settings.orbit is None and program.bus.needs:
        reader = next(iter(program.bus.needs.values()))
        mend = "add it, as orbit: {type: circular, altitude: 500 km}"
        raise InputError(f"'{reader}' needs one; {mend}", "orbit", scenario.file)
    for name in scenario.settings.requirements.stated():
        if name not in INDICES and f"metric.{name}" not in program.slots:
            lack = next((text for word, text in _LACKS.items() if word in name), "steered actuator; add some")
            raise InputError(
                f"it cannot be judged, as the model has no {lack}, or remove this",
                f"requirements.{name}",
                scenario.file,
            )
