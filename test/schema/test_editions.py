"""A change to a user's class takes effect within a Python session."""

import importlib
import os
import subprocess
import sys

import casadi as ca
import numpy as np
import pytest
from builders import model, run

from adcs_ros import Stepper, load, simulate
from adcs_ros.program.program import prepare

LAW = """
import collections
import functools
import logging
import os
import types

import casadi as ca
import numpy as np

import edited_helper
from adcs_ros.extend import MOUNT, Component, Controller

K = PUSH = HIDDEN = 1.0
TABLE, SETTINGS, CURVE = np.ones(3), {"gains": [1.0]}, ca.DM(1)


class Box:
    value = 1.0


BOX = Box()
scaled = functools.partial(lambda x, by: x * by, by=1.0)


class Base(Controller):
    @property
    def factor(self):
        return 1.0


class Law(Base):
    def torque(self, tick, craft, state, target):
        from edited_helper import LATE

        parts = [TABLE[k] for k in (1,)] + [K, SETTINGS["gains"][0], CURVE, BOX.value, self.factor, LATE]
        tick.report("size", scaled(edited_helper.size()) * functools.reduce(lambda a, b: a * b, parts) + 0 * tick.time)
        return ca.SX.zeros(3)


class Indirect(Controller):
    def torque(self, tick, craft, state, target):
        tick.report("size", globals()["HIDDEN"] * getattr(edited_helper, "CHOSEN") + 0 * tick.time)
        return ca.SX.zeros(3)


class Slotted:
    __slots__ = ("value",)


class Heir(Slotted):
    __slots__ = ()


class Shelf(dict):
    pass


def marked():
    return marked.value


def read(module):
    return module.PASSED


SPACE, QUEUE, HEIR, SHELF = types.SimpleNamespace(value=1.0), collections.deque([1.0]), Heir(), Shelf()
HEIR.value = SHELF.value = marked.value = SPREAD = 1.0
spread, SYMBOLS, LOG, CALLS = np.vectorize(lambda x: SPREAD * x), ca.SX.ones(1), logging.getLogger("mine"), []


class Roundabout(Controller):
    def torque(self, tick, craft, state, target):
        LOG.debug("written")
        parts = [SPACE.value, QUEUE[0], HEIR.value, SHELF.value, marked(), read(edited_helper), spread(1.0)]
        tick.report("size", np.prod([*parts, float(os.environ.get("EDITED", 1))]) + 0 * tick.time)
        return ca.SX.zeros(3)


class Symbolic(Controller):
    def torque(self, tick, craft, state, target):
        tick.report("size", SYMBOLS[0] + 0 * tick.time)
        return ca.SX.zeros(3)


class Counting(Controller):
    def torque(self, tick, craft, state, target):
        CALLS.append(1)
        return -state.rate


class Push(Component):
    def equations(self, eq):
        eq.equal(eq.port("mount", MOUNT).torque, ca.DM([-PUSH, 0, 0]))
"""
HELPER = "LATE = CHOSEN = PASSED = 1.0\n\n\ndef size(value={}):\n    return value\n"
KEYS = {"duration": 0.1, "controller": {"type": "edited_law:Law"}}


@pytest.fixture
def law(tmp_path, monkeypatch):
    (tmp_path / "edited_law.py").write_text(LAW)
    (tmp_path / "edited_helper.py").write_text(HELPER.format(1.0))
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("edited_law")
    del sys.modules["edited_law"], sys.modules["edited_helper"]


def size(kind="Law"):
    return run(model(), **KEYS | {"controller": {"type": f"edited_law:{kind}"}})["size"][-1]


def reload_helper(law):
    with open(law.edited_helper.__file__, "w") as file:
        file.write(HELPER.format("2.000"))
    importlib.reload(law.edited_helper)


