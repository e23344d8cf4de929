"""Exact statistics of a campaign: none is an estimate from a summary of the cases."""

from __future__ import annotations

from typing import Any

import numpy as np

from adcs_ros.campaigns.column_store import Columns
from adcs_ros.campaigns.plan import FINISHED
from adcs_ros.campaigns.results import Results
from adcs_ros.scenario.measures import METRICS

CONFIDENCE = 0.95
LEVELS = {"min": 0, "p5": 5, "p25": 25, "p50": 50, "p75": 75, "p95": 95, "max": 100}


def pass_interval(passed: int, count: int) -> tuple[float, float]:
    """Clopper and Pearson's two-sided interval, which covers the true rate at least as often as it claims."""
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(passed, count - passed + 1, tail) if passed else 0.0
    high = betaincinv(passed + 1, count - passed, 1 - tail) if passed < count else 1.0
    return float(low), float(high)


def percentiles(values: np.ndarray) -> np.ndarray:
    """For each of `LEVELS`, the least value that so many in a hundred do not exceed."""
    ranks = [max(0, -(-level * len(values) // 100) - 1) for level in LEVELS.values()]
    return np.sort(values)[ranks]


def spread_of(results: Results, name: str) -> dict[str, Any]:
    """Of the finished cases. One that lacks the metric, as when it never settles, ranks as worse than any other."""
    numbers = np.flatnonzero(~np.isnan(results.loads())) + 1
    sign, values = -1 if METRICS[name].more_is_better else 1, results.metric(name)[numbers - 1]
    known = values[~np.isnan(values)]
    ranked = np.where(np.isnan(values), sign * np.inf, values)
    return {
        **dict(zip(LEVELS, percentiles(ranked).tolist(), strict=True)),
        "mean": float(known.mean()) if len(known) else None,
        "missing": len(values) - len(known),
        "worst_case": int(numbers[np.argmax(sign * ranked)]),
    }


def bands(results: Results) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The times, and for each signal a row of `LEVELS` at each, over the finished cases."""
    columns, names, times = Columns(results.finished, results.scratch), list[str](), np.zeros(0)
    for record in results.records():
        if record.status in FINISHED:
            times = record.traces.pop("t")
            names = list(record.traces)
            columns.append(np.concatenate(list(record.traces.values())))
    levels = np.array([percentiles(columns[k]) for k in range(len(names) * len(times))])
    return times, dict(zip(names, levels.reshape(len(names), len(times), len(LEVELS)), strict=True))


def influence(results: Results, metric: str) -> dict[str, float]:
    """Spearman's rank correlation of each drawn number with a metric, strongest first, where it is beyond chance."""
    records = results.sample
    worst = -np.inf if METRICS[metric].more_is_better else np.inf
    outcome = _ranks(np.nan_to_num(np.array([record.metrics.get(metric) for record in records], float), nan=worst))
    found = {}
    for name in results.inputs:
        values = [record.inputs.get(name) for record in records]
        if all(isinstance(value, float) for value in values) and outcome.any():
            ranks = _ranks(np.array(values))
            correlation = ranks @ outcome / max(np.linalg.norm(ranks) * np.linalg.norm(outcome), 1e-300)
            if abs(correlation) * np.sqrt(len(records) - 1) > 3.5:  # chance does this once in 2000 tries
                found[name] = float(correlation)
    return dict(sorted(found.items(), key=lambda item: -abs(item[1])))


def _ranks(values: np.ndarray) -> np.ndarray:
    """About their mean, with ties sharing a rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[places] - len(values) / 2
