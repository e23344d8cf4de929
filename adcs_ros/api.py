"""Running a scenario from Python."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from adcs_ros.errors import RunError
from adcs_ros.hosts import fused
from adcs_ros.report.frames import data_frame
from adcs_ros.report.run_files import RUN_FILES, write_run
from adcs_ros.results.folder import ResultFolder
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario import Scenario, ScenarioLike, as_scenario

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects as go


class Result:
    """One run, in SI. `result["wx"]` is a telemetry column, and `result["wx", "wy", "wz"]` several side by side.

    In a notebook it shows its verdict, warnings and metrics.

    Attributes:
        scenario: the `Scenario` that was run.
        columns: the names of the telemetry's columns.
        met: whether every requirement is met; None if the scenario sets none.
        unmet: the names of the requirements that are not.
        requirements: for each, `met`, `limit`, the `value` that was judged, and the targets that it was `missed_by`.
        metrics: of the whole run, by name; None where there is no value.
        targets: for each target, whether it was `flown` and `reached`, and its own metrics of pointing.
        modes: for each mode, when it was first entered, for how long in all, and how often.
        joints: for each joint, its peaks and when a fault was detected.
        ideal: which of `attitude` and `rate` the laws took from the truth, for want of a sensor.
        ideal_joints: the same of the joints' `angles` and `speeds`.
        warnings: of the scenario and of the run.
        failure: why the run stopped early, or None.

    >>> import adcs_ros
    >>> result = adcs_ros.simulate(adcs_ros.load("kr1_cmg_roll", {"requirements.settling_time": "5 s"}))
    >>> result.met, result.unmet, result.ideal
    (False, ['settling_time'], ['attitude', 'rate'])
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.scenario: Scenario = outcome.scenario
        self.columns: tuple[str, ...] = outcome.table.columns
        self.metrics: dict[str, float | None] = outcome.metrics
        self.joints: dict[str, dict[str, float | None]] = outcome.joints
        self.unmet: list[str] = outcome.unmet
        self.met: bool | None = not self.unmet if outcome.checks else None
        self.requirements: dict[str, dict[str, Any]] = {name: it.summary() for name, it in outcome.checks.items()}
        self.targets: dict[str, dict[str, Any]] = outcome.targets
        self.modes: dict[str, dict[str, float | None]] = outcome.modes
        self.ideal: list[str] = outcome.ideal
        self.ideal_joints: list[str] = outcome.ideal_joints
        self.warnings: list[str] = outcome.warnings
        self.failure: str | None = outcome.failure

    def __getitem__(self, names: str | tuple[str, ...]) -> np.ndarray:
        table = self._outcome.table
        return table[names] if isinstance(names, str) else np.column_stack([table[name] for name in names])

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}: {len(self._outcome.table)} rows, {len(self.columns)} columns>"

    def _repr_html_(self) -> str:
        from adcs_ros.report.run import notebook

        return notebook(self._outcome)

    def to_pandas(self) -> pandas.DataFrame:
        """The telemetry as a `pandas.DataFrame` in SI, indexed by the time `t` in seconds. It needs pandas.

        >>> import adcs_ros
        >>> frame = adcs_ros.simulate("kr1_cmg_roll").to_pandas()
        >>> bool(frame.loc[10.0:, "error"].max() < 0.001)
        True
        """
        rows = np.concatenate([np.zeros((0, len(self.columns))), *self._outcome.table.blocks()])
        return data_frame(self.columns, rows, "t", ", or use to_dict")

    def to_dict(self) -> dict[str, np.ndarray]:
        """Every column by name, in SI, as `pandas.DataFrame` takes them.

        >>> import adcs_ros
        >>> result = adcs_ros.simulate(adcs_ros.load("kr1_cmg_roll", {"duration": "0.02 s"}))
        >>> result.to_dict()["t"].tolist()
        [0.0, 0.01, 0.02]
        """
        return {name: self[name] for name in self.columns}

    def plot(self, *columns: str) -> go.Figure:
        """A plotly figure against time, with angles in degrees. Its `show()` opens it.

        Args:
            columns: Names from `columns`; those of one unit share a panel. With none, it is an overview.

        Example:
            >>> import adcs_ros
            >>> result = adcs_ros.simulate(adcs_ros.load("kr1_cmg_roll", {"duration": "1 s"}))
            >>> [line.name for line in result.plot("wx", "wy").data]
            ['wx', 'wy']
        """
        from adcs_ros.report.run import plot

        return plot(self._outcome, columns)

    def save(self, folder: str | os.PathLike[str], *, report: bool = True, overwrite: bool = False) -> Path:
        """Write what `adcs run` writes, and return the folder.

        Args:
            folder: It is made if need be.
            report: Whether to write `report.html` too.
            overwrite: Replace older results there, as `--force` does. Otherwise they raise `InputError`.

        Example:
            >>> import adcs_ros
            >>> result = adcs_ros.simulate(adcs_ros.load("kr1_cmg_roll", {"duration": "1 s"}))
            >>> sorted(file.name for file in result.save("first", report=False).iterdir())
            ['scenario.yaml', 'summary.json', 'telemetry.csv']
        """
        owned = [name for name in RUN_FILES if report or name != "report.html"]
        reading = self.scenario.file, self.scenario.model_file
        with ResultFolder(Path(folder), owned, overwrite, force="overwrite=True", reading=reading) as results:
            write_run(self._outcome, results.staging, report)
        return results.path


def simulate(scenario: ScenarioLike, *, check: bool = True) -> Result:
    """Run a scenario in the fused loop. The result is in SI.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        check: If false, a run that diverges is returned, and its `failure` says why it stopped.

    Raises:
        RunError: If the run diverges. Its `result` holds the telemetry so far.

    Example:
        >>> round(simulate("kr1_cmg_roll").metrics["settling_time"], 1)
        7.4
    """
    result = Result(fused.run(as_scenario(scenario)))
    if check and result.failure:
        error = RunError(result.failure)
        error.result = result
        raise error
    return result
