"""The residuals, and the prediction."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from adcs_ros.design.identification.findings import Residuals
from adcs_ros.design.identification.prediction import Prediction
from adcs_ros.errors import InputError, suggest
from adcs_ros.report.charts import chart
from adcs_ros.report.figures import COLOURS, plain
from adcs_ros.report.thinning import thin

_POINTS = 2000


def figure(kind: str, residuals: Residuals, prediction: Prediction | None) -> go.Figure:
    if kind == "residuals":
        return _residuals(residuals)
    if kind != "prediction":
        raise InputError(f"{kind!r:.40} is no plot; {suggest(kind, ('residuals', 'prediction'))}", "kind")
    if prediction is None:
        raise InputError("this fit predicted nothing; its warnings say why", "kind")
    return _prediction(prediction)


def _line(t: np.ndarray, values: np.ndarray, name: str, colour: str, **keys: object) -> go.Scatter:
    t, values = thin(t, values, _POINTS)
    return go.Scatter(x=t, y=values, name=plain(name), mode="lines", line={"color": colour, "width": 1.4}, **keys)


def _residuals(residuals: Residuals) -> go.Figure:
    units = list(dict.fromkeys(residuals.units.values()))
    plot = make_subplots(len(units), 1, shared_xaxes=True, vertical_spacing=0.05)
    for k, (name, unit) in enumerate(residuals.units.items()):
        row, colour, bad = units.index(unit) + 1, COLOURS[k % len(COLOURS)], residuals.outliers[:, k]
        plot.add_trace(_line(residuals.t[~bad], residuals.values[~bad, k], name, colour), row, 1)
        if bad.any():
            place, marker = {"x": residuals.t[bad], "y": residuals.values[bad, k]}, {"color": colour, "symbol": "x"}
            plot.add_scatter(**place, mode="markers", marker=marker, name=plain(f"{name}, set aside"), row=row, col=1)
        plot.update_yaxes(title_text=unit.replace("*", " "), row=row)
    plot.update_xaxes(title_text="time (s)", row=len(units))
    return chart(plot, "Residuals: what each balance loses or gains", 80 + 220 * len(units))


def _prediction(prediction: Prediction) -> go.Figure:
    plot = make_subplots(3, 1, shared_xaxes=True, vertical_spacing=0.04)
    curves = (
        ("measured", prediction.measured, COLOURS[8], True),
        ("predicted", prediction.predicted, COLOURS[0], True),
        ("by the first guess", prediction.first_guess, COLOURS[2], "legendonly"),
    )
    for k, axis in enumerate("xyz"):
        for name, rates, colour, visible in curves:
            keys = {"legendgroup": name, "showlegend": k == 0, "visible": visible}
            plot.add_trace(_line(prediction.t, np.degrees(rates[:, k]), name, colour, **keys), k + 1, 1)
        plot.update_yaxes(title_text=f"w{axis} (deg/s)", row=k + 1)
    plot.update_xaxes(title_text="time (s)", row=3)
    return chart(plot, "Prediction of a part of the log, by a fit that left it out", 520)
