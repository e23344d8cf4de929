"""No command loses a file, and a folder holds one whole set."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import adcs_ros
from adcs_ros.results import manifest
from adcs_ros.results.folder import ResultFolder
from adcs_ros.results.formats import write_summary

SHORT = "--set", "duration=0.1", "--no-report"
RUN = "run", "kr1_rw_roll", *SHORT
SWEEP = "--vary", "controller.braking_share=0.5,0.6", "--workers", 1, "--no-report"


@pytest.fixture(autouse=True)
def _interpreted(monkeypatch):
    monkeypatch.setenv("ADCS_COMPILE", "0")


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def save(folder, text, overwrite=True):
    with ResultFolder(Path(folder), ("a.csv", "b.csv", "summary.json"), overwrite, reading=()) as results:
        for name in ("a.csv", "b.csv"):
            (results.staging / name).write_text(text)
        write_summary(results.staging / "summary.json", {"text": text})


def test_a_sweep_into_the_folder_of_its_input_keeps_the_input_and_replaces_the_rest(adcs):
    adcs(*RUN, "--out", "mine")
    before = contents("mine")["scenario.yaml"]
    assert adcs("sweep", "mine/scenario.yaml", *SWEEP, "--out", "mine", "--force")[0] == 0
    assert contents("mine")["scenario.yaml"] == before
    assert set(contents("mine")) == {"scenario.yaml", "summary.json", "cases.csv", "traces.csv"}


def test_a_saved_scenario_runs_again_in_its_own_folder_and_a_change_is_saved_beside_it(adcs):
    adcs(*RUN, "--out", "mine")
    before, again = contents("mine"), ("run", "mine/scenario.yaml", "--no-report", "--out", "mine", "--force")
    assert adcs(*again)[0] == 0 and contents("mine") == before
    status, _, stderr = adcs(*again, "--set", "duration=0.2")
    assert status == 0 and "scenario-2.yaml" in stderr
    assert contents("mine")["scenario.yaml"] == before["scenario.yaml"]
    assert adcs_ros.load("mine/scenario-2.yaml").resolved()["duration"] == 0.2
    assert adcs(*again, "--set", "duration=0.3")[0] == 0
    assert adcs_ros.load("mine/scenario-2.yaml").resolved()["duration"] == 0.3


def test_python_keeps_the_file_that_its_scenario_came_from(tmp_path):
    adcs_ros.simulate(adcs_ros.load("kr1_rw_roll", {"duration": 0.1})).save(tmp_path, report=False)
    before = contents(tmp_path)["scenario.yaml"]
    longer = adcs_ros.simulate(adcs_ros.load(tmp_path / "scenario.yaml", {"duration": 0.2}))
    longer.save(tmp_path, report=False, overwrite=True)
    assert contents(tmp_path)["scenario.yaml"] == before


@pytest.mark.parametrize("over_results", [False, True])
@pytest.mark.parametrize(
    ("name", "status"),
    [("bag/log.db3", 0), ("report.html", 0), ("scenario.yaml", 0), ("telemetry.csv", 2), ("summary.json", 2)],
)
def test_a_users_file_with_one_of_our_names_is_kept(adcs, name, status, over_results):
    if over_results:
        adcs(*RUN, "--out", "p")
    mine = Path("p", name)
    mine.parent.mkdir(parents=True, exist_ok=True)
    mine.write_text("mine")
    assert adcs(*RUN, "--out", "p", "--force")[0] == status
    assert mine.read_text() == "mine"


def test_recording_over_a_users_bag_is_refused(adcs):
    Path("p/bag").mkdir(parents=True)
    Path("p/bag/log.db3").write_text("mine")
    status, _, stderr = adcs(*RUN, "--record", "--out", "p", "--force")
    assert status == 2 and "never replaced" in stderr and contents("p") == {"bag/log.db3": b"mine"}


def test_a_link_is_neither_followed_nor_replaced(tmp_path):
    save(tmp_path / "out", "old")
    (tmp_path / "out/a.csv").rename(tmp_path / "kept.csv")
    (tmp_path / "out/a.csv").symlink_to(tmp_path / "kept.csv")
    with pytest.raises(adcs_ros.InputError, match="never replaced"):
        save(tmp_path / "out", "new")


def test_a_list_of_files_cannot_name_one_outside_the_folder(tmp_path):
    save(tmp_path / "out", "old")
    (tmp_path / "other").write_text("old")
    manifest.record(tmp_path / "out/summary.json", {"../other": manifest.checksum(tmp_path / "other")})
    assert manifest.ours(tmp_path / "out") == ["summary.json"]


def test_a_recording_that_is_stopped_leaves_the_old_set_and_its_own_bag_apart(adcs):
    adcs(*RUN, "--record", "--out", "p")
    before = contents("p")
    with pytest.raises(KeyboardInterrupt), ResultFolder(Path("p"), ("bag",), True) as results:
        results.direct("bag").write_text("new")
        raise KeyboardInterrupt
    assert contents("p") == before | {"unfinished-bag": b"new"}


@pytest.mark.parametrize("failing", range(6))
def test_a_move_that_fails_leaves_the_old_set(tmp_path, monkeypatch, failing):
    save(tmp_path, "old")
    before, rename, calls = contents(tmp_path), Path.rename, iter(range(99))

    def unreliable(source, target):
        if next(calls) == failing:
            raise OSError(5, "Input/output error")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", unreliable)
    with pytest.raises(adcs_ros.RunError):
        save(tmp_path, "new")
    assert contents(tmp_path) == before


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("fatal", range(6))
def test_a_kill_between_two_moves_never_mixes_the_sets_and_the_next_command_finishes_them(tmp_path, fatal):
    save(tmp_path, "old")
    if (child := os.fork()) == 0:
        rename, calls = Path.rename, iter(range(99))
        Path.rename = lambda *paths: os._exit(0) if next(calls) == fatal else rename(*paths)
        try:
            save(tmp_path, "new")
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
    left = [path.read_text() for path in tmp_path.glob("*.csv")]
    assert len(set(left)) <= 1 and (len(left) == 2 or not (tmp_path / "summary.json").exists())
    with pytest.raises(adcs_ros.InputError, match="already holds"):
        save(tmp_path, "third", overwrite=False)
    after = contents(tmp_path)
    assert json.loads(after.pop("summary.json"))["text"] == "new" and after == {"a.csv": b"new", "b.csv": b"new"}


def test_the_next_run_clears_what_a_kill_left_but_not_the_work_of_a_live_one(adcs):
    code = (
        "import time; from adcs_ros.results.folder import ResultFolder\n"
        "with ResultFolder(None, ['telemetry.csv'], name='slew'): print(flush=True); time.sleep(100)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            Path("results/slew/.partial-notes").mkdir()
            adcs(*RUN)
            assert len(list(Path("results/slew").iterdir())) == 2
        finally:
            process.send_signal(signal.SIGKILL)
    adcs(*RUN)
    assert os.listdir("results/slew") == [".partial-notes"]


def test_old_results_are_read_once_and_again_only_if_they_are_touched_meanwhile(tmp_path, monkeypatch):
    save(tmp_path, "old")
    read, checksum, later = [], manifest.checksum, time.time_ns() + 10**10
    monkeypatch.setattr(manifest, "checksum", lambda entry: read.append(entry) or checksum(entry))
    monkeypatch.setattr(manifest.time, "time_ns", lambda: later)
    with ResultFolder(tmp_path, ("a.csv", "b.csv", "summary.json"), True, reading=()) as results:
        (results.staging / "b.csv").write_text("new")
        (tmp_path / "b.csv").write_text("edited")
    assert [entry.name for entry in read if entry.parent == tmp_path] == ["a.csv", "b.csv", "b.csv"]
    assert (tmp_path / "b.csv").read_text() == "edited" and (tmp_path / "b-2.csv").read_text() == "new"


def test_a_file_that_has_only_just_been_written_is_not_taken_on_trust(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").write_text("old")
    state, checksums = path.stat(), manifest.Checksums()
    monkeypatch.setattr(manifest.time, "time_ns", lambda: state.st_ctime_ns + 1000)
    monkeypatch.setattr(Path, "stat", lambda *_, **__: state)  # both writes fall in one tick of the disk's clock
    before = checksums(path)
    path.write_text("new")
    assert checksums(path) != before
