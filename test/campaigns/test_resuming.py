import contextlib
import os
import shutil
import signal
import sqlite3
from pathlib import Path

import psutil
import pytest

UNRULY = "--set", "controller.type=unruly:Unruly", "--set", "dispersions.other.gain={key: controller.kp, sigma: 1 %}"
COMMAND = ("montecarlo", "slew.yaml", "--cases", 60, *UNRULY)
FOLDER = Path("results/slew-montecarlo")


def journalled():
    """The cases that a kill would leave, read from a copy, as the journal is locked."""
    with contextlib.suppress(OSError, sqlite3.Error):
        shutil.rmtree("copy", ignore_errors=True)
        with contextlib.closing(sqlite3.connect(shutil.copytree(FOLDER, Path("copy")) / "journal.sqlite")) as copy:
            return copy.execute("SELECT count(*) FROM cases").fetchone()[0]
    return 0


def ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_campaign_resumes_to_the_same_files(adcs, campaign, start, until, how):
    whole, gate = campaign(*COMMAND), Path("gate").absolute()
    process = start("adcs_ros", *COMMAND, "--no-report", "--workers", 2, GATE=str(gate))
    until(lambda: gate.is_symlink() and journalled())
    assert "is running" in adcs(*COMMAND, "--out", FOLDER, "--force")[2]
    workers = psutil.Process(process.pid).children()
    (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)  # Ctrl-C reaches the workers too
    assert process.wait(60) == (130 if how == signal.SIGINT else -how)
    assert "Traceback" not in process.log.read_text()
    until(lambda: all(map(ended, workers)))
    assert not (FOLDER / "summary.json").exists()

    status, _, stderr = adcs(*COMMAND, "--set", "controller.kp=5", "--out", FOLDER)
    assert status == 2 and "another campaign" in stderr
    kept = journalled()
    status, _, stderr = adcs(*COMMAND, "--no-report")
    assert status == 0 and 0 < kept < 60
    assert f"{kept} of 60 cases are done" in stderr and f"running {60 - kept} cases" in stderr
    assert {path.name: path.read_bytes() for path in FOLDER.iterdir()} == whole.files


def test_a_file_that_is_no_journal_is_left_alone(adcs, campaign):
    Path("out").mkdir()
    Path("out/journal.sqlite").write_text("not a database " * 100)
    status, _, stderr = adcs(*COMMAND, "--out", "out")
    assert status == 2 and "damaged" in stderr
    assert Path("out/journal.sqlite").read_text() == "not a database " * 100
    assert len(campaign(*COMMAND, "--force").cases) == 60
    assert Path("out/journal.sqlite").read_text() == "not a database " * 100
    assert [path.name for path in Path("out").glob("journal*")] == ["journal.sqlite"]


def test_finished_results_are_not_overwritten_unasked(adcs, campaign):
    before = campaign(*COMMAND).files
    status, _, stderr = adcs(*COMMAND, "--seed", 2, "--out", "out")
    assert status == 2 and "--force" in stderr
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == before
