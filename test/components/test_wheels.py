"""Wheels, their friction, imbalance and motors, against conservation and closed forms."""

import numpy as np
import pytest
from builders import at, attitudes, drift, drive, model, run, vector, wheel
from hypothesis import given, settings
from hypothesis import strategies as st

from adcs_ros import load

TUMBLE = {"rate": [0.1, -0.2, 0.15]}
AXIS = st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda axis: np.linalg.norm(axis) > 0.1)


@settings(max_examples=15)
@given(st.lists(AXIS, min_size=4, max_size=4), st.floats(5, 30), st.sampled_from([0.01, 0.1, 0.37]))
def test_momentum_holds_while_wheels_on_any_axes_saturate_mid_step(axes, top, step):
    wheels = {f"rw{k}": wheel(axis, max_torque=0.3, max_speed=top) for k, axis in enumerate(axes)}
    result = run(model(**wheels), duration=8, step=step, initial=TUMBLE, faults=drive(rw0=1, rw1=-1, rw2=0.25, rw3=0))
    assert drift(result) < 1e-9
    assert result["rw0.velocity"][-1] == pytest.approx(top, rel=1e-4)
    assert np.abs(result["rw1.velocity"]).max() < top * (1 + 1e-4)
    assert np.abs(result["rw0.effort"]).max() == 0.3


def test_a_free_symmetric_body_precesses_at_eulers_rate():
    result = run(model([2, 2, 3]), duration=20, step=0.5, initial={"rate": [0.3, 0, 1]})
    assert result["wx"] + 1j * result["wy"] == pytest.approx(0.3 * np.exp(0.5j * result["t"]), abs=1e-9)
    assert np.ptp(result["kinetic_energy"]) < 1e-9


def test_the_bodys_inertia_includes_its_wheel():
    result = run(model([2, 3, 4], rw=wheel([0, 0, 1], 0.5)), duration=2, faults=drive(rw=0.1))
    assert result["wz"][-1] == pytest.approx(-0.2 / 3.5)
    assert result["rw.velocity"][-1] == pytest.approx(0.2 / 0.5 + 0.2 / 3.5)
    assert attitudes(result)[-1].as_rotvec() == pytest.approx([0, 0, -0.2 / 3.5])


def test_an_external_torque_adds_its_impulse_in_its_own_frame():
    torque = {"type": "external_torque", "torque": [0.1, 0, 0], "amplitude": [0, 0.2, 0], "frequency": 2, "phase": 0.5}
    result = run(model(push=torque | {"frame": "inertial"}), duration=5, step=0.1, initial=TUMBLE)
    t = result["t"]
    impulse = np.column_stack([0.1 * t, 0.1 * (np.cos(0.5) - np.cos(2 * t + 0.5)), 0 * t])
    assert vector(result, "H") - vector(result, "H")[0] == pytest.approx(impulse, abs=1e-9)


def test_viscous_friction_gives_an_exponential_decay():
    spinning = wheel([0, 0, 1], 0.5, initial_speed=100, friction={"viscous": 0.1})
    result = run(model([2, 3, 4], rw=spinning), duration=10, step=0.5)
    assert result["rw.velocity"] == pytest.approx(100 * np.exp(-0.1 * (1 / 0.5 + 1 / 3.5) * result["t"]), rel=1e-8)


def test_friction_stops_a_wheel_without_chatter_or_energy_gain():
    friction = {"coulomb": 0.02, "viscous": 1e-3, "static": 0.05, "breakaway_speed": 0.2}
    result = run(model(rw=wheel([1, 1, 0], initial_speed=2, friction=friction)), duration=10, step=0.05)
    speed = result["rw.velocity"]
    assert abs(speed[-1]) < 1e-6 and speed.min() > -1e-6
    assert np.diff(result["kinetic_energy"]).max() < 1e-14
    assert result["kinetic_energy"] + result["rw.heat"] == pytest.approx(result["kinetic_energy"][0], rel=1e-9)
    assert drift(result) < 1e-9


def test_a_wheel_driven_through_zero_speed_crosses_once():
    friction = {"coulomb": 0.02, "static": 0.05, "breakaway_speed": 0.2}
    result = run(model(rw=wheel([1, 0, 0], initial_speed=3, friction=friction)), duration=6, faults=drive(rw=-0.06))
    assert np.count_nonzero(np.diff(np.sign(result["rw.velocity"]))) == 1
    assert result["rw.loss"].min() >= 0


