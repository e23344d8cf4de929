"""What a run was held to, on its plots: each requirement as a line where it applies, and modes or targets as bands."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from adcs_ros.report.digest import Digest
from adcs_ros.report.display import limit_text, words
from adcs_ros.report.figures import Band, Panel, Series
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario.aims import aims
from adcs_ros.scenario.measures import POINTING
from adcs_ros.scenario.settings import Settings

_DRAWN_ON = {
    "Error to the target": ("settling_time", "rmse", "steady_error", "steady_error_peak", "final_error"),
    "Error across the boresight": ("ape_across", "mpe_across"),
    "Error about the boresight": ("ape_about", "mpe_about"),
    "Knowledge error across the boresight": ("ake_across", "mke_across"),
    "Knowledge error about the boresight": ("ake_about", "mke_about"),
    "Body rate": ("peak_rate",),
    "Torque on the body": ("peak_torque",),
    "Torque shortfall": ("peak_shortfall",),
    "Stored momentum": ("peak_momentum",),
    "Mechanical power": ("peak_power",),
    "Electrical power": ("peak_electrical_power",),
    "Singularity measure": ("min_singularity",),
}
_OF_SIGNAL = {  # the signals that are drawn for several runs at once
    "error": "Error to the target",
    "rate": "Body rate",
    "torque": "Torque on the body",
    "momentum": "Stored momentum",
    "power": "Mechanical power",
    "singularity": "Singularity measure",
}
_SIZES = {"peak_rate": "w.size", "peak_torque": "torque.size", "peak_momentum": "momentum.size"}
_COLOURS = (3, 4, 6, 7, 5)  # none is that of an axis
_GREY, _BLUE = 8, 2
_DWARFED = 30  # a requirement this many times below its line is lost on a linear scale
_MOST_BANDS = 300

Stay = tuple[float, float, int]  # its start, its end and its mode


def with_requirements(panel: Panel, outcome: Outcome, digest: Digest) -> Panel:
    """The panel with the requirements that bear on it."""
    checks = [check for name, check in outcome.checks.items() if name in _DRAWN_ON.get(panel.title, ())]
    if not checks:
        return panel
    series = [replace(line, colour=_BLUE) for line in panel.series] if len(panel.series) == 1 else list(panel.series)
    for check in checks:
        series += digest.series(_SIZES.get(check.name, ""), "size", colour=_GREY)
    settings, lines = outcome.scenario.settings, []
    for check, colour in zip(checks, _COLOURS, strict=False):
        line = _line(check.name, settings, digest.span, digest.stays)
        lines.append(replace(line, label=f"{line.label}: {'met' if check.met else 'NOT MET'}", colour=colour))
    return _joined(replace(panel, series=series), lines, checks[0].name in POINTING)


def limit_lines(signal: str, settings: Settings) -> list[Series]:
    """The requirements on a signal, for any run with these settings."""
    names = [name for name in _DRAWN_ON.get(_OF_SIGNAL.get(signal, ""), ()) if name in settings.requirements.stated()]
    return [_line(name, settings, (0.0, settings.ticks * settings.step), None) for name in names]


def with_limits(panel: Panel, signal: str, runs: Sequence[Settings]) -> Panel:
    """A panel of several runs with their requirements. `runs` holds the settings of each of its lines.

    A requirement that only one of them has takes its name and colour.
    """
    holders: dict[str, dict[int, Series]] = {}
    for place, settings in enumerate(runs):
        for line in limit_lines(signal, settings):
            holders.setdefault(line.label, {})[place] = line
    lines = []
    for label, own in holders.items():
        # Runs may differ in their length or settling band, and so in where the same requirement applies.
        shapes = {repr(line): line for line in own.values()}.values()
        times, levels = np.concatenate([[line.t, line.values] for line in shapes], axis=1)
        line, first = Series(label, times, levels, required=True), panel.series[min(own)]
        if len(own) == 1 < len(runs):
            line = replace(line, label=f"{first.label}: {label}", colour=first.colour)
        elif len(own) < len(runs):
            line = replace(line, label=f"{label}, for {len(own)} of these")
        lines.append(line)
    return _joined(panel, lines, signal == "error")


def bands(outcome: Outcome, digest: Digest) -> list[Band]:
    """The stays in each mode; with no modes, each of several targets."""
    if names := list(outcome.scenario.settings.modes):
        return [Band(start, end, names[mode], mode) for start, end, mode in digest.stays[:_MOST_BANDS]]
    step, flown = outcome.scenario.settings.step, [item for item in outcome.targets.items() if item[1]["flown"]]
    found = [Band(target["start"], target["end"] + step, name, k) for k, (name, target) in enumerate(flown)]
    return found if len(outcome.targets) > 1 else []


def _joined(panel: Panel, lines: list[Series], of_error: bool) -> Panel:
    """With the lines of requirements, and on a log scale if one on the error would be lost at the bottom."""
    least = min((level for line in lines for level in np.asarray(line.values)[:1]), default=0)
    largest = max(np.nanmax(line.values, initial=0) for line in panel.series)
    dwarfed = of_error and 0 < least * _DWARFED < largest
    return replace(panel, series=[*panel.series, *lines], log_from=least / 100 if dwarfed else None)


def _line(name: str, settings: Settings, span: tuple[float, float], stays: Sequence[Stay] | None) -> Series:
    """A requirement, where it applies. If there are modes and their `stays` are not known, it spans the run."""
    limit = settings.requirements.stated()[name]
    timed = name in POINTING and not (settings.modes and stays is None)
    spans = _spans(name, limit, settings, span, stays or ()) if timed else [span]
    times = [time for start, end in spans if start <= end for time in (start, end, end)]
    level = settings.metrics.settling_band if name == "settling_time" else limit
    values = [level, level, math.nan] * (len(times) // 3)
    return Series(f"{words(name)} {limit_text(name, limit)}", times, values, required=True)


def _spans(
    name: str, limit: float, settings: Settings, span: tuple[float, float], stays: Sequence[Stay]
) -> Iterator[tuple[float, float]]:
    """For each stay on a judged target, the time in which a requirement on pointing bounds the error."""
    first, last = span
    for aim in (aim for aim in aims(settings) if aim.judged):
        own = [stay[:2] for stay in stays[:_MOST_BANDS] if stay[2] == aim.mode]
        for entered, left in [span] if aim.mode is None else own:
            start, end = max(entered, aim.begins), min(left, aim.ends)
            closing, after = max(start, end - (last - first) / 100), settings.metrics.steady_after
            steady = min(closing, max(start, aim.steady_from if after is None else start + after))
            opens = {"settling_time": start + limit, "rmse": start, "final_error": closing}
            if start <= end:
                yield opens.get(name, steady), end
