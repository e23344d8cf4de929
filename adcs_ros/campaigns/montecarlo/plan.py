"""The cases of a Monte Carlo campaign."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from adcs_ros.campaigns.montecarlo.draws import Draws
from adcs_ros.campaigns.montecarlo.format_1 import as_in_format_1
from adcs_ros.campaigns.montecarlo.keyed import Keyed
from adcs_ros.campaigns.montecarlo.standard import check_standard, standard_changes
from adcs_ros.campaigns.plan import Case, Plan, check_count
from adcs_ros.campaigns.traces import read_signals, sparse_period
from adcs_ros.errors import InputError, located
from adcs_ros.results.table import Table
from adcs_ros.scenario import Scenario, keys
from adcs_ros.scenario.dispersions import Dispersions
from adcs_ros.scenario.variant import Variant

MAX_CASES = 1_000_000
BANDED = ("error", "rate", "torque", "momentum")
_ROWS = 120  # of the bands
_UNDERLYING = ("model", "parameters", "truth", "initial", "sensors", "faults")  # what the standard dispersions read
_PARTS = {3: "xyz", 4: "xyzw", 9: ("xx", "xy", "xz", "", "yy", "yz", "", "", "zz")}


class MonteCarlo(Plan):
    """A scenario under its dispersions. Its `seed` seeds the campaign."""

    def __init__(self, scenario: Scenario, count: int) -> None:
        self.name, self.count = scenario.name, check_count(count, MAX_CASES, "run several campaigns, each with a seed")
        self.nominal, self._asked = scenario, scenario.settings.dispersions
        with located(file=scenario.file):
            if self._asked == Dispersions() and not scenario.settings.sensors:
                raise InputError(
                    "every case would be the same; add some, as dispersions: {inertia: {sigma: 3 %}}", "dispersions"
                )
            check_standard(scenario)
            self._keyed = []
            for name, entry in self._asked.other.items():
                with located(f"dispersions.other.{name}"):
                    self._keyed.append(Keyed(scenario, entry))
        # Cases start from the resolved keys, so that the saved scenario repeats the campaign to the last bit.
        self._data = keys.replaced(scenario.resolved(), "dispersions", None)
        for key, value in (change for keyed in self._keyed for change in keyed.ahead.items()):
            self._data = keys.replaced(self._data, key, value)
        self._sparse = Variant(scenario, {"log_period": sparse_period(scenario, _ROWS)})
        self._layered = any(keyed.key.partition(".")[0] in _UNDERLYING for keyed in self._keyed)

    def identity(self) -> Any:
        """Without the count: the first cases of a long campaign are those of a short one."""
        return as_in_format_1(self.nominal.resolved(), self.nominal.settings)

    def case(self, number: int, alone: bool = False) -> Case:
        draws = Draws(self.nominal.settings.seed, number)
        changes = {"seed": draws.seed()} | {keyed.key: keyed.draw(draws) for keyed in self._keyed}
        try:
            beneath = self._scenario(changes, alone) if self._layered else self.nominal
            changes |= standard_changes(beneath, self._asked, draws)
            own = {"name": f"{self.name[:150]} case {number}"} if alone else {}
            scenario: Scenario | Exception = self._scenario(changes | own, alone)
        except Exception as error:
            scenario = error
        return Case(_inputs(changes), scenario)

    def traces(self, number: int, table: Table) -> dict[str, np.ndarray]:
        return read_signals(table, BANDED)

    def _scenario(self, changes: dict[str, Any], alone: bool) -> Scenario:
        data = self._data
        for key, value in changes.items():
            data = keys.replaced(data, key, value)
        if alone:
            return Scenario(data, self.nominal.file, self.nominal.model_file)
        return Variant(self._sparse, {key: data[key] for key in {key.partition(".")[0] for key in changes}})


def _inputs(changes: dict[str, Any]) -> dict[str, Any]:
    """One entry for each number, named by its key. A symmetric tensor has six."""
    found = {}
    for key, value in keys.flatten(changes):
        if isinstance(value, list):
            for name, place in _items(key, len(value)):
                found[name] = value[place]
        else:
            found[key] = value
    return found


@functools.lru_cache(maxsize=1024)
def _items(key: str, size: int) -> list[tuple[str, int]]:
    """The name and the place of each number that is kept of a list."""
    labels = _PARTS.get(size) if size != 4 or key.endswith("xyzw") else None
    return [(f"{key}.{label}", place) for place, label in enumerate(labels or range(1, size + 1)) if label]
