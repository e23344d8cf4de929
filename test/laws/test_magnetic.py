"""Magnetic laws, and the two shipped missions."""

import numpy as np
import pytest
from builders import CIRCULAR, at, attitudes, model, run, vector

from adcs_ros import simulate
from adcs_ros.components.orbit.base import Orbit

COILS = {"type": "magnetorquer_triad", "max_dipole": 1e3}
KEYS = {
    "duration": 1,
    "orbit": CIRCULAR,
    "sensors": {"field": {"type": "magnetometer", "noise": 1e-15, "period": 0.02}},
}


def across_field(result, value):
    field = attitudes(result)[-1].inv().apply(Orbit.parse(CIRCULAR).field(result["t"][-1:])[0])
    return value - field * (value @ field) / (field @ field)


def test_b_dot_damps_the_rate_across_the_field():
    result = run(
        model(coils=COILS), initial={"rate": [0.3, -0.2, 0.1]}, magnetic={"type": "b_dot", "damping": 0.01}, **KEYS
    )
    assert vector(result, "torque.")[-1] == pytest.approx(
        -0.01 * across_field(result, vector(result, "w")[-1]), abs=5e-5
    )


def test_dumping_drains_the_momentum_across_the_field_and_the_body_does_not_feel_it():
    wheels = {"type": "wheel_triad", "inertia": 0.01, "initial_speed": [100, -50, 20]}
    laws = {
        "magnetic": {"type": "momentum_dumping", "gain": 0.01},
        "controller": {"type": "quaternion_pd", "kp": 1, "kd": 2},
    }
    result = run(model(coils=COILS, wheels=wheels), **laws, **KEYS)
    stored = vector(result, "momentum.")
    assert (stored[-1] - stored[-2]) / 0.01 == pytest.approx(-0.01 * across_field(result, stored[-1]), abs=1e-5)
    assert result["error"].max() < 1e-6


def test_the_cubesat_detumbles_and_holds_nadir_for_a_day_with_bounded_momentum():
    result = simulate("cubesat_day")
    day = result["t"] >= result["t"][-1] - 86400
    assert result.unmet == [] and result["detumbled"][day].all()
    assert np.degrees(result["error"][day].max()) < 1
    assert np.linalg.norm(vector(result, "momentum."), axis=1)[day].max() < 0.15 * 1.6e-5 * 200 * np.pi
    undumped = simulate(result.scenario.changed({"magnetic.gain": 1e-12, "duration": "12 h"}))
    stored = [np.linalg.norm(vector(each, "momentum.")[720:4320], axis=1).mean() for each in (result, undumped)]
    assert stored[1] > 2 * stored[0]


def test_the_imager_holds_each_site_though_it_loses_a_cmg():
    result = run("imager_targets")
    for leaves in (70, 130, 190, 250, 300):
        held = slice(at(result, leaves - 25), at(result, leaves))
        assert np.degrees(result["error"][held].max()) < 0.01 and np.degrees(result["site_elevation"][held].min()) > 45
    assert [name for name, facts in result.joints.items() if facts["detected_at"]] == ["cmg2_gimbal"]
    assert not result["cmg2_gimbal.command"][at(result, 131) :].any()
