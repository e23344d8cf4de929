"""The launch descriptions. The files in launch/ only call this."""

from __future__ import annotations

from typing import Any

from ament_index_python import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from adcs_ros.errors import InputError
from adcs_ros.ros import graph
from adcs_ros.ros.options import Options
from adcs_ros.scenario import files

_SHARED = ("scenario", "set", "bag", "timeout")  # these go to the laws too
_ARGUMENTS = {
    "plant": ("scenario", "set", "record", "rate", "paused", "out", "force", "report", "timeout", "external"),
    "player": ("bag", "scenario", "set", "rate", "paused", "out", "force", "report", "timeout", "external"),
    "testbed": ("scenario", "set", "record", "paused", "out", "force", "timeout", "external"),
}
_OTHERS = {"rviz": "Open rviz2; `rate` is then 1 unless given.", "namespace": "Namespace of all nodes and topics."}


def description(source: str) -> Any:
    """The graph headed by `plant`, `player` or `testbed`."""
    required, *optional = _ARGUMENTS[source]
    meanings = {name: field.description for name, field in Options.model_fields.items()} | _OTHERS
    return LaunchDescription(
        [
            DeclareLaunchArgument(required, description=meanings[required]),
            *(
                DeclareLaunchArgument(name, default_value="", description=meanings[name])
                for name in (*optional, *_OTHERS)
            ),
            OpaqueFunction(function=_nodes, args=[source]),
        ]
    )


def _nodes(context: Any, source: str) -> list[Any]:
    texts = context.launch_configurations
    given = {name: texts[name] for name in _ARGUMENTS[source] if texts[name]}
    rviz = IfCondition(texts["rviz"] or "false").evaluate(context)
    if rviz and "rviz2" not in get_packages_with_prefixes():  # launch would find out only after starting the nodes
        raise InputError("rviz2 is not installed; install it, or leave this out", "rviz")
    if rviz and source != "testbed":
        given.setdefault("rate", "1.0")
    options = Options.parse(given)
    options.open_scenario({})  # so that a bad scenario gives one message, not one from each node
    shared = {name: getattr(options, name) for name in given if name in _SHARED}
    own = {name: getattr(options, name) for name in given if name not in _SHARED}
    specs = graph.describe(source, shared, own, texts["namespace"], options.externals)
    nodes = [
        Node(
            package="adcs_ros",
            executable=spec.executable,
            ros_arguments=spec.ros_arguments(),
            output="screen",
            on_exit=_fail_with if spec.name == source else None,
        )
        for spec in specs
    ]
    return [*nodes, _rviz(specs[0].namespace, source)] if rviz else nodes


def _rviz(namespace: str, source: str) -> Any:
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=namespace or None,
        arguments=["-d", str(files.share() / "config" / "adcs.rviz")],
        parameters=[{"use_sim_time": source != "testbed"}],
        remappings=[("/clock", "clock")],
    )


def _fail_with(event: Any, context: Any) -> None:
    """Launch would otherwise report success."""
    if event.returncode and not context.is_shutdown:
        raise RuntimeError(f"the run failed with status {event.returncode}; the reason is above")
