"""Installs by pip and by colcon, used from outside the checkout. The dependencies are those of this environment."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

import pytest

import adcs_ros
from adcs_ros.ros import graph

ROOT = Path(__file__).parents[1]
SHARED = ("models", "config", "launch", "studies")
EXECUTABLES = {"adcs", *(graph.NodeSpec(name).executable for name in (*graph.SOURCES, *graph.STAGES))}


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=150, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of what a build reads."""
    copy = tmp_path / "src" / "adcs_ros"
    for name in ("adcs_ros", "resource", *SHARED):
        shutil.copytree(ROOT / name, copy / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.py", "setup.cfg", "pyproject.toml", "package.xml", "LICENSE", "README.md"):
        shutil.copy(ROOT / name, copy)
    return copy


def assert_works(prefix, environment, folder):
    for place in ("bin", "lib/adcs_ros"):
        assert {path.name for path in (prefix / place).iterdir() if os.access(path, os.X_OK)} == EXECUTABLES
    for name in SHARED:
        assert {path.name for path in (prefix / "share/adcs_ros" / name).glob("*.*")} == {
            path.name for path in (ROOT / name).glob("*.*")
        }
    assert (prefix / "share/ament_index/resource_index/packages/adcs_ros").is_file()
    options = {"cwd": folder, "env": environment | {"ADCS_COMPILE": "0"}}
    found = run(sys.executable, "-c", "from adcs_ros.scenario import files; print(files.share())", **options)
    assert Path(found.strip()) == (prefix / "share/adcs_ros").resolve()
    assert "adcs_steering" in run(prefix / "lib/adcs_ros/adcs_steering", "--help", **options)
    run(prefix / "lib/adcs_ros/adcs", "run", "kr1_cmg_roll", "--set", "duration=0.5", "--out", "out", **options)
    assert (folder / "out/report.html").is_file()


def test_pip_builds_a_wheel_from_a_git_url_and_installs_it(source, tmp_path):
    git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run(*git, *words)
    pip, prefix = (sys.executable, "-m", "pip"), tmp_path / "prefix"
    run(*pip, "wheel", "--no-deps", "-w", tmp_path, f"git+{source.as_uri()}")
    (wheel,) = tmp_path.glob("*.whl")
    run(*pip, "install", "--no-deps", "--no-index", "--no-compile", "--ignore-installed", "--prefix", prefix, wheel)
    shutil.rmtree(source)
    packages = sysconfig.get_path("purelib", vars={"base": str(prefix)})
    assert_works(prefix, os.environ | {"PYTHONPATH": packages}, tmp_path)


def test_colcon_builds_it_as_an_ament_python_package(source, tmp_path):
    run(sys.executable, "-m", "colcon", "build", cwd=tmp_path)
    shutil.rmtree(source)
    sourced = run("sh", "-c", ". install/setup.sh && env -0", cwd=tmp_path)
    environment, prefix = (
        dict(pair.split("=", 1) for pair in sourced.split("\0") if pair),
        tmp_path / "install/adcs_ros",
    )
    assert shutil.which("adcs", path=environment["PATH"]) == str(prefix / "bin/adcs")
    assert str(prefix) in environment["AMENT_PREFIX_PATH"].split(os.pathsep)
    assert_works(prefix, environment, tmp_path)


def test_the_version_is_the_same_everywhere():
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == adcs_ros.__version__
    assert re.findall(r'version="(.*)"', (ROOT / "setup.py").read_text()) == [adcs_ros.__version__]
