"""The key of a compiled loop tells apart all that its C does, and a warm run prints no C."""

import copy
import dataclasses
import math

import casadi as ca
import numpy as np
import pytest

from adcs_ros import load
from adcs_ros.hosts import compiled, fused
from adcs_ros.hosts.recipe import recipe
from adcs_ros.program.blueprint import blueprint
from adcs_ros.program.program import Program, prepare
from adcs_ros.sampled import Step

X, Y = ca.SX.sym("s"), ca.SX.sym("s")


@pytest.fixture(scope="module")
def program():
    return prepare(load("kr1_rw_roll"))[0]


def calling(value):
    argument = ca.SX.sym("s")
    return ca.Function("same_name", [argument], [value(argument)], {"never_inline": True})(X)


def test_any_change_to_the_steps_changes_the_recipe(program):
    plain = Step({"x": 0.1 * X})
    runs = [
        [plain],
        [Step({"x": math.nextafter(0.1, 1) * X})],
        [Step({"x": 0.1 * Y})],  # a symbol of the same name
        [Step({"x": 0.1 + X})],
        [Step({"y": 0.1 * X})],
        [dataclasses.replace(plain, repeat_while="x")],
        [dataclasses.replace(plain, repeat_while="y")],
        [dataclasses.replace(plain, repeat_while="y", at_least_once=True)],
        [Step({"x": Y, "y": X})],
        [Step({"x": Y}), Step({"y": X})],
        [Step({"x": calling(ca.sin)})],
        [Step({"x": calling(ca.cos)})],
    ]
    found = {recipe(program.extended({"x": X, "y": Y}, {"own": run}), "", ("own",)) for run in runs}
    assert len(found) == len(runs)


def test_a_change_to_the_loop_around_them_changes_it_too(program):
    narrower = copy.copy(program)
    narrower.columns = program.columns[:-1]
    found = {recipe(program, "a", ("log",)), recipe(program, "b", ("log",)), recipe(narrower, "a", ("log",))}
    assert len(found) == 3


def test_a_structure_that_is_built_anew_finds_its_library_without_printing(program, monkeypatch):
    scenario = load("kr1_rw_roll", {"duration": 1})
    first = fused.run(scenario, engine=compiled.Compiled.of(Program(blueprint(scenario)), ticks=0))
    monkeypatch.delattr(compiled, "source")
    again = fused.run(scenario, engine=compiled.Compiled.of(anew := Program(blueprint(scenario)), ticks=0))
    assert anew is not program and np.array_equal(again.table["wx"], first.table["wx"])