@pytest.mark.parametrize(
    ("imbalance", "moment"), [({"dynamic": 1e-5}, 1e-5), ({"static": 1e-4, "position": [0, 0, 0.3]}, 3e-5)]
)
def test_imbalance_shakes_the_body_at_the_wheels_speed_and_keeps_momentum_and_energy(imbalance, moment):
    spinning = wheel([0, 0, 1], 0.001, initial_speed=100, imbalance=imbalance)
    result = run(model([10, 10, 12], rw=spinning), duration=1, step=0.002)
    shake = result["torque.x"] + 1j * result["torque.y"]
    assert np.abs(shake) == pytest.approx(moment * 100**2, rel=1e-3)
    assert np.polyfit(result["t"], np.unwrap(np.angle(shake)), 1)[0] == pytest.approx(100, rel=1e-4)
    assert drift(result) < 1e-9
    assert np.ptp(result["kinetic_energy"]) < 1e-9


MOTORS = {"torque_constant": 0.05, "resistance": 2.0, "voltage": 12.0}


def test_back_emf_limits_the_speed_and_the_current_follows_the_torque():
    wheels = {"type": "wheel_triad", "inertia": 1e-3, "max_torque": 0.1, "motors": MOTORS}
    result = run(model(wheels=wheels), duration=20, step=0.05, faults=drive(rw1=0.1))
    assert result["rw1_motor.current"][at(result, 1)] == pytest.approx(2.0)
    assert result["rw1.velocity"][-1] == pytest.approx(12 / 0.05, rel=1e-6)
    assert result["rw1_motor.voltage"].max() == 12
    row = at(result, 1)
    assert result["wheels_supply.electrical_power"][row] == pytest.approx(0.1 * result["rw1.velocity"][row] + 8)


def test_the_energy_audit_closes_in_a_closed_loop_slew():
    friction = {"coulomb": 1e-3, "viscous": 1e-5, "static": 2e-3}
    wheels = {"type": "wheel_pyramid", "inertia": 0.01, "max_torque": 0.2, "motors": MOTORS, "friction": friction}
    controller = {"type": "quaternion_pd", "kp": 0.2, "kd": 0.6}
    result = run(
        model(wheels=wheels), duration=30, step=0.1, initial={"attitude": {"roll": 0.5}}, controller=controller
    )
    heat = sum(result[name] for name in result.columns if name.endswith(".heat"))
    supplied = result["wheels_supply.supplied"]
    assert supplied == pytest.approx(
        result["kinetic_energy"] - result["kinetic_energy"][0] + heat, abs=1e-8 * supplied.max()
    )
    assert result["kinetic_energy"].max() > 0.05 * supplied.max()
    assert result.metrics["electrical_energy"] == supplied[-1]


def test_a_motor_and_friction_joined_by_hand_equal_the_built_in_ones():
    friction = {"coulomb": 1e-3, "viscous": 1e-4}
    links = [["rw1.flange", "x_motor.flange", "x_drag.flange"], ["rw1.demand", "x_motor.demand"]]
    links += [["x_motor.p", "x_supply.p"], ["x_motor.n", "x_supply.n"]]
    by_hand = model(
        links=links,
        rw1=wheel([1, 0, 0], 1e-3, drive="external"),
        x_motor={"type": "dc_motor", "torque_constant": 0.05, "resistance": 2.0},
        x_supply={"type": "dc_supply", "voltage": 12},
        x_drag={"type": "friction", **friction},
    )
    built_in = model([1e3] * 3, wheels={"type": "wheel_triad", "inertia": 1e-3, "motors": MOTORS, "friction": friction})
    by_hand["components"]["body"]["inertia"] = [1e3] * 3
    speeds = [run(each, duration=5, step=0.1, faults=drive(rw1=0.1))["rw1.velocity"] for each in (by_hand, built_in)]
    assert speeds[0] == pytest.approx(speeds[1], abs=1e-7)


@pytest.mark.parametrize(
    ("array", "gram"),
    [
        ({"type": "wheel_triad"}, np.eye(3)),
        ({"type": "wheel_tetrahedron"}, np.eye(3) * 4 / 3),
        ({"type": "nasa_standard"}, np.eye(3) + 1 / 3),
        ({"type": "wheel_pyramid", "tilt": "30 deg", "count": 6}, np.diag([2.25, 2.25, 1.5])),
    ],
)
def test_standard_arrays_have_their_textbook_geometry(array, gram):
    craft = load({"model": model(wheels=array | {"inertia": 0.01}), "duration": 1}).craft
    axes = np.array([joint.axis for joint in craft.joints])
    assert axes.T @ axes == pytest.approx(gram, abs=1e-12)
