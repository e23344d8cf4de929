"""Fits a scenario's model to a log, and says how far the result can be trusted."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable

import numpy as np

from adcs_ros.components.bodies.body import doubt_inertia
from adcs_ros.design.identification import findings, fitting
from adcs_ros.design.identification.adopting import adopted
from adcs_ros.design.identification.findings import Residuals
from adcs_ros.design.identification.prediction import Prediction, predict
from adcs_ros.design.identification.readings import Readings
from adcs_ros.design.identification.samples import Samples
from adcs_ros.design.identification.unknowns import read_kinds
from adcs_ros.design.results.identification import Identification
from adcs_ros.errors import located
from adcs_ros.logs.accounts import Account
from adcs_ros.logs.log import read_log
from adcs_ros.scenario import ScenarioLike, as_scenario
from adcs_ros.stopping import stop_requests


def identify(
    log: str | os.PathLike[str],
    scenario: ScenarioLike,
    *,
    fit: Iterable[str] | str = (),
    known_inertia: bool = False,
    progress: Callable[[float], None] = lambda _: None,
) -> Identification:
    """Fit the inertia tensor, and what else is asked for, to telemetry. Ctrl-C returns the fit as far as it has come.

    Args:
        log: A bag, a CSV file, or a folder of either or of results.
        scenario: The model, whose numbers are the first guess: a scenario, or anything that `load` takes. Its
            `environment` is taken as known, and its `truth` is ignored.
        fit: Any of `axes`, `friction`, `gyro_bias`, `delay`, `dipole` and `offset`.
        known_inertia: Keep the model's inertia, and fit only the others.
        progress: Hears the share that is done.

    Example:
        >>> t = np.arange(100) / 10  # a turn about x alone, against the first of four wheels
        >>> rows = np.zeros((100, 8))
        >>> rows[:, 0], rows[:, 1], rows[:, 4] = t, 0.01 * np.sin(t), -50 * np.sin(t)
        >>> header = "t,wx,wy,wz,rw1.velocity,rw2.velocity,rw3.velocity,rw4.velocity"
        >>> np.savetxt("turn.csv", rows, delimiter=",", header=header, comments="")
        >>> found = identify("turn.csv", "kr1_rw_roll")
        >>> round(found.values["inertia.xx"].value, 2), list(found.undetermined)
        (3.98, ['inertia.yy', 'inertia.zz', 'inertia.yz'])
    """
    kinds = read_kinds(fit, known_inertia)
    scenario = as_scenario(scenario)
    progress(0.0)
    read = read_log(log, scenario)
    with located(file=str(log)):
        readings = Readings(scenario, kinds, read)
        samples = readings.samples(read)
    done = 0.2

    def go_on() -> bool:
        nonlocal done
        done += (1 - done) / 6  # the number of steps is not known
        progress(done)
        return not stopped()

    with stop_requests(("SIGINT", "SIGTERM")) as stopped:
        whole = fitting.fit(samples, fitting.first_values(samples), np.ones(len(samples.pairs), bool), go_on)
        prediction = predict(samples, whole, go_on) if go_on() else None
        found = _conclude(readings, samples, whole, prediction, read.accounts, read.warnings, stopped())
    progress(1.0)
    return found


def _conclude(
    readings: Readings,
    samples: Samples,
    whole: fitting.Fit,
    prediction: Prediction | None,
    accounts: list[Account],
    of_reader: list[str],
    interrupted: bool,
) -> Identification:
    unknowns, step = readings.balances.unknowns, whole.step
    values, shares = findings.estimates(unknowns, whole), findings.unexplained(samples, whole)
    scenario, of_model = adopted(readings.scenario, unknowns, values)
    warnings = [*of_reader, *readings.warnings, *findings.untold_commands(samples, whole), *of_model]
    inertia, sigma = unknowns.guess, np.full((3, 3), np.nan)
    if "inertia" in unknowns.kinds:
        inertia, sigma = findings.tensor(values, "value"), findings.tensor(values, "sigma")
        warnings += doubt_inertia(inertia) if np.isfinite(inertia).all() else []
    if prediction is None and not interrupted:
        warnings.append("nothing is predicted, as the fit needs every part of the log; repeat the manoeuvres")
    units = {balance.name: balance.unit for balance in readings.balances.all}
    times = (samples.starts + samples.ends) / 2
    return Identification(
        inertia=inertia,
        sigma=sigma,
        values=values,
        undetermined=findings.manoeuvres(unknowns, values),
        misfits=list(findings.misfits(samples, whole, shares)),
        unexplained=shares,
        scenario=scenario,
        prediction=prediction,
        residuals=Residuals(times, units, step.changes.mean[..., 0], step.weights.outliers),
        spikes=samples.spikes,
        accounts=accounts,
        converged=whole.converged,
        interrupted=interrupted,
        warnings=warnings,
    )
