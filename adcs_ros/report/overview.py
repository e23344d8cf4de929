"""The top of a run's page, which is also how a result shows itself in a notebook: verdict, warnings and figures."""

from __future__ import annotations

from adcs_ros.report import verdict
from adcs_ros.report.display import metric_rows, metric_text, quantity, words
from adcs_ros.report.page import Page
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario.measures import INDICES

_HEADLINE = ("settling time", "rise time", "rmse", "steady error", "effort", "peak power", "energy")


def add_overview(page: Page, outcome: Outcome) -> None:
    page.verdict(verdict.of_run(outcome))
    _add_metrics(page, outcome)


def _add_metrics(page: Page, outcome: Outcome) -> None:
    """Those that have a requirement come first, and then the targets."""
    unmet, indices = set(map(words, outcome.unmet)), set(map(words, INDICES))
    required, usual, others, of_indices = [], [], [], []
    for label, value, standing in metric_rows(outcome):
        tile = "RMSE" if label == "rmse" else label, value, standing
        if standing:
            required.append((*tile, "error" if label in unmet else "good"))
        elif label in _HEADLINE:
            usual.append(tile)
        elif label in indices:
            of_indices.append(tile)
        else:
            others.append(tile)
    page.tiles(required)
    _add_targets(page, outcome)
    page.tiles(usual, small=bool(required))
    page.tiles(others, small=True)
    page.tiles(of_indices, small=True)
    if settings := outcome.scenario.settings.metrics.indices:
        axis = ", ".join(f"{part:.4g}" for part in settings.boresight)
        spans = (("mean", settings.span("mpe")), ("relative", settings.span("rpe")))
        windows = "".join(f"; {kind} over {span:g} s" for kind, span in spans if span)
        page.text(
            f"Pointing indices: boresight [{axis}]; for {100 * settings.confidence:g} % of the steady time{windows}."
        )


def _add_targets(page: Page, outcome: Outcome) -> None:
    rows = verdict.target_rows(outcome)
    if not rows:
        return
    sites = any("visible" in target for target in outcome.targets.values())
    header = [*verdict.TARGET_HEADER, "final error", "flown", *["lowest elevation"] * sites]
    cells = []
    for row, target in zip(rows, outcome.targets.values(), strict=True):
        more = []
        if target["flown"]:
            more = [metric_text("final_error", target["final_error"]), f"{target['start']:g} to {target['end']:g} s"]
            more += [quantity(target["lowest_elevation"], "rad")] if "visible" in target else []
        filled = [*row, *more][: len(header)]
        cells.append(filled + [""] * (len(header) - len(filled)))
    page.table(header, cells)
    if len(rows) > 1:
        page.text(verdict.OF_TARGETS)
