"""Plans against published optima and closed forms, and as they are flown."""

import json
import math
import re
import shlex
import signal
from pathlib import Path

import numpy as np
import pytest
from builders import CIRCULAR, attitudes, model

import adcs_ros
from adcs_ros import InputError, RunError, load, plan, simulate
from adcs_ros.export.flight.c_files import FlightCode
from adcs_ros.export.flight.folder import open_flight, write_flight
from adcs_ros.hosts import lanes

PAGE = (Path(__file__).parents[3] / "docs/plans.md").read_text()
QUICK = {"intervals": 20, "starts": 1}


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("ADCS_COMPILE", "0")


def torqued(inertia=(1, 1, 1), torque=1, roll=90, **keys):
    craft = model(list(inertia), ideal={"type": "torquer", "max_torque": [torque] * 3})
    return load({"model": craft, "duration": 1, "target": {"attitude": {"roll": f"{roll} deg"}}, **keys})


def flown(found):
    result = simulate(found.scenario)
    assert result.metrics["settling_time"] == pytest.approx(found.duration, rel=0.05)
    return result


@pytest.mark.parametrize(
    ("inertia", "torque", "roll", "published"), [((1, 1, 1), 1, 180, 3.2431), ((5621, 4547, 2364), 50, 150, 28.6304)]
)
def test_it_meets_the_published_optima(inertia, torque, roll, published):
    found = plan(torqued(inertia, torque, roll), starts=3)
    assert found.duration == pytest.approx(published, rel=1e-3)
    assert np.abs(found.rate[:, 1:]).max() > 0.1 * np.abs(found.rate[:, 0]).max()
    flown(found)


def test_one_axis_is_bang_bang_within_the_reserve_and_excluded_joints_stay_idle():
    found = plan(torqued(steering={"exclude": ["ideal_y", "ideal_z"]}), reserve=0.2, **QUICK)
    assert found.duration == pytest.approx(2 * math.sqrt(math.pi / 2 / 0.8), rel=1e-3)
    assert list(found.commands) == ["ideal_x"] and not flown(found)["ideal_y.command"].any()


def test_least_energy_is_the_cubic_and_takes_the_required_time():
    found = plan(torqued(requirements={"settling_time": 6}), "energy", starts=1)
    assert found.duration == pytest.approx(6) and not found.unmet
    assert found.squared_torque == pytest.approx(12 * (math.pi / 2) ** 2 / 6**3, rel=1e-3)
    flown(found)


def test_cones_and_a_top_rate_hold_on_every_tick():
    source = np.array([0, -1, 1]) / math.sqrt(2)
    cones = {"keep_out": [([0, 0, 1], source.tolist(), "20 deg")], "keep_in": [([1, 0, 0], [1, 0, 0], "25 deg")]}
    result = flown(plan(torqued(), max_rate=0.6, intervals=20, starts=2, **cones))
    turned = attitudes(result)
    assert 20 <= np.degrees(np.arccos(turned.apply([0, 0, 1]) @ source)).min() < 20.5
    assert np.degrees(np.arccos(turned.apply([1, 0, 0])[:, 0].min())) <= 25
    assert 0.59 < result.metrics["peak_rate"] <= 0.6


def test_motor_driven_wheels_go_from_a_tumble_to_nadir_within_their_voltage_despite_a_delay():
    keys = {"model": "cubesat_3u", "duration": 1, "step": 0.02, "delay": 0.04, "orbit": CIRCULAR, "target": "nadir"}
    scenario = load(keys | {"initial": {"rate": [0.05, 0, 0.02]}}, {"model.components.wheels.motors.voltage": 2.0})
    found = plan(scenario, **QUICK)
    result = flown(found)
    voltages = result[tuple(name for name in result.columns if name.endswith("motor.voltage"))]
    assert np.abs(voltages).max() > 1.9 and result["plan_error"].max() < math.radians(0.3)


@pytest.mark.parametrize(
    ("scenario", "asked", "named"),
    [
        ({}, {"minimise": "energy", "duration": 1}, "the duration"),
        ({}, {"keep_out": [([0, 0, 1], [0, -1, 0], 0.3)]}, "the target itself breaks keep-out cone 1"),
        ({"initial": {"rate": [0.5, 0, 0]}}, {"max_rate": 0.2}, "the start itself breaks the top body rate"),
        ({"truth": {"body": {"inertia": [1.5] * 3}}}, {}, "does not fly.*--reserve"),
    ],
)
def test_a_plan_that_cannot_be_had_names_what_is_in_the_way(scenario, asked, named):
    with pytest.raises(RunError, match=named):
        plan(torqued(**scenario), **asked, **QUICK)


def test_a_target_rate_that_the_wheels_cannot_hold_saves_nothing(adcs, tmp_path):
    changes = "--set", "target.rate=[0.4,0,0]", "--set", "controller=none"
    status, _, error = adcs("plan", "kr1_rw_roll", *changes, "--starts", 1, "--intervals", 10, "--out", "out")
    assert status == 1 and "speed limit" in error and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("cubesat_commissioning", "--mode"),
        ("slosh_slew", "thrusters"),
        ("kr1_rw_roll --duration 30", "--duration: it has no effect"),
        ("kr1_rw_roll --reserve 1", "--reserve: 1 is out of range"),
        ("kr1_rw_roll --keep-out [0,0,1] moon 3deg", "--keep-out: 'moon' is no direction"),
        ("kr1_rw_roll --keep-out [0,0,1] null 3deg", "--keep-out: None is no direction"),
        ("kr1_rw_roll --keep-out [0,0,1] sun 3deg", "orbit"),
        ("kr1_rw_roll --set target.attitude={}", "no slew"),
    ],
)
def test_what_cannot_be_planned_is_refused(adcs, words, said):
    status, _, error = adcs("plan", *words.split())
    assert status == 2 and said in error


