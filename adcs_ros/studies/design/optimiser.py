"""The search for the best axes, by Ipopt with exact first and second derivatives.

A peak is a variable that bounds its quantity at every tick. Few ticks matter, so the programme starts with a few of
those bounds and takes in the ones that its solution breaks, until it breaks none. The cost has local minima, so several
starts are followed, and the worse half is dropped after each round.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from adcs_ros.errors import InputError
from adcs_ros.maths.linear import bound
from adcs_ros.studies.design.layouts import Layout
from adcs_ros.studies.design.manoeuvre import Loads, Manoeuvre, sharing
from adcs_ros.studies.design.objective import MEASURES, Objective
from adcs_ros.studies.design.trial import Progress, silent

_STARTS, _ROUNDS = 8, 20
_SAMPLES, _ANCHORS = 200, 4  # ticks of a manoeuvre: for its energy, and to bound its peaks from the outset
_ROUNDING = 1e-3  # of the corner in |power|, as a share of one wheel's part in the peak
_OVERLOAD_PRICE = 20.0  # 1 % over a wheel's limit costs as much as 20 % of the objective, so limits come first
_GAP = 1e-5  # a peak may pass its bound by this share
_IPOPT = {"print_level": 0, "sb": "yes", "max_iter": 150, "tol": 1e-7, "mu_init": 1e-2}


@dataclass(frozen=True)
class Solution:
    x: np.ndarray
    overload: float  # the share by which a wheel would pass its torque or speed limit
    authority: float
    converged: bool


@dataclass(frozen=True)
class _Point:
    """A design, with the least values of the other variables that go with it."""

    x: np.ndarray
    levels: np.ndarray  # the measures of the objective, then the overload
    merit: float
    peaks: dict[tuple[int, str], np.ndarray]  # by manoeuvre and lost wheel, the tick at which each row is greatest


class Search:
    """Minimises an objective over manoeuvres, in the worst of some cases. A case is the wheel that is lost, or ''."""

    def __init__(
        self, manoeuvres: Sequence[Manoeuvre], layout: Layout, objective: Objective, cases: Sequence[str]
    ) -> None:
        self._manoeuvres, self._layout, self._objective, self._cases = manoeuvres, layout, objective, cases
        self._share = sharing(len(layout.drawn))
        self._scales = {name: max(run.trial.measures[name] for run in manoeuvres) for name in MEASURES}
        if not self._scales["power"]:
            file = manoeuvres[0].scenario.file
            raise InputError("the wheels never act in this run; give a target away from the start", "target", file)
        self._rounding = _ROUNDING * self._scales["power"] / len(layout.drawn)
        self._samples = [run.quadrature(_SAMPLES) for run in manoeuvres]
        self._levels = [*objective.weights, "overload"]
        self._watched: dict[tuple[int, str], set[tuple[int, int]]] = {}  # row and tick

    def solve(self, progress: Progress = silent) -> Solution:
        guesses = sorted((self._point(x, thinned=True) for x in self._layout.guesses()), key=lambda point: point.merit)
        count = _STARTS if len(self._layout.start) > 1 else 3
        points = [self._point(x) for x in (self._layout.start, *(guess.x for guess in guesses[: count - 1]))]
        best, converged = min(points, key=lambda point: point.merit), False
        for (k, lost), peaks in best.peaks.items():
            anchors = self._manoeuvres[k].quadrature(_ANCHORS)[0]
            self._watched[k, lost] = {(row, int(tick)) for row in range(len(peaks)) for tick in anchors}
        for done in range(_ROUNDS):
            progress(1 - 0.7**done)
            for point in points:
                for key, peaks in point.peaks.items():
                    self._watched[key] |= set(enumerate(peaks.tolist()))
            problem, limits = self.programme()
            solver = ca.nlpsol("array", "ipopt", problem, {"ipopt": _IPOPT, "print_time": False})
            results = []
            for point in points:
                found = solver(x0=np.append(point.x, point.levels), **limits)
                after = self._point(found["x"].full().ravel()[: len(point.x)])
                settled = solver.stats()["success"] and after.merit <= float(found["f"]) + _GAP * _OVERLOAD_PRICE
                results.append((after, settled))
            results.sort(key=lambda result: result[0].merit)
            if results[0][0].merit <= best.merit + _GAP * _OVERLOAD_PRICE:
                best, converged = results[0]
            if len(points) == 1 and results[0][1]:
                break
            points = [point for point, _ in results[: max(1, len(points) // 2) if done else None]]
        progress(1.0)
        return Solution(best.x, float(best.levels[-1]), self.authority(best.x), converged)

    def programme(self) -> tuple[dict[str, ca.MX], dict[str, Any]]:
        """The nonlinear programme on the ticks that are watched so far, and its bounds."""
        layout = self._layout
        x, levels = ca.MX.sym("x", len(layout.start)), ca.MX.sym("levels", len(self._levels))
        axes, excesses = layout.axes(x), []
        for (k, lost), watched in self._watched.items():
            rows, ticks = np.array(sorted(watched), dtype=int).reshape(-1, 2).T
            if rows.size:
                ticks, columns = np.unique(ticks, return_inverse=True)
                values, owners = self._rows(k, self._manoeuvres[k].loads(axes, lost, ticks))
                chosen = ca.vec(values)[(columns * len(owners) + rows).tolist()]
                excesses.append(chosen - levels[np.array(owners)[rows].tolist()])
        for lost in self._cases:
            if "energy" in self._levels:
                excesses.append(self._energy(axes, lost) - levels[self._levels.index("energy")])
            if layout.min_authority:
                excesses.append(ca.log(self._strain(axes, lost) * layout.min_authority**2))
        equalities, excess = layout.equalities(x), ca.vertcat(*excesses)
        problem = {"x": ca.vertcat(x, levels), "f": self._merit(levels), "g": ca.vertcat(equalities, excess)}
        return problem, {
            "lbx": [layout.bounds[0]] * x.numel() + [1e-6] * (levels.numel() - 1) + [0],
            "ubx": [layout.bounds[1]] * x.numel() + [math.inf] * levels.numel(),
            "lbg": [0] * equalities.numel() + [-math.inf] * excess.numel(),
            "ubg": 0,
        }

    def authority(self, x: np.ndarray) -> float:
        """The torque that steering can give about any axis in any case, in units of one wheel's torque."""
        axes = self._layout.axes(ca.DM(x))
        if any(np.linalg.matrix_rank(axes.full()[:, self._used(lost)], 1e-4) < 3 for lost in self._cases):
            return 0.0
        return float(max(float(ca.mmax(self._strain(axes, lost))) for lost in self._cases) ** -0.5)

    def _used(self, lost: str) -> list[bool]:
        return [name not in (lost, *self._manoeuvres[0].excluded) for name in self._layout.drawn]

    def _strain(self, axes: Any, lost: str) -> Any:
        """For each wheel in use, the square of the most torque that a unit demand can ask of it."""
        used = self._used(lost)
        return ca.sum2(self._share(axes, used) ** 2)[np.flatnonzero(used).tolist()]

    def _rows(self, k: int, loads: Loads) -> tuple[Any, list[int]]:
        """All that must stay below a level, scaled and with a column for each tick, and the level of each row."""
        blocks = [(loads.power(self._rounding) / self._scales["power"], "power")]
        wheels = self._manoeuvres[k].wheels
        for name, values, limits in (
            ("torque", loads.torque, [wheel.max_effort for wheel in wheels]),
            ("speed", loads.speed, [wheel.max_velocity for wheel in wheels]),
        ):
            for side in (values, -values):
                blocks.append((side / self._scales[name], name))
                if any(limits):
                    blocks.append((ca.mtimes(np.diag([1 / bound(limit) for limit in limits]), side) - 1, "overload"))
        blocks = [(values, name) for values, name in blocks if name in self._levels]
        owners = [self._levels.index(name) for values, name in blocks for _ in range(values.size1())]
        return ca.vertcat(loads.torque[:0, :], *(values for values, _ in blocks)), owners

    def _energy(self, axes: Any, lost: str) -> Any:
        pairs = zip(self._manoeuvres, self._samples, strict=True)
        total = sum(ca.mtimes(run.loads(axes, lost, at).power(self._rounding), span) for run, (at, span) in pairs)
        return total / self._scales["energy"]

    def _merit(self, levels: Any) -> Any:
        logs = (weight * ca.log(levels[k]) for k, weight in enumerate(self._objective.weights.values()))
        return sum(logs) + _OVERLOAD_PRICE * levels[-1]

    def _point(self, x: np.ndarray, thinned: bool = False) -> _Point:
        axes, levels, peaks = self._layout.axes(ca.DM(x)), np.zeros(len(self._levels)), {}
        for lost in self._cases:
            for k, run in enumerate(self._manoeuvres):
                rows, owners = self._rows(
                    k, run.loads(axes, lost, self._samples[k][0][::4] if thinned else slice(None))
                )
                values = rows.full()
                peaks[k, lost] = values.argmax(axis=1) if owners else np.zeros(0, int)
                np.maximum.at(levels, np.array(owners, int), values.max(axis=1) if owners else [])
        if "energy" in self._levels:
            levels[self._levels.index("energy")] = max(float(self._energy(axes, lost)) for lost in self._cases)
        authority = self.authority(x)
        weak = max(0.0, math.log(max(self._layout.min_authority, 1e-3) / max(authority, 1e-30)))
        return _Point(x, levels, float(self._merit(levels)) + 10 * _OVERLOAD_PRICE * weak, peaks)
