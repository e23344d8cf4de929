"""CMGs and dual wheels, against conservation and the papers' closed forms."""

import numpy as np
import pytest
from builders import at, drift, drive, model, run, vector
from hypothesis import given, settings
from hypothesis import strategies as st

TUMBLE = {"rate": [0.05, -0.1, 0.08]}
ANGLES = st.lists(st.floats(-3, 3), min_size=4, max_size=4)
SERVO = {"gimbal_drive": "servo", "gimbal_inertia": 0.02, "max_gimbal_torque": 0.3}


def one(**more):
    return {"type": "cmg", "gimbal_axis": [0, 0, 1], "spin_axis": [1, 0, 0], "momentum": 2.0, **more}


@settings(max_examples=20)
@given(ANGLES)
def test_a_pyramids_momentum_and_singularity_measure_are_the_papers(angles):
    result = run("kr1_cmg_roll", {"duration": 0.01, "parameters.cmgs.initial_angle": angles})
    (s1, s2, s3, s4), (c1, c2, c3, c4) = np.sin(angles), np.cos(angles)
    c, s = np.cos(np.radians(54.74)), np.sin(np.radians(54.74))
    momentum = [-c * s1 - c2 + c * s3 + c4, c1 - c * s2 - c3 + c * s4, s * (s1 + s2 + s3 + s4)]
    jacobian = np.array([[-c * c1, s2, c * c3, -s4], [-s1, -c * c2, s3, c * c4], [s * c1, s * c2, s * c3, s * c4]])
    assert vector(result, "H")[0] == pytest.approx(momentum, abs=1e-12)
    assert result["singularity"][0] ** 2 == pytest.approx(np.linalg.det(jacobian @ jacobian.T), abs=1e-12)


@pytest.mark.parametrize(
    "array",
    [
        {"type": "cmg_pyramid"},
        {"type": "cmg_roof", **SERVO},
        {"type": "cmg_pyramid", "count": 6, "rotor_drive": "torque", "inertia_difference": 0.01, **SERVO},
    ],
)
def test_momentum_holds_through_rate_and_angle_limits(array):
    limits = {"momentum": 1, "max_gimbal_rate": 0.5, "max_gimbal_angle": 1.0, "max_rotor_torque": 0.01}
    commands = drive(cmg1_gimbal=2, cmg2_gimbal=-0.3, cmg3_gimbal=0.1, cmg4_rotor=-50)
    result = run(model(cmgs=array | limits), duration=6, step=0.07, initial=TUMBLE, faults=commands)
    assert drift(result) < 1e-9
    # A servo is pushed a little off its command by the body's acceleration; the rate drive is not.
    slack = 5e-3 if "gimbal_drive" in array else 1e-9
    assert result["cmg1_gimbal.velocity"].max() == pytest.approx(0.5, rel=slack)
    assert result["cmg1_gimbal.position"].max() == pytest.approx(1.0, rel=slack)
    assert result["cmg4_rotor.effort"].min() == -0.01


def test_free_gimbals_and_rotors_keep_their_energy():
    free = {"gimbal_drive": "torque", "rotor_drive": "torque", "gimbal_inertia": 0.05, "inertia_difference": 0.03}
    cmgs = {"type": "cmg_pyramid", "momentum": 0.2, "speed": 10, **free}
    result = run(model(cmgs=cmgs), duration=20, step=0.1, initial=TUMBLE)
    assert np.ptp(result["cmg1_gimbal.position"]) > 1
    assert np.ptp(result["kinetic_energy"]) < 1e-9 * result["kinetic_energy"][0]


def test_the_servo_has_its_time_constant_and_its_torque_limit():
    def rates(command):
        unit = one(**SERVO, gimbal_lag=0.2)
        return run(model([1e9] * 3, cmg=unit), duration=0.5, faults=drive(cmg_gimbal=command))["cmg_gimbal.velocity"]

    times = np.arange(51) * 0.01
    assert rates(0.1) == pytest.approx(0.1 * (1 - np.exp(-times / 0.2)), abs=1e-7)
    assert rates(100) == pytest.approx(0.3 / 0.02 * times, abs=1e-5)


def test_a_weak_gimbal_is_overpowered_by_the_gyroscopic_load():
    result = run(model([1e6] * 3, cmg=one(**SERVO)), duration=0.1, initial={"rate": [0, 0.2, 0]})
    assert result["cmg_gimbal.velocity"][at(result, 0.02)] == pytest.approx((2 * 0.2 - 0.3) / 0.02 * 0.02, rel=1e-3)


def test_a_dual_wheel_stores_steyns_momentum_with_its_residual_coupling():
    pair = {"type": "dual_wheel", "axis": [1, 0, 0], "gimbal_axis": [0, 0, 1], "residual_momentum": 0.3}
    pair |= {"momentum": 1.5, "max_wheel_torque": 0.05, "max_gimbal_rate": "16 deg/s"}
    result = run(model([1e9] * 3, dw=pair), duration=6, step=0.1, faults=drive(dw_a_gimbal=1))
    angle, rate = result["dw_a_gimbal.position"], result["dw_a_gimbal.velocity"]
    assert (result["dw_b_gimbal.position"] == -angle).all()
    assert angle[-1] == pytest.approx(np.radians(75))
    assert (
        pytest.approx(np.array([0.3 * np.cos(angle), 3 * np.sin(angle), 0 * angle]), abs=1e-8)
        == vector(result, "momentum.").T
    )
    assert -result["torque.x"] == pytest.approx(-rate * 0.3 * np.sin(angle), abs=1e-8)
    assert -result["torque.y"] == pytest.approx(rate * 3 * np.cos(angle), abs=1e-8)


def test_a_dual_wheel_triad_keeps_momentum_in_both_modes_at_once():
    commands = drive(dwx_a_gimbal=0.2, dwy_a_rotor=0.05, dwy_b_rotor=-0.05, dwz_a_gimbal=-1, dwz_b_rotor=0.02)
    changes = {"duration": 10, "controller": "none", "initial": TUMBLE, "faults": commands}
    assert drift(run("dual_wheel_two_lost", changes)) < 1e-9
