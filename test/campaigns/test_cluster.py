"""On a real Dask scheduler and real worker processes, all on loopback."""

import json
import os
import signal
import socket
from pathlib import Path

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
UNRULY = "--set", "controller.type=unruly:Unruly", "--set", "dispersions.other.gain={key: controller.kp, sigma: 1 %}"
COMMAND = ("montecarlo", "slew.yaml", "--cases", 60, *UNRULY)


def test_a_cluster_that_loses_a_worker_gives_the_local_files(campaign, start, until):
    contact, gate = Path("scheduler.json"), Path("gate").absolute()
    start("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", contact)
    sweep = ("sweep", "slew.yaml", "--vary", "model=craft.yaml,kr1_rw")
    local, swept = campaign(*COMMAND), campaign(*sweep, out="swept")
    until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    client = start("adcs_ros", *COMMAND, "--scheduler", address, "--no-report", "--out", "remote")
    until(lambda: "running 60 cases" in client.log.read_text())

    # The files are out of reach before any worker starts, and each has a folder of its own.
    hidden = {name: Path(name).rename(f"{name}.hidden") for name in ("slew.yaml", "craft.yaml")}
    workers = []
    for folder in map(Path, ("first", "second")):
        folder.mkdir()
        options = "--no-nanny", "--nthreads", 1, "--local-directory", "."
        workers.append(start("dask", "worker", address, *LOOPBACK, *options, cwd=folder, GATE=str(gate)))
    until(gate.is_symlink)
    (victim,) = (worker for worker in workers if worker.pid == int(os.readlink(gate)))
    assert client.poll() is None
    os.kill(victim.pid, signal.SIGKILL)
    assert client.wait(120) == 0, client.log.read_text()
    assert {path.name: path.read_bytes() for path in Path("remote").iterdir()} == local.files

    for name, path in hidden.items():
        path.rename(name)
    assert campaign(*sweep, "--scheduler", address, out="swept_remotely").files == swept.files


def test_a_scheduler_that_does_not_answer_is_named(adcs, monkeypatch):
    monkeypatch.setattr("adcs_ros.campaigns.running.cluster.CONNECT_TIMEOUT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        status, _, stderr = adcs(*COMMAND, "--scheduler", address, "--out", "out")
    assert status == 1 and f"no Dask scheduler answers at {address}" in stderr
    assert not Path("out").exists()


def test_an_address_without_a_port_is_refused(adcs):
    status, _, stderr = adcs(*COMMAND, "--scheduler", "127.0.0.1")
    assert status == 2 and "tcp://HOST:8786" in stderr
