"""The fused loop: engines, the compile cache, divergence, logging and metrics."""

import os
import stat
import subprocess
import sys

import casadi as ca
import numpy as np
import pytest
from builders import model, rows, run, wheel
from scipy.optimize import brentq

from adcs_ros import RunError, load, simulate
from adcs_ros.extend import MOUNT, Component, Controller
from adcs_ros.hosts import c_source, cache, compiled, fused, lanes
from adcs_ros.program.program import prepare
from adcs_ros.results import table

SOURCE = "int answer(void) { return 42; }"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ADCS_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiled, "_made", {})
    return tmp_path / "cache"


@pytest.mark.parametrize(("name", "duration"), [("kr1_cmg_3axis", 10), ("cmg_faults", 35), ("dual_wheel_slew", 40)])
def test_the_interpreter_gives_the_compiled_loops_results_to_the_bit(name, duration):
    scenario = load(name, {"duration": duration})
    fast, slow = fused.run(scenario), fused.run(scenario, compiled=False)
    assert (fast.engine, slow.engine) == ("compiled", "interpreter")
    assert (rows(fast) == rows(slow)).all() and fast.metrics == slow.metrics


def test_new_numbers_and_new_names_give_the_same_c():
    def source(changes):
        return c_source.source(prepare(load("cmg_faults", changes))[0])

    numbers = {"controller.kp": 1, "truth.body.inertia": [9, 9, 9], "parameters.cmgs.skew": 1, "step": 0.1}
    renamed = {"faults.drift_2": None, "faults.system": {"joint": "cmg4_gimbal", "offset": 1}, "description": "*/ boom"}
    assert source({}) == source(numbers | {"faults.weak_1.joint": "cmg2_rotor"}) == source(renamed)
    assert source({}) != source({"controller.limit": "clip"})


@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [
        ("CC", "no-such-compiler", "no C compiler"),
        ("CC", "false", "failed"),
        ("ADCS_CACHE_DIR", "/dev/null/x", "cache"),
    ],
)
def test_with_no_compiler_or_no_cache_it_says_so_and_interprets(folder, monkeypatch, variable, value, words):
    monkeypatch.setenv(variable, value)
    result = simulate("kr1_cmg_roll")
    (warning,) = result.warnings
    assert "interpreter" in warning and words in warning
    assert result.metrics["settling_time"] == 7.43


def test_the_cache_is_private_and_reused_and_a_corrupt_entry_is_rebuilt(folder):
    def answer():
        code = f"from adcs_ros.hosts import cache; print(cache.library({SOURCE!r}).answer())"
        return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True)

    assert [each.communicate(timeout=100)[0] for each in [answer() for _ in range(4)]] == ["42\n"] * 4
    (entry,) = folder.iterdir()
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    identity = entry.stat().st_ino, entry.read_bytes()
    assert answer().communicate(timeout=100)[0] == "42\n" and entry.stat().st_ino == identity[0]
    entry.write_bytes(identity[1][:5000])
    assert cache.library(SOURCE).answer() == 42
    assert [path.read_bytes() for path in folder.iterdir()] == [identity[1]]


def test_a_cache_that_others_can_write_to_is_not_used(folder):
    folder.mkdir()
    os.chmod(folder, 0o777)
    with pytest.raises(cache.Unavailable, match="others can write"):
        cache.library(SOURCE)


def test_a_diverging_run_stops_with_the_time_and_a_cause_and_keeps_its_telemetry():
    with pytest.raises(RunError, match=r"diverged at t = [\d.]+ s: .*gains are too high") as caught:
        simulate(load("pyramid_tilt", {"controller.kd": 5000}))
    result = caught.value.result
    assert 2 < len(result["t"]) < 100 and np.isfinite(result["wx"]).all()
    assert f"t = {result['t'][-1]:g} s" in result.failure and result.metrics["settling_time"] is None


def test_a_stiff_part_stops_the_run_rather_than_hanging_it():
    stiff = load("kr1_cmg_roll", {"parameters.cmgs.rotor_lag": 1e-12})
    assert "too stiff" in simulate(stiff, check=False).failure


class Root(Component):
    """A torque that has no value after the first second."""

    def equations(self, eq):
        eq.equal(eq.port("mount", MOUNT).torque, ca.vertcat(1e-3 * ca.sqrt(1.004 - eq.time), 0, 0))


@pytest.mark.parametrize(("method", "words"), [("rk4", "root of a negative number"), ("adaptive", "no finite value")])
def test_a_part_that_gives_no_number_is_not_blamed_on_the_gains_alone(method, words):
    keys = {"duration": 2, "environment": {"root": Root()}, "integrator": {"method": method}}
    failure = fused.run(load({"model": model(), **keys}), compiled=False).failure
    assert "diverged at t = 1 s" in failure and words in failure


def test_metrics_see_every_tick_whatever_is_logged_and_the_last_tick_is_logged():
    full, sparse = (simulate(load("kr1_rw_3axis", changes)) for changes in ({}, {"log_period": 7}))
    assert sparse.metrics == full.metrics and sparse.joints == full.joints
    assert list(sparse["t"]) == [*range(0, 60, 7), 60]
    assert (sparse["qx"][:-1] == full["qx"][::700]).all()


