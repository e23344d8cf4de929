"""One small satellite for all these tests, so that little is compiled, and a law that misbehaves on demand."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

MODEL = {
    "components": {
        "body": {"type": "rigid_body", "inertia": [[3.0, 0.2, 0.0], [0.2, 4.0, -0.1], [0.0, -0.1, 5.0]]},
        "wheels": {"type": "nasa_standard", "inertia": 0.01, "max_torque": 20.0},
    },
    "connections": [["body.mount", "wheels.mount"]],
}
SCENARIO = {
    "model": "craft.yaml",
    "duration": 12,
    "step": 0.05,
    "seed": 7,
    "target": {"attitude": {"roll": "20 deg", "pitch": "10 deg", "yaw": "-15 deg"}},
    "controller": {"type": "quaternion_pd", "kp": 4, "kd": 3},
    "integrator": {"method": "rk4"},
    "dispersions": {"inertia": {"sigma": 0.2}, "misalignment": {"sigma": "2 deg"}, "attitude": {"sigma": "5 deg"}},
}
UNRULY = '''
import itertools, os, signal, time
from adcs_ros.laws.control.quaternion_pd import QuaternionPd

calls = itertools.count()

class Unruly(QuaternionPd):
    """Raises at kd = 11 and dies at kd = 13. The first process that is well under way hangs, if GATE is set.

    A campaign checks it for each case only if one of its values is drawn.
    """

    def check(self, craft, step):
        if self.kd[0] == 11:
            raise ZeroDivisionError("a bug of the user's")
        if self.kd[0] == 13:
            os.kill(os.getpid(), signal.SIGKILL)
        if "GATE" in os.environ and next(calls) == 15:
            try:
                os.symlink(str(os.getpid()), os.environ["GATE"])
            except FileExistsError:
                return
            time.sleep(150)
'''


@pytest.fixture(autouse=True)
def slew(tmp_path, monkeypatch):
    """Puts slew.yaml and its model in the working folder, and `unruly:Unruly` on the path."""
    monkeypatch.chdir(tmp_path)
    Path("craft.yaml").write_text(yaml.safe_dump(MODEL))
    Path("slew.yaml").write_text(yaml.safe_dump(SCENARIO))
    Path("laws").mkdir()
    Path("laws/unruly.py").write_text(UNRULY)
    monkeypatch.syspath_prepend(tmp_path / "laws")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "laws"), prepend=os.pathsep)


@pytest.fixture
def campaign(adcs):
    """Runs a command that must succeed, and reads what it wrote."""

    def run(*words, out="out", report=False):
        status, stdout, stderr = adcs(*words, "--out", out, *([] if report else ["--no-report"]))
        assert status == 0, stderr
        files = {path.name: path.read_bytes() for path in Path(out).iterdir() if path.is_file()}
        tables = {
            name.removesuffix(".csv"): list(csv.DictReader(text.decode().splitlines()))
            for name, text in files.items()
            if name.endswith(".csv")
        }
        figures = re.findall(rb'<script type="application/json">(.*?)</script>', files.get("report.html", b""))
        tables["plotted"] = [trace for figure in figures for trace in json.loads(figure)["data"]]
        return SimpleNamespace(
            stdout=stdout, stderr=stderr, files=files, summary=json.loads(files["summary.json"]), **tables
        )

    return run


def as_from_a_terminal():
    """A group of its own that hears Ctrl-C, which a test run in the background would pass on as ignored."""
    os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def start():
    """Starts a Python module as a process, which ends with the test at the latest."""
    started = []

    def run(module, *words, cwd=None, **variables):
        log = Path(f"process{len(started)}.log").absolute()
        with log.open("w") as stream:
            command, environment = [sys.executable, "-m", module, *map(str, words)], os.environ | variables
            process = subprocess.Popen(
                command, cwd=cwd, env=environment, stdout=stream, stderr=stream, preexec_fn=as_from_a_terminal
            )
        process.log = log
        started.append(process)
        return process

    yield run
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 90
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.05)
        return found

    return wait
