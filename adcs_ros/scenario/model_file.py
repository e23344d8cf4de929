"""The schema of a model file."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import PlainValidator

from adcs_ros.acausal import Part
from adcs_ros.errors import InputError, located
from adcs_ros.schema import Spec, named, setting
from adcs_ros.schema.fields import as_named


def _read_connections(value: Any) -> dict[str, tuple[str, ...]]:
    """A list of groups; or a map of them, which is the shape that a ROS parameter file can hold."""
    groups = list(value.values()) if isinstance(value, dict) else value or []
    for group in groups if isinstance(groups, list) else [groups]:
        if not (isinstance(group, list | tuple) and len(group) > 1 and all(isinstance(port, str) for port in group)):
            raise InputError(f"{group!r:.60} is no connection; list two or more ports, as [body.mount, rw1.mount]")
    return {f"c{k + 1}": tuple(group) for k, group in enumerate(groups)}


def _read_changes(value: Any) -> dict[str, dict[str, Any]]:
    changes = {}
    for name, section in as_named(value).items():
        with located(str(name)):
            changes[str(name)] = as_named(section)
    return changes


Changes = Annotated[dict[str, dict[str, Any]], PlainValidator(_read_changes)]
"""New values for the parameters of parts, by name. They are validated when the model is put together."""


class ModelFile(Spec):
    """A spacecraft: components and connections."""

    description: str = setting("One line for `adcs list`.", "")
    components: dict[str, Part] = named(Part, "The parts by name, each with its `type`.")
    connections: Annotated[dict[str, tuple[str, ...]], PlainValidator(_read_connections)] = setting(
        "Lists of ports to join, as `[body.mount, rw1.mount]`.", {}
    )
    parameters: Changes = setting("Changes to single members of arrays, by name.", {})
