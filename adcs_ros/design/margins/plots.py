"""Bode and Nichols plots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from adcs_ros.design.margins.crossings import AxisMargins
from adcs_ros.design.vibration import Vibration
from adcs_ros.errors import InputError, suggest
from adcs_ros.report.charts import chart
from adcs_ros.report.figures import COLOURS

_RULE = {"color": "#6b7280", "width": 1, "dash": "dot"}
_BELOW = 30  # the plots begin this many times below the lowest crossover


def figure(kind: str, axes: Mapping[str, AxisMargins], resonances: Sequence[Vibration]) -> go.Figure:
    if kind not in ("bode", "nichols"):
        raise InputError(f"{kind!r:.40} is no plot; {suggest(kind, ('bode', 'nichols'))}", "kind")
    return _bode(axes, resonances) if kind == "bode" else _nichols(axes)


def _curves(axes: Mapping[str, AxisMargins]) -> dict[str, tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Frequency, gain in dB and phase in degrees, the last within a turn below zero at the crossover."""
    start = min((axis.crossover for axis in axes.values() if axis.crossover), default=0) / _BELOW
    found = {}
    for name, axis in axes.items():
        shown = (axis.frequencies >= start) & np.isfinite(axis.response) & (np.abs(axis.response) > 1e-8)
        if shown.any():
            frequencies, response = axis.frequencies[shown], axis.response[shown]
            phase = np.degrees(np.unwrap(np.angle(response)))
            phase -= 360 * np.ceil(np.interp(axis.crossover or 0, frequencies, phase) / 360)
            found[name] = frequencies, 20 * np.log10(np.abs(response)), phase
    return found


def _line(name: str, **keys: object) -> go.Scatter:
    """Each has its own dashes, so that all show where they are equal."""
    k = "xyz".index(name)
    line = {"color": COLOURS[k], "width": 2, "dash": (None, "12px,6px", "6px,12px")[k]}
    return go.Scatter(name=name, legendgroup=name, line=line, **keys)


def _bode(axes: Mapping[str, AxisMargins], resonances: Sequence[Vibration]) -> go.Figure:
    plot = make_subplots(2, 1, shared_xaxes=True, vertical_spacing=0.05)
    for name, (frequencies, gain, phase) in _curves(axes).items():
        plot.add_trace(_line(name, x=frequencies, y=gain, mode="lines"), 1, 1)
        plot.add_trace(_line(name, x=frequencies, y=phase, mode="lines", showlegend=False), 2, 1)
    plot.add_hline(0, 1, 1, line=_RULE)
    plot.add_hline(-180, 2, 1, line=_RULE)
    nyquist = axes["x"].frequencies[-1]
    for each in resonances:
        if each.frequency < nyquist:
            plot.add_vline(each.frequency, line=_RULE | {"color": COLOURS[3]})
    plot.update_xaxes(type="log")
    plot.update_xaxes(title_text="frequency (rad/s)", row=2)
    plot.update_yaxes(title_text="gain (dB)", row=1)
    plot.update_yaxes(title_text="phase (deg)", row=2)
    return chart(plot.update_layout(hovermode="x unified"), "Bode plot of each axis's loop", 520)


def _nichols(axes: Mapping[str, AxisMargins]) -> go.Figure:
    plot = go.Figure()
    around = np.exp(1j * np.linspace(0, 2 * np.pi, 120))
    for peak, colour in ((6, COLOURS[3]), (3, COLOURS[8])):  # where the sensitivity has these peaks, in dB
        ring = 1 - 10 ** (-peak / 20) * around
        place = {"x": np.degrees(np.angle(ring)) - 180, "y": 20 * np.log10(np.abs(ring))}
        plot.add_scatter(**place, mode="lines", line=_RULE | {"color": colour}, name=f"sensitivity {peak} dB")
    plot.add_scatter(x=[-180], y=[0], mode="markers", marker={"symbol": "x", "color": "black"}, name="instability")
    for name, (frequencies, gain, phase) in _curves(axes).items():
        hover = "%{customdata:.4g} rad/s: %{y:.1f} dB, %{x:.1f} deg"
        plot.add_trace(_line(name, x=phase, y=gain, customdata=frequencies, hovertemplate=hover, mode="lines"))
    plot.update_xaxes(title_text="phase (deg)", range=[-365, 95], dtick=90)
    plot.update_yaxes(title_text="gain (dB)", range=[-50, 50])
    return chart(plot, "Nichols plot", 460)
