"""Parameter declarations: one line gives a parameter its unit, bounds, default and meaning."""

from adcs_ros.schema.fields import (
    Number,
    Numbers,
    Value,
    attitude,
    direction,
    inertia_tensor,
    named,
    plugin,
    scalar,
    setting,
    vector,
)
from adcs_ros.schema.spec import Plugin, Spec

__all__ = [
    "Number",
    "Numbers",
    "Plugin",
    "Spec",
    "Value",
    "attitude",
    "direction",
    "inertia_tensor",
    "named",
    "plugin",
    "scalar",
    "setting",
    "vector",
]
