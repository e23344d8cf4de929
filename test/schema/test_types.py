"""A `type` finds its class without importing the whole family."""

import subprocess
import sys

from adcs_ros.scenario.catalogue import families
from adcs_ros.schema import spec


def test_every_shipped_name_is_found_by_reading_the_files():
    for members in families().values():
        for name, kind in members.items():
            assert kind in spec._likely_members(kind.package, name), name


def test_a_name_that_the_files_do_not_show_is_still_found(monkeypatch):
    monkeypatch.setattr(spec, "_likely_members", lambda package, name: [])
    kind = families()["steering"]["gsr"]
    assert type(kind.parse({"type": "GSR"})) is kind


def test_a_plain_run_loads_nothing_that_it_does_not_use(tmp_path):
    words = ["run", "kr1_cmg_roll", "--set", "duration=0.1", "--no-report", "--out", str(tmp_path)]
    code = f"import sys; from adcs_ros.cli.main import main; assert main({words}) == 0; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, timeout=120)
    parts = {part for module in done.stdout.splitlines()[-1].split() for part in module.split(".")}
    assert "cmg_arrays" in parts
    assert not parts & {"scipy", "pint", "plotly", "rich", "rosbags", "transforms3d", "mekf", "wheel_arrays"}


def test_a_scenario_leaves_other_parts_and_laws_unimported():
    code = "import sys, adcs_ros; adcs_ros.load('kr1_cmg_roll'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, timeout=120)
    loaded = set(modules.stdout.split())
    assert "adcs_ros.components.actuators.cmg_arrays" in loaded
    assert not loaded & {"adcs_ros.components.actuators.thruster", "adcs_ros.laws.control.lqr"}
