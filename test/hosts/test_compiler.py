"""Other compilers, other systems, and the two levels of optimisation."""

import importlib.util
import shlex
import sys

import pytest
from builders import rows

from adcs_ros import load, simulate
from adcs_ros.hosts import c_source, compiled, compiler, fused, lanes, machine, routines
from adcs_ros.program.program import prepare

needs_zig = pytest.mark.skipif(not importlib.util.find_spec("ziglang"), reason="the extra `compiler` is not installed")


@pytest.fixture(autouse=True)
def nothing_built(monkeypatch):
    monkeypatch.setattr(compiled, "_made", {})
    monkeypatch.delenv("CC", raising=False)


def test_a_loop_is_optimised_once_enough_is_asked_of_it_and_keeps_its_bits():
    scenario = load("kr1_cmg_roll")
    program, first = prepare(scenario)[0], fused.run(scenario)
    assert not compiled.Compiled.of(program, ticks=0).optimised
    assert compiled.Compiled.of(program, ticks=compiled.WORTH_OPTIMISING - scenario.settings.ticks).optimised
    assert (rows(fused.run(scenario)) == rows(first)).all()


def test_errors_that_are_not_utf_8_are_shown_and_the_run_goes_on(tmp_path, monkeypatch):
    script = tmp_path / "cc.py"
    script.write_text(r"import sys; sys.stderr.buffer.write(b'erreur: d\xe9j\xe0 \x1b[31mvu'); sys.exit(1)")
    monkeypatch.setenv("CC", shlex.join([sys.executable, str(script)]))
    (warning,) = simulate("kr1_cmg_roll").warnings
    assert "interpreter" in warning and "erreur: d" in warning and "\x1b" not in warning


def test_with_no_compiler_the_run_names_the_command_that_brings_one(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "ziglang", None)
    (warning,) = simulate("kr1_cmg_roll").warnings
    assert 'pip install "adcs_ros[compiler]"' in warning


def test_a_node_runs_its_stages_compiled_after_new_numbers_too(monkeypatch):
    scenario = load("kr1_cmg_roll")
    changed = scenario.changed({"controller.k": 3})
    fast, slow = machine.Machine(scenario), machine.Machine(changed)
    assert routines.compile_runs(fast, ("sense", "estimator", "controller")) == []
    fast.configure(changed)
    slow.run("sense", "estimator", "controller")
    monkeypatch.delattr(machine, "bind")
    monkeypatch.delattr(routines, "bind")
    fast.run("sense", "estimator", "controller")
    assert fast["torque"].any() and (fast.bus == slow.bus).all()


@needs_zig
@pytest.mark.slow
@pytest.mark.parametrize("worth", [0, 10**9], ids=["optimised", "unoptimised"])
def test_zig_gives_the_interpreters_bits_alone_and_in_lanes(monkeypatch, worth):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(compiled, "WORTH_OPTIMISING", worth)
    assert "ziglang" in compiler.command()
    changes = {"duration": 35, "sensors.gyro": {"type": "gyro", "noise": 1e-5}}
    scenario = load("cmg_faults", changes)
    expected, alone = rows(fused.run(scenario, compiled=False)), fused.run(scenario)
    assert alone.engine == "compiled" and (rows(alone) == expected).all()
    assert (rows(lanes.run([scenario] * 2)[1]) == expected).all()


@needs_zig
@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "width", "flags", "magic"),
    [("x86_64-windows-gnu", 4, ["-mavx2"], b"\x64\x86"), ("aarch64-macos", 2, [], b"\xcf\xfa\xed\xfe")],
    ids=["Windows", "macOS"],
)
def test_the_loop_cross_compiles_to_an_object(monkeypatch, tmp_path, target, width, flags, magic):
    """It is not linked, since zig would first build that system's C library, which takes minutes."""
    monkeypatch.setenv("PATH", "")
    source = c_source.source(prepare(load("kr1_cmg_roll"))[0], width)
    words = [word for word in compiler.command() if word != "-shared"]
    binary = compiler.build(source, [*words, "-c", "-target", target, *flags], tmp_path).read_bytes()
    assert binary.startswith(magic) and b"run\0" in binary