CHANGES = {
    "constant": lambda law: setattr(law, "K", 2.0),
    "array in place": lambda law: np.put(law.TABLE, 1, 2),
    "list in a dict": lambda law: law.SETTINGS["gains"].insert(0, 2.0),
    "matrix": lambda law: setattr(law, "CURVE", ca.DM(2)),
    "object": lambda law: setattr(law.BOX, "value", 2.0),
    "object's class": lambda law: setattr(law.Box, "value", 2.0),
    "partial": lambda law: law.scaled.keywords.update(by=2.0),
    "base's property": lambda law: setattr(law.Base, "factor", property(lambda self: 2.0)),
    "code in place": lambda law: setattr(law.Base.factor.fget, "__code__", (lambda self: 2.0).__code__),
    "import in a method": lambda law: setattr(law.edited_helper, "LATE", 2.0),
    "helper reloaded": reload_helper,
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_to_anything_that_a_law_reaches_takes_effect(law, change):
    assert size() == 1
    CHANGES[change](law)
    assert size() == 2


ROUNDABOUT = {
    "namespace": lambda law: setattr(law.SPACE, "value", 2.0),
    "deque": lambda law: law.QUEUE.appendleft(2.0),
    "inherited slot": lambda law: setattr(law.HEIR, "value", 2.0),
    "attribute of a dict": lambda law: setattr(law.SHELF, "value", 2.0),
    "attribute of a function": lambda law: setattr(law.marked, "value", 2.0),
    "module as an argument": lambda law: setattr(law.edited_helper, "PASSED", 2.0),
    "behind a library's wrapper": lambda law: setattr(law, "SPREAD", 2.0),
    "environment": lambda law: os.environ.update(EDITED="2"),
}


@pytest.mark.parametrize("change", ROUNDABOUT)
def test_so_does_a_change_to_what_it_reaches_in_a_roundabout_way(law, monkeypatch, change):
    monkeypatch.setenv("EDITED", "1")
    assert size("Roundabout") == size("Roundabout") == 1
    ROUNDABOUT[change](law)
    assert size("Roundabout") == 2


def test_what_cannot_be_looked_into_counts_as_changed(law):
    assert size("Symbolic") == 1
    law.SYMBOLS[0] = 2
    assert size("Symbolic") == 2
    law.SETTINGS["gains"] += [0.0] * 200_000
    assert size() == 1
    law.SETTINGS["gains"][0] = 2.0
    assert size() == 2


def test_a_scenario_that_is_held_follows_a_change(law):
    held = load({"model": model(), **KEYS})
    before = simulate(held)["size"][-1]
    law.K = 2.0
    assert (before, simulate(held)["size"][-1]) == (1, 2)


def test_a_stepper_follows_a_change_when_it_is_reset(law):
    stepper = Stepper({"model": model(), **KEYS})
    law.K = 2.0
    stepper.reset()
    while not stepper.done:
        stepper.step()
    assert stepper.result()["size"][-1] == 2


def test_a_law_that_changes_its_own_globals_is_written_once_in_a_call(law):
    scenario = load({"model": model(), "duration": 1, "controller": {"type": "edited_law:Counting"}})
    programs = {prepare(scenario.changed({"seed": seed}))[0] for seed in range(3)}
    assert len(programs) == 1 and law.CALLS


def test_so_does_a_change_to_what_it_looks_up_by_text(law):
    assert size("Indirect") == 1
    law.HIDDEN = 2.0
    assert size("Indirect") == 2
    law.edited_helper.CHOSEN = 3.0
    assert size("Indirect") == 6


def test_a_change_to_a_part_takes_effect(law):
    def rate():
        return run(model([1, 1, 1]), duration=1, environment={"push": {"type": "edited_law:Push"}})["wx"][-1]

    before = rate()
    law.PUSH = 3.0
    assert abs(before) == pytest.approx(1) and rate() == pytest.approx(3 * before)


def test_a_class_that_has_not_changed_keeps_its_program(law):
    def program():
        return prepare(load({"model": model(), **KEYS}))[0]

    first = program()
    law.UNRELATED = 5
    assert size() == 1 and program() is first


def test_an_edit_of_the_same_size_within_a_second_takes_effect_in_the_next_command(tmp_path):
    (tmp_path / "edited_law.py").write_text(LAW)
    script = (
        f"import adcs_ros; adcs_ros.load({{'model': 'kr1_rw', **{KEYS}}}); import edited_helper as h; print(h.size())"
    )
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    for value in ("1.0", "2.0"):
        (tmp_path / "edited_helper.py").write_text(HELPER.format(value))
        os.utime(tmp_path / "edited_helper.py", (1e9, 1e9))
        seen = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, timeout=60)
        assert seen.decode().strip() == value
