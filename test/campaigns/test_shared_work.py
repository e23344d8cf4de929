"""The cases of a campaign share work, and are still checked as each would be alone."""

import contextlib
import math
from collections import Counter

import casadi as ca
import numpy as np
import pytest

from adcs_ros import InputError, load
from adcs_ros.acausal.value_checks import StartCheck
from adcs_ros.campaigns.montecarlo.plan import MonteCarlo
from adcs_ros.campaigns.plan import Record
from adcs_ros.campaigns.running.journal import decode, encode
from adcs_ros.laws.control.base import Controller
from adcs_ros.program.program import prepare, prepare_together
from adcs_ros.results.formats import write_rows
from adcs_ros.schema import Value, scalar
from adcs_ros.schema.readers import Matrix3


class Fussy(Controller):
    gain: Value = scalar("", "Of nothing.", 1.0)

    def check(self, craft, step):
        if self.gain > 1.5:
            raise InputError("too keen", "gain")
        if craft.joints[0].max_effort < 0.05:
            raise InputError("too weak a wheel")
        if craft.sensors["gyro"].noise > 1.5e-4:
            raise InputError("too noisy a gyro")

    def torque(self, tick, craft, state, target):
        return -self.gain * state.rate


def craft(**keys):
    parts = {
        "body": {"type": "rigid_body", "inertia": [[1, 0.3, 0], [0.3, 2, 0.1], [0, 0.1, 2.5]]},
        "wheels": {"type": "wheel_pyramid", "inertia": 0.1, "max_torque": 0.1},
    }
    model = {"components": parts, "connections": [["body.mount", "wheels.mount"]]}
    return load({"model": model, "duration": 1, "sensors": {"gyro": {"type": "gyro", "noise": 1e-4}}} | keys)


def fate(scenario):
    """The numbers that it would fly, or the words that refuse it."""
    if isinstance(scenario, InputError):
        return scenario.key, scenario.problem
    program, numbers = prepare(scenario)
    return program, numbers.tobytes()


@pytest.mark.parametrize(
    ("key", "low", "high", "words"),
    [
        ("controller.gain", 1, 2, "too keen"),
        ("parameters.rw1.max_torque", 0.01, 0.1, "too weak a wheel"),
        ("model.parameters.rw1.max_torque", 0.01, 0.1, "too weak a wheel"),
        ("parameters.rw1.inertia", 0.1, 2, "the rotors have more inertia"),
        ("sensors.gyro.noise", 1e-4, 2e-4, "too noisy a gyro"),
        ("truth.rw1.inertia", 0.1, 2, "the rotors have more inertia"),
        ("truth.rw2.max_torque", -0.1, 0.1, "is out of range"),
    ],
)
def test_a_case_is_refused_or_flown_just_as_it_is_alone(key, low, high, words):
    other = {"it": {"key": key, "low": low, "high": high}}
    dispersions = {"inertia": {"sigma": 0.1}, "misalignment": {"sigma": "2 deg"}, "other": other}
    plan = MonteCarlo(craft(controller=f"{__name__}:Fussy", dispersions=dispersions), 12)
    refused = Counter()
    for number in range(1, 13):
        found = fate(plan.case(number).scenario)
        assert found == fate(plan.case(number, alone=True).scenario)
        refused[words in str(found[1])] += 1
    assert refused[True] and refused[False]


def test_cases_prepared_together_have_the_numbers_that_each_has_alone():
    lqr = {"type": "lqr", "angle_weight": 1, "torque_weight": 1}
    plan = MonteCarlo(craft(controller=lqr, dispersions={"inertia": {"sigma": 0.1}}), 3)
    cases = [plan.case(number).scenario for number in (1, 2, 3)]
    cases.append(plan.nominal.changed({"parameters.body.inertia": [3, 3, 3]}))  # which has gains of its own
    program, rows = prepare_together(cases)
    assert [(program, row.tobytes()) for row in rows] == [fate(case) for case in cases]
    assert len({row.tobytes() for row in rows}) == 4
    assert not len(prepare_together([cases[0], craft()])[1])


def test_cases_prepared_together_are_each_checked():
    def tied(speed):
        parts = {name: {"type": "reaction_wheel", "inertia": 0.01, "axis": [1, 0, 0]} for name in ("a", "b")}
        parts["body"] = {"type": "rigid_body", "inertia": [1, 2, 2.5]}
        wiring = [["body.mount", "a.mount", "b.mount"], ["a.flange", "b.flange"]]
        model = {"components": parts, "connections": wiring}
        return load({"model": model, "duration": 1, "truth": {"a": {"initial_speed": speed}}})

    assert len(prepare_together([tied(0), tied(0)])[1]) == 2
    with pytest.raises(InputError, match="is tied to another variable"):
        prepare_together([tied(0), tied(5)])


def test_the_start_check_refuses_just_the_matrices_that_are_singular_or_indefinite():
    generator, symbols, fates = np.random.default_rng(5), ca.SX.sym("matrix", 3, 3), Counter()
    as_core = StartCheck(ca.vec(symbols), [ca.SX(0, 1), ca.SX(0, 0), symbols], (), "", (), ["it"])
    as_mobility = StartCheck(ca.vec(symbols), [ca.SX(0, 1), symbols], (), "it", (), ())
    for _ in range(100):
        axes = np.linalg.qr(np.eye(3) + generator.normal(size=(3, 3)) * generator.choice([0.01, 0.2, 1]))[0]
        least, scale = generator.choice([-0.01, 0, 0.01, 1]), 10 ** generator.uniform(-9, 9)
        matrix = scale * (axes * [least, 1, 2]) @ axes.T
        core = matrix[generator.permutation(3)]
        core[0] = core[0] if least else core[1] / 2
        for check, values, unsound in ((as_core, core, least == 0), (as_mobility, matrix, least < 0)):
            with pytest.raises(InputError) if unsound else contextlib.nullcontext():
                check(values.ravel("F"))
            fates[unsound] += 1
    assert min(fates[True], fates[False]) > 20


def test_the_quick_test_of_an_inertia_passes_all_but_those_near_the_floor_or_below():
    generator = np.random.default_rng(3)
    for _ in range(300):
        axes, scale = np.linalg.qr(generator.normal(size=(3, 3)))[0], 10 ** generator.uniform(-9, 9)
        moments, floor = scale * generator.uniform(-0.5, 2, 3), scale * generator.uniform(0, 0.5)
        inertia = Matrix3(((axes * moments) @ axes.T).ravel().tolist())
        assert inertia.clearly_above(floor) == (moments.min() > floor)
        assert not inertia.clearly_above(moments.min())


@pytest.mark.parametrize(
    "fields",
    [{}, {"load": math.inf}, {"inputs": {"a": -math.inf, "b": 0.1 + 0.2, "c": 2**62}}, {"reason": "caf\udce9 é"}],
)
def test_a_record_comes_back_from_the_journal_as_it_went_in(fields):
    record = Record(7, "failed", metrics={"rmse": 5e-324, "settling_time": None}, **fields)
    assert decode(*encode(record)[1:]) == record


def test_the_numbers_of_a_csv_are_written_as_python_writes_them(tmp_path):
    generator = np.random.default_rng(2)
    drawn = generator.normal(size=2000) * 10.0 ** generator.integers(-8, 19, 2000)
    values = [*drawn.tolist(), 1e-4, math.nextafter(1e-4, 0), 1e16, math.nextafter(1e16, 0), -0.0, 3.0]
    write_rows(tmp_path / "it.csv", ["a"], [[value] for value in values])
    assert (tmp_path / "it.csv").read_text().split()[1:] == list(map(repr, values))
