"""Imports run one way, as docs/architecture.md has it."""

import ast
from pathlib import Path

import adcs_ros

ORDER = "cli | api extend | ros studies | output | report | simulation | scenario | laws | components | acausal sampled"
LEVELS = {name: k for k, names in enumerate(f"{ORDER} | schema | maths errors".split("|")) for name in names.split()}


def imports():
    root = Path(adcs_ros.__file__).parent
    for path in root.rglob("*.py"):
        package = path.relative_to(root).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom | ast.Import) and not package.startswith("__"):
                for name in [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]:
                    yield path.name, package, name.split(".")


def test_each_package_imports_only_from_those_below_it():
    ours = [(file, package, name[1]) for file, package, name in imports() if name[0] == "adcs_ros" and len(name) > 1]
    assert len(ours) > 100
    assert [each for each in ours if each[1] != each[2] and LEVELS[each[2]] <= LEVELS[each[1]]] == []


def test_only_the_ros_package_imports_rclpy():
    assert {package for _, package, name in imports() if name[0] == "rclpy"} == {"ros"}
