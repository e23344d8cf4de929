"""The frame of the studies' 3-D figures."""

from __future__ import annotations

from collections.abc import Iterable

import plotly.graph_objects as go

from adcs_ros.report.figures import styled


def in_space(figure: go.Figure, titles: Iterable[str], reach: float | None = None) -> go.Figure:
    """Frame a 3-D figure. With `reach`, all three axes run that far each way."""
    for axis, title in zip("xyz", titles, strict=True):
        span = [-reach, reach] if reach else None
        figure.layout.scene[f"{axis}axis"] = {"title": {"text": title}, "range": span, "tickformat": "~g", "nticks": 6}
    camera = {"eye": {"x": 1.55, "y": 1.05, "z": 0.6}, "center": {"z": -0.18}}
    figure.update_scenes(aspectmode="cube", camera=camera)
    return styled(figure.update_layout(height=540, margin={"l": 8, "r": 8, "t": 36, "b": 8}))
