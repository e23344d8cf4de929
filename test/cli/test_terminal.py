"""Tables, mistakes in the arguments, odd terminals, `check`, `schema`, completion and `--strict`."""

import json
import os
import re
import select
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adcs_ros
from adcs_ros.cli import tables, terminal
from adcs_ros.scenario import files, keys, yaml_text
from adcs_ros.scenario.json_schema import json_schema

SHORT = "kr1_rw_roll", "--set", "duration=0.1", "--no-report"
NUMBERS = st.floats(-1e9, 1e9).map(lambda value: f"{value:.6g} N m")
WORDS = st.text("abc._ ", max_size=90)


@pytest.fixture(autouse=True)
def _interpreted(monkeypatch):
    monkeypatch.setenv("ADCS_COMPILE", "0")


def apart(folder, *words, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "adcs_ros", *words]
    return subprocess.run(
        command, cwd=folder, env=os.environ | environment, stdout=stdout, stderr=subprocess.PIPE, timeout=100
    )


@given(st.integers(1, 12), st.data())
def test_any_table_fits_and_keeps_every_number_whole(count, data):
    header = data.draw(st.lists(WORDS, min_size=count, max_size=count))
    rows = data.draw(st.lists(st.lists(NUMBERS | WORDS, min_size=count, max_size=count), max_size=3))
    lines = tables.lines(header, rows, 72)
    assert max(map(len, lines)) <= 72
    shown = " ".join(lines).split()
    assert all(cell.split()[0] in shown for row in rows for cell in row if cell.endswith("N m"))
    assert sum(line.count("a") for line in lines) >= sum(cell.count("a") for row in (header, *rows) for cell in row)


@pytest.mark.parametrize(
    "words",
    [
        ("list",),
        ("list", "kkt"),
        ("run", *SHORT),
        ("montecarlo", "kr1_montecarlo", "--cases", 3, "--workers", 1, "--set", "duration=0.2", "--no-report"),
    ],
)
def test_commands_print_within_72_columns(adcs, words):
    status, out, _ = adcs(*words)
    assert status == 0 and 60 < max(map(len, out.splitlines())) <= 72


@pytest.mark.parametrize(
    ("words", "mend"),
    [
        (["montecarl"], "did you mean 'montecarlo'"),
        (["mine.yaml"], "did you mean 'run mine.yaml'"),
        (["design", "envelop"], "did you mean 'envelope'"),
        (["run", "x", "--recrod"], "did you mean '--record'"),
        (["run", "-force", "x"], "did you mean '--force'"),
        (["run", "x", "--duration", "5"], "--set duration=VALUE"),
        (["run", "x", "controller.kp=2"], "--set controller.kp=2"),
        (["run", "x", "--set", "duration=5", "s"], "put quotes"),
        (["run", "x", "-o", "y"], "did you mean '--out'"),
        (["run", "x", "--overwrite"], "did you mean '--force'"),
        (["version"], "did you mean '--version'"),
        (["--strict", "run", "x"], "put --strict after the command"),
        (["replay", "x", "--strict"], "see `adcs replay --help`"),
        (["replay", "x", "rig.yaml"], "after --scenario"),
        (["sweep", "x", "--vary", "seed", "1", "2"], "--vary seed=A,B,C"),
        (["run"], "adcs run --help"),
    ],
)
def test_a_mistake_in_the_arguments_gets_a_suggestion(adcs, words, mend):
    status, _, err = adcs(*words)
    assert status == 2 and mend in err


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    done = apart(tmp_path, "run", *SHORT, "--set", "name=\u0394v", PYTHONIOENCODING="cp1252")
    assert (done.returncode, done.stderr) == (0, b"") and b"\\u0394v" in done.stdout


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("words", [("--version",), ("list", "--markdown")])
def test_output_to_a_full_disk_is_one_message(tmp_path, words):
    with open("/dev/full", "w") as full:
        done = apart(tmp_path, *words, stdout=full)
    assert done.returncode == 1 and re.fullmatch(rb"error: cannot write the output .*free some space\n", done.stderr)


@pytest.mark.parametrize(("limit", "status"), [("1 deg", 3), ("90 deg", 0)])
def test_strict_turns_an_unmet_requirement_into_a_status(adcs, limit, status):
    words = *SHORT, "--set", f"requirements={{final_error: {limit}}}"
    assert adcs("run", *words)[0] == 0
    assert adcs("run", *words, "--strict")[0] == status
    assert adcs("sweep", *words, "--vary", "seed=1,2", "--workers", 1, "--strict")[0] == status


def test_strict_says_when_it_has_nothing_to_check(adcs):
    warning = "--strict has checked nothing"
    assert warning not in adcs("run", *SHORT)[2]
    assert warning not in adcs("run", *SHORT, "--set", "requirements.final_error=90 deg", "--strict")[2]
    for command in (("run",), ("sweep", "--vary", "seed=1,2", "--case", 1)):
        status, _, err = adcs(*command, *SHORT, "--strict")
        assert status == 0 and warning in err and "requirements:" in err


@pytest.mark.parametrize(
    ("typed", "mend"),
    [("whel", "'reaction_wheel', 'wheel_pyramid'"), ("MEKF", "mean 'mekf'?"), ("zzz", "`adcs list` shows every name")],
)
def test_list_suggests_only_the_names_that_are_near(adcs, typed, mend):
    status, _, err = adcs("list", typed)
    assert status == 2 and mend in err and "gsr" not in err


