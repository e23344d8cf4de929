"""The report of one run."""

from __future__ import annotations

from collections.abc import Sequence

import plotly.graph_objects as go

from adcs_ros.report.display import metric_rows
from adcs_ros.report.figures import Panel, Series, time_figure
from adcs_ros.report.page import Page
from adcs_ros.simulation.outcome import Outcome


def run_page(outcome: Outcome) -> Page:
    page = Page(outcome.scenario.name)
    page.tiles(metric_rows(outcome))
    page.figure(plot(outcome, ()))
    page.code("Resolved scenario", outcome.scenario.to_yaml())
    return page


def plot(outcome: Outcome, columns: Sequence[str]) -> go.Figure:
    table = outcome.table
    return time_figure([Panel(name, "", [Series(name, table["t"], table[name])]) for name in columns or ["error"]])
