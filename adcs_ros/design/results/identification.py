"""The results of a fit to a log."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from adcs_ros.design.identification.findings import Estimate, Residuals
from adcs_ros.design.identification.prediction import Prediction
from adcs_ros.design.parts import model_text
from adcs_ros.design.results.common import CHOICE_FILES, REPORT, Table, add_table, start_page, write_choice
from adcs_ros.logs.accounts import Account
from adcs_ros.logs.replay_output import ACCOUNT_HEADER, account_rows
from adcs_ros.report.display import sentence
from adcs_ros.report.frames import data_frame
from adcs_ros.report.verdict import Kind, Verdict
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary
from adcs_ros.scenario import Scenario

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects as go

    from adcs_ros.report.page import Page

FILES = (SUMMARY, REPORT, *CHOICE_FILES, "residuals.csv", "prediction.csv")


@dataclass(frozen=True)
class Identification:
    """What `identify` finds, in SI. What the log does not determine is NaN.

    Attributes:
        inertia: The rigid body's, 3 x 3, in kg m^2.
        sigma: The standard deviation of each element of that.
        values: Every number that was asked for, by key, with its `value`, `sigma`, `unit` and `first_guess`.
        undetermined: For each key that the log does not determine, a manoeuvre that would.
        misfits: The reasons why the model does not explain the log; empty if it does.
        unexplained: For each balance, the share of its changes that neither the model nor noise accounts for.
        scenario: The scenario with the values that were found, and no `truth`.
        prediction: The rate through a part of the log, from a fit without that part; None if none could be spared.
        residuals: Those of the fit, over time.
        spikes: How many samples of each reading were set aside.
        accounts: What became of the messages of each topic or file.
        converged: Whether the fit came to rest.
        interrupted: Whether Ctrl-C ended it early.
        warnings: The reader's, and what the fit had to assume.

    Example:
        >>> import adcs_ros
        >>> flight = adcs_ros.simulate(adcs_ros.load("kr1_rw_3axis", {"duration": "30 s", "step": "0.1 s"}))
        >>> found = adcs_ros.identify(flight.save("flight", report=False), flight.scenario)
        >>> found.explained, round(found.values["inertia.yy"].value, 1)
        (True, 5.3)
    """

    inertia: np.ndarray
    sigma: np.ndarray
    values: dict[str, Estimate]
    undetermined: dict[str, str]
    misfits: list[str]
    unexplained: dict[str, float]
    scenario: Scenario
    prediction: Prediction | None = field(repr=False)
    residuals: Residuals = field(repr=False)
    spikes: dict[str, int]
    accounts: list[Account] = field(repr=False)
    converged: bool
    interrupted: bool
    warnings: list[str]

    @property
    def explained(self) -> bool:
        """Whether the fit came to rest on a model that explains the log. If not, trust neither values nor sigmas."""
        return self.converged and not self.misfits

    def plot(self, kind: str = "residuals") -> go.Figure:
        """A plotly figure against time.

        Args:
            kind: `residuals` or `prediction`.

        Example:
            >>> import adcs_ros
            >>> flight = adcs_ros.simulate(adcs_ros.load("kr1_rw_3axis", {"duration": "30 s", "step": "0.1 s"}))
            >>> adcs_ros.identify(flight.save("flight", report=False), flight.scenario).plot().data[0].type
            'scatter'
        """
        from adcs_ros.design.identification.plots import figure

        return figure(kind, self.residuals, self.prediction)

    def to_pandas(self) -> pandas.DataFrame:
        """The `values` in SI, indexed by key. It needs pandas.

        >>> import adcs_ros
        >>> flight = adcs_ros.simulate(adcs_ros.load("kr1_rw_3axis", {"duration": "30 s", "step": "0.1 s"}))
        >>> list(adcs_ros.identify(flight.save("flight", report=False), flight.scenario).to_pandas())
        ['value', 'sigma', 'unit', 'first_guess']
        """
        header = ["key", *(each.name for each in dataclasses.fields(Estimate))]
        return data_frame(header, [[key, *dataclasses.astuple(each)] for key, each in self.values.items()], "key")

    def _repr_html_(self) -> str:
        return _top(self, "a log", [*self.scenario.warnings, *self.warnings]).fragment()


def verdict(found: Identification) -> str:
    if not found.converged:
        return f"the fit {'was stopped' if found.interrupted else 'has NOT converged'}, so its values are provisional"
    if found.misfits:
        return "the model does NOT explain the log, so trust neither the values nor their sigmas"
    if len(found.undetermined) == len(found.values):
        return "the log determines none of the values"
    lacking = f", which leaves {len(found.undetermined)} of {len(found.values)} values undetermined"
    return f"the model explains the log{lacking if found.undetermined else ''}"


def notes(found: Identification) -> Iterator[str]:
    """The sentences that go with the verdict."""
    yield from map(sentence, found.misfits)
    for manoeuvre in dict.fromkeys(found.undetermined.values()):
        keys = ", ".join(key for key, its in found.undetermined.items() if its == manoeuvre)
        yield f"Not determined, and left at the first guess in model.yaml: {keys}. To find them, {manoeuvre}."
    moves = {axis: found.values.get(f"balance.{axis}") for axis in "xyz"}
    if known := [f"{1e3 * move.value:+.4g} mm along {axis}" for axis, move in moves.items() if move and move.found]:
        yield f"To balance the table, move 1 kg of it by {', '.join(known)}; or a tenth of that mass ten times as far."
    if found.prediction:
        figures = found.prediction.summary()
        rate, error, before = (math.degrees(figures[f"{key}_rms"]) for key in ("rate", "error", "first_guess_error"))
        missed = f"does to {before:.2g}" if math.isfinite(before) else "runs away"
        yield (
            f"A fit without {figures['start']:.4g} to {figures['end']:.4g} s predicts the rate there, of {rate:.3g} "
            f"deg/s RMS, to {error:.2g} deg/s; the first guess {missed}."
        )
    spikes, stretches = sum(found.spikes.values()), int(found.residuals.outliers.any(axis=1).sum())
    if spikes or stretches:
        yield f"Set aside as outliers: {spikes:,} sample(s), and {stretches:,} of {len(found.residuals.t):,} stretches."
    if any(each.found for key, each in found.values.items() if key.startswith("inertia.")):
        yield (
            "The inertia's scale rests on the gyro's, and on the actuators' stated inertia, momentum or thrust. An "
            "error there goes into it in proportion, and is not in the sigmas."
        )


def table(found: Identification) -> Table:
    rows = [[key, *_cells(each), each.unit.replace("*", " ")] for key, each in found.values.items()]
    return Table("Values", ["key", "value", "sigma", "first guess", "unit"], rows)


def write(folder: Path, log: str, found: Identification, warnings: list[str], report: bool) -> None:
    write_choice(folder, found.scenario)
    residuals, prediction = found.residuals, found.prediction
    rows = np.column_stack([residuals.t, residuals.values, residuals.outliers.any(axis=1)])
    write_rows(folder / "residuals.csv", ["t", *residuals.units, "outlier"], rows.tolist())
    rates = np.column_stack([prediction.t, prediction.measured, prediction.predicted]).tolist() if prediction else []
    write_rows(folder / "prediction.csv", ["t", "wx", "wy", "wz", *(f"predicted.w{axis}" for axis in "xyz")], rates)
    if report:
        _write_page(folder / REPORT, log, found, warnings)
    summary = {
        "scenario": found.scenario.name,
        "log": log,
        "inertia": found.inertia,
        "sigma": found.sigma,
        "values": {key: dataclasses.asdict(each) for key, each in found.values.items()},
        "undetermined": found.undetermined,
        "explained": found.explained,
        "misfits": found.misfits,
        "unexplained": found.unexplained,
        "converged": found.converged,
        "interrupted": found.interrupted,
        "prediction": prediction and prediction.summary(),
        "outliers": {"samples": found.spikes, "stretches": residuals.outliers.any(axis=1).sum()},
        "topics": {account.name: account.summary() for account in found.accounts},
        "notes": list(notes(found)),
        "warnings": warnings,
    }
    write_summary(folder / SUMMARY, summary)


def _top(found: Identification, log: str, warnings: list[str]) -> Page:
    kind: Kind = "warning" if found.undetermined else "good"
    ideal = "Taken as exact: the numbers of the model that were not fitted."
    said = Verdict(verdict(found), kind if found.explained else "error", list(notes(found)), ideal, warnings)
    return start_page(f"Identification: {found.scenario.name}", f"The model, fitted to {log}", said, [table(found)])


def _write_page(path: Path, log: str, found: Identification, warnings: list[str]) -> None:
    page = _top(found, log, warnings)
    if found.prediction:
        page.figure(found.plot("prediction"))
    page.figure(found.plot("residuals"))
    add_table(page, Table("What was read", ACCOUNT_HEADER, account_rows(found.accounts)))
    page.code("model.yaml", model_text(found.scenario))
    page.write(path)


def _cells(estimate: Estimate) -> list[str]:
    found = [f"{estimate.value:.6g}", f"{estimate.sigma:.2g}"] if estimate.found else ["undetermined", ""]
    return [*found, f"{estimate.first_guess:.4g}"]