def test_metrics_equal_the_closed_forms_of_a_critically_damped_slew():
    def reaches(share):
        return brentq(lambda t: (1 + t) * np.exp(-t) - share, 0, 30)

    start, inertia, spin = 0.02, 10, 1e-4
    result = run(
        model([inertia, 19, 25], rw=wheel([1, 0, 0], spin)),
        duration=10,
        step=0.001,
        initial={"attitude": {"roll": start}},
        controller={"type": "quaternion_pd", "kp": 2, "kd": 2},
        metrics={"settling_band": start / 50, "steady_window": 2},
    )
    t = np.linspace(0, 10, 100001)
    expected = {
        "settling_time": reaches(0.02),
        "rise_time": reaches(0.1) - reaches(0.9),
        "rmse": start * np.sqrt(1.25 / 10),
        "steady_error": start * (10 * np.exp(-8) - 12 * np.exp(-10)) / 2,
        "steady_error_peak": start * 9 * np.exp(-8),
        "final_error": start * 11 * np.exp(-10),
        "effort": 2 * inertia * start / np.e,
        "peak_torque": inertia * start,
        "peak_rate": start / np.e,
        "peak_momentum": inertia * start / np.e,
        "peak_power": (inertia * start) ** 2 / spin * (t * (1 - t) * np.exp(-2 * t)).max(),
        "energy": (inertia * start / np.e) ** 2 / spin,
    }
    assert {name: result.metrics[name] for name in expected} == pytest.approx(expected, rel=0.02)


def test_rk4_converges_at_fourth_order_on_the_adaptive_result():
    def final(integrator):
        result = run(model(), duration=20, step=0.5, initial={"rate": [0.3, -0.5, 0.4]}, integrator=integrator)
        return result["wx", "wy", "wz", "qx"][-1]

    errors = [np.linalg.norm(final({"method": "rk4", "substeps": count}) - final({})) for count in (1, 2, 4)]
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx(16, rel=0.15)


def test_long_telemetry_moves_to_disk_and_reads_back_the_same(monkeypatch):
    scenario = load("kr1_rw_roll", {"duration": 200})
    in_memory = fused.run(scenario)
    monkeypatch.setattr(table, "_IN_MEMORY", 2_000_000)
    on_disk = fused.run(scenario)
    assert on_disk.table._file and not on_disk.table._blocks
    assert (rows(on_disk) == rows(in_memory)).all() and (on_disk.table["wx"] == in_memory.table["wx"]).all()


@pytest.mark.parametrize(("name", "duration"), [("cmg_faults", 50), ("agile_pyramid_slew", 30)])
def test_cases_that_share_registers_give_the_bits_that_they_give_alone(name, duration):
    count = compiled.processor()[0]
    cases = [load(name, {"duration": duration, "seed": k, "initial.rate": [0.01 * k, 0, 0]}) for k in range(count)]
    cases[0] = cases[0].changed({"initial.rate": [999.99, 0, 5]})
    for group in (cases, cases[1:]):
        for case, together in zip(group, lanes.run(group), strict=True):
            alone = fused.run(case)
            assert (together is None) == bool(alone.failure) == (case is cases[0])
            if together:
                assert (rows(together) == rows(alone)).all()
                assert (together.metrics, together.joints) == (alone.metrics, alone.joints)
    assert lanes.run([cases[1], cases[1].changed({"duration": 1})]) == [None, None]


class EveryOperation(Controller):
    def torque(self, tick, craft, state, target):
        x, y = 0.3 + state.rate[0], ca.sin(tick.time) - 0.05
        unary = [
            "sqrt",
            "exp",
            "expm1",
            "log",
            "log1p",
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "sinh",
            "cosh",
            "tanh",
            "asinh",
            "atanh",
            "erf",
        ]
        binary = [
            "power",
            "atan2",
            "fmod",
            "remainder",
            "copysign",
            "hypot",
            "fmin",
            "fmax",
            "lt",
            "le",
            "eq",
            "ne",
            "logic_and",
            "logic_or",
        ]
        values = [getattr(ca, name)(x) for name in unary] + [getattr(ca, name)(x, y) for name in binary]
        values += [ca.acosh(1 + x), ca.floor(y), ca.ceil(y), ca.sign(y), ca.fabs(y), x**2.5, 1 / x, ca.logic_not(y)]
        nan = ca.sqrt(-x)
        tick.report("all", ca.vertcat(*values, ca.fmin(nan, y), ca.fmax(y, nan), ca.if_else(y < ca.inf, y, nan)))
        zero = state.rate[1]
        ties = ca.vertcat(ca.fmin(zero, -zero), ca.fmax(-zero, zero), ca.fmax(-zero, 0), ca.fmin(0, -zero))
        tick.report("signs", ca.atan2(ties, -1))
        return ca.SX.zeros(3)


def test_every_operation_means_the_same_in_c_as_in_casadi():
    scenario = load({"model": model(), "duration": 7, "step": 0.1, "controller": EveryOperation()})
    expected = rows(fused.run(scenario, compiled=False))
    assert (rows(fused.run(scenario)) == expected).all() and (rows(lanes.run([scenario] * 2)[1]) == expected).all()