def test_the_plan_s_gains_hold_the_target_if_the_scenario_s_own_controller_does_not():
    unstable = {"type": "quaternion_pd", "kp": 50, "kd": 0.001}
    found = plan(torqued(controller=unstable, duration=20, step=0.02, delay=0.04), reserve=0.1, **QUICK)
    assert found.feedback["settling_time"] is None and found.scenario.settings.controller.hold is None
    assert any("the plan's gains hold the target" in text for text in found.warnings)
    flown(found)


def test_ctrl_c_keeps_the_best_plan_so_far():
    found = plan(torqued(roll=180), progress=lambda share: signal.raise_signal(signal.SIGINT))
    assert found.interrupted and len(found.times) == 21 and found.duration < 3.6
    flown(found)


def test_a_saved_plan_is_planned_afresh_and_a_broken_table_is_refused():
    first = plan(torqued(), **QUICK)
    again = plan(first.scenario, **QUICK)
    assert again.duration == first.duration and again.scenario.settings.controller.hold is None
    with pytest.raises(InputError, match=r"steering\.table"):
        first.scenario.changed({"steering.table": [1.0, 2.0]})


@pytest.mark.slow
def test_a_flexible_mode_is_left_with_no_more_swing_than_is_allowed():
    mode = {"type": "flexible_mode", "frequency": 4, "rotation": [0.5, 0, 0]}
    craft = model([1, 1, 1], ideal={"type": "torquer", "max_torque": [1, 1, 1]}, bending=mode)
    found = plan(torqued(model=craft, steering={"exclude": ["ideal_y", "ideal_z"]}), ringing="0.05 deg", starts=2)
    free = {"controller.kp": 0, "controller.kd": 0, "duration": 3 * found.duration, "step": 0.002}
    result = simulate(found.scenario.changed(free))
    assert np.degrees(np.ptp(result["roll"][result["t"] > found.duration])) / 2 == pytest.approx(0.05, rel=0.1)


@pytest.mark.slow
def test_hinged_wings_are_left_with_no_more_swing_than_is_allowed():
    slew = load({"model": "two_wings", "duration": 1, "step": 0.02, "target": {"attitude": {"pitch": "20 deg"}}})
    found = plan(slew, ringing="0.02 deg", **QUICK)
    flown(found)
    result = simulate(found.scenario.changed({"controller.kp": 0, "controller.kd": 0, "duration": found.duration + 2}))
    assert np.degrees(np.ptp(result["pitch"][result["t"] > found.duration])) / 2 == pytest.approx(0.02, rel=0.1)


@pytest.mark.slow
def test_dual_wheels_slew_within_their_gimbals_rate_and_travel():
    keys = {"model": "imager_dual_wheel", "duration": 1, "step": 0.1, "steering": {"type": "dual_wheel"}}
    result = flown(plan(load(keys | {"target": {"attitude": {"roll": "20 deg"}}}), **QUICK))
    gimbals = [name.removesuffix(".position") for name in result.columns if name.endswith("gimbal.position")]
    assert 70 < max(np.degrees(np.abs(result[f"{name}.position"])).max() for name in gimbals) <= 75.01
    assert 15.9 < max(np.degrees(np.abs(result[f"{name}.velocity"])).max() for name in gimbals) <= 16.01


@pytest.mark.slow
def test_gimbals_follow_the_plan_and_every_host_agrees(adcs, tmp_path, monkeypatch):
    found = plan(load("kr1_cmg_roll", {"duration": 1, "step": 0.02}), **QUICK)
    result, (name, rates) = flown(found), next(iter(found.commands.items()))
    angles = np.interp(found.times[1:], result["t"], result[f"{name}.position"])
    np.testing.assert_allclose(angles, np.cumsum(rates * np.diff(found.times)), atol=0.01)
    monkeypatch.delenv("ADCS_COMPILE")
    (tmp_path / "planned.yaml").write_text(found.scenario.to_yaml())
    assert adcs("run", "planned.yaml", "--record", "--no-report", "--out", "run")[0] == 0
    assert adcs("replay", "run/bag", "--no-report", "--out", "replayed")[0] == 0
    assert json.loads((tmp_path / "replayed/summary.json").read_text())["commands_equal"]
    (tmp_path / "c").mkdir()
    write_flight(FlightCode(found.scenario), tmp_path / "c")
    later = found.scenario.changed({"controller.start": 0.5})
    for scenario, outcome in zip((found.scenario, later), lanes.run([found.scenario, later]), strict=True):
        assert outcome.metrics == simulate(scenario).metrics
    for other in (simulate(found.scenario), adcs_ros.Result(open_flight(tmp_path / "c", found.scenario).fly())):
        np.testing.assert_array_equal(other[result.columns], result[result.columns])


@pytest.mark.slow
def test_the_manual(adcs, tmp_path):
    for line in re.search(r"```sh\n(.*?)```", PAGE, re.DOTALL)[1].splitlines():
        assert adcs(*shlex.split(line)[1:])[0] == 0
    planned, run = (json.loads((tmp_path / name / "summary.json").read_text()) for name in ("quickest", "flown"))
    assert planned["duration"] == pytest.approx(20.98, abs=0.01)
    assert planned["feedback"]["settling_time"] == pytest.approx(32.1, abs=0.1)
    assert run["metrics"]["settling_time"] == pytest.approx(planned["duration"], rel=0.05)
    assert "own law" in (tmp_path / "quickest/report.html").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert names["result"].metrics["min_singularity"] >= 0.8
