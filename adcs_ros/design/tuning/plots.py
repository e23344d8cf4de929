"""The figures of a tuning report."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from adcs_ros.campaigns.overlay import SIZES, Run, overlay
from adcs_ros.campaigns.traces import read_signals
from adcs_ros.design.tuning.trials import Trials
from adcs_ros.report.charts import add_limit, chart, metric_title
from adcs_ros.report.display import display_unit
from adcs_ros.report.figures import COLOURS, time_figure
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario.measures import METRICS


def before_and_after(before: Outcome, after: Outcome) -> go.Figure:
    """The two ordinary runs."""
    runs = [
        Run("before", read_signals(before.table, SIZES), before.scenario.settings, colour=0, dash=True),
        Run("after", read_signals(after.table, SIZES), after.scenario.settings, colour=1),
    ]
    return time_figure(overlay(runs, SIZES))


def history(trials: Trials) -> go.Figure:
    """The metric of each trial that has one."""
    scores, metric = list(trials.scores.values()), trials.goal.metric
    factor = display_unit(METRICS[metric].unit)[1]
    numbers, values = np.arange(1, len(scores) + 1), np.array([score.value for score in scores]) * factor
    feasible, figure = np.array([not score.miss for score in scores]), go.Figure()
    for label, chosen, symbol, colour in (("all holds", feasible, "circle", 2), ("breaks a limit", ~feasible, "x", 0)):
        marker = {"symbol": symbol, "size": 7, "color": COLOURS[colour]}
        figure.add_scatter(x=numbers[chosen], y=values[chosen], name=label, mode="markers", marker=marker)
    figure.update_xaxes(title_text="trial")
    if metric in trials.goal.limits:
        add_limit(figure, metric, trials.goal.limits[metric])
    known = values[np.isfinite(values)]
    if len(known) and 0 < 30 * known.min() < known.max():
        figure.update_yaxes(type="log")
    lacking = f"; {len(values) - len(known):,} trials have none" if len(known) < len(values) else ""
    return chart(figure.update_layout(showlegend=True), metric_title(metric) + lacking, 320)