@pytest.mark.parametrize("after", [0.0, 1000.0])
def test_a_terminal_gets_the_label_at_once_and_the_bar_only_if_the_work_lasts(monkeypatch, capsys, after):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(terminal, "_BAR_AFTER", after)
    monkeypatch.setenv("TERM", "xterm")
    with terminal.progress("[b]slew\n" + "far " * 3) as progress:
        assert capsys.readouterr().err.split() == ["[b]slew", "far", "far", "far", "..."]
        progress(0.5)
    assert ("50%" in capsys.readouterr().err) == (after == 0)


def test_check_reads_every_file_names_each_fault_and_writes_nothing(adcs):
    Path("loose.yaml").write_text(
        "components: {body: {type: rigid_body, inertia: [1, 1, 1]}, w: {type: wheel_triad, inertia: 0.01}}"
    )
    Path("no_orbit.yaml").write_text("{model: kr1_rw, duration: 1, target: {type: nadir}}")
    Path("study.yaml").write_text("{scenario: kr1_rw_roll, vary: {duration: [1, 2, -3]}}")
    Path("draws.yaml").write_text("{model: kr1_rw, duration: 1, dispersions: {other: {a: {key: stepp, sigma: 1}}}}")
    before = sorted(os.listdir())
    status, out, err = adcs("check", *before, "kr1_rw_roll", "cubesat_3u", "cmg_vs_wheels")
    assert status == 2 and sorted(os.listdir()) == before
    assert [line.split()[-1] for line in out.splitlines()] == ["scenario", "model", "study"]
    errors = err.splitlines()
    assert len(errors) == 4
    assert all(word in line for word, line in zip(("stepp", "connections", "orbit", "duration"), errors, strict=True))


@pytest.mark.parametrize("change", ["testbed.joints.rw9.name=a", "log.joints.rw9.velocity.scale=2", "log.rate.unit=kg"])
def test_check_finds_what_only_a_testbed_or_a_replay_would_refuse(adcs, change):
    status, _, err = adcs("check", "kr1_rw_roll", "--set", change)
    assert status == 2 and ".".join(change.split(".")[:2]) in err


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft7Validator.check_schema(json_schema())
    return jsonschema.Draft7Validator(json_schema())


def test_the_schema_takes_every_shipped_and_saved_file(adcs, validator):
    assert json.loads(adcs("schema")[1]) == validator.schema
    for path in (*files.shipped_files("scenario").values(), *files.shipped_files("model").values()):
        validator.validate(yaml_text.read(path))
    for name in ("cubesat_day", "imager_targets", "kr1_montecarlo"):
        validator.validate(yaml_text.parse(adcs_ros.load(name).to_yaml()))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("durations", 1),
        ("duration", -1),
        ("controller.type", "pdi"),
        ("controller.kk", 1),
        ("initial.rate", [1, 2]),
        ("target.attitude.rol", 1),
        ("integrator.method", "euler"),
        ("sensors.gyro", {"type": "gyro", "boresight": [0, 0, 1]}),
        ("model", {"components": {"body": {"type": "rigid_body"}}}),
    ],
)
def test_the_schema_finds_a_mistake_with_or_without_the_ros_header(validator, key, value):
    data = keys.replaced(keys.from_parameter_file(yaml_text.read(files.find("scenario", "kr1_rw_roll"))), key, value)
    assert not validator.is_valid(data) and not validator.is_valid(keys.with_header(data))


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_bash_completes_commands_options_and_shipped_names(adcs):
    script = f'adcs() {{ "{sys.executable}" -m adcs_ros "$@"; }}\n{adcs("completion", "bash")[1]}\n'
    for line in ("adcs mont", "adcs run x --no-", "adcs design envelope kr1_rw_r"):
        script += f'COMP_LINE="{line}" COMP_POINT={len(line)} _python_argcomplete adcs; echo ${{COMPREPLY[@]}}\n'
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=100)
    assert done.stdout.split() == ["montecarlo", "--no-report", "kr1_rw_roll"]


@pytest.mark.skipif(not shutil.which("fish"), reason="needs fish")
def test_fish_completes(adcs, tmp_path):
    script = f"function adcs; '{sys.executable}' -m adcs_ros $argv; end\n{adcs('completion', 'fish')[1]}\n"
    command = ["fish", "--no-config", "-c", script + "complete -C 'adcs mont'"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"HOME": str(tmp_path)}, timeout=100)
    assert done.stdout.split()[:1] == [b"montecarlo"]


@pytest.mark.skipif(not shutil.which("zsh"), reason="needs zsh")
def test_zsh_completes(adcs):
    Path("start.zsh").write_text(
        f'adcs() {{ "{sys.executable}" -m adcs_ros "$@"; }}\nautoload -U compinit; compinit -u -D\n'
        f'eval "$(adcs completion zsh)"\necho ready\n'
    )
    ours, theirs = os.openpty()  # it completes only at a terminal
    with subprocess.Popen(["zsh", "-f", "-i"], stdin=theirs, stdout=theirs, start_new_session=True) as shell:
        try:
            for typed, wanted in ((b". ./start.zsh\n", b"ready"), (b"adcs mont\t", b"ecarlo")):
                os.write(ours, typed)
                shown = b""
                while wanted not in shown:
                    assert select.select([ours], [], [], 100)[0], shown
                    shown += os.read(ours, 4096)
        finally:
            shell.kill()
            os.close(ours)
            os.close(theirs)


def test_a_further_table_is_left_out_only_if_it_is_empty():
    header, row = ["name", "value", "note"], ["x" * 10, "1" * 15]
    assert "note" not in "".join(tables.lines(header, [[*row, ""]], 30))
    assert "best" in "".join(tables.lines(header, [[*row, "best"]], 30))
