"""The optimised loop gives the interpreter's bits: on random programs, and on whole missions."""

import importlib.util
import math
import operator
import random

import casadi as ca
import numpy as np
import pytest

from adcs_ros import load
from adcs_ros.hosts import compiled, fused, lanes, recipe
from adcs_ros.hosts.interpreter import Interpreter
from adcs_ros.hosts.machine import Machine
from adcs_ros.hosts.optimiser import source as optimiser
from adcs_ros.hosts.optimiser.graph import Graph
from adcs_ros.hosts.optimiser.packing import members, packs
from adcs_ros.program.feed import Feed
from adcs_ros.program.program import CHAIN, prepare
from adcs_ros.sampled import Step

TICKS = 7
ODD = [0.0, -0.0, 1.0, -1.0, math.inf, math.nan, 30.0, 5e-324]
UNARY = [operator.neg, ca.fabs, ca.sign, ca.floor, ca.ceil, ca.sin, ca.cos, ca.tanh, ca.sqrt, ca.logic_not]
UNARY += [lambda x: x**2, lambda x: 2 * x, lambda x: 1 / x, lambda x: x / 4, lambda x: x + 0.3]
BINARY = [operator.add, operator.sub, operator.mul] * 5 + [operator.truediv, operator.lt, operator.le, operator.eq]
BINARY += [operator.ne, ca.atan2, ca.logic_and, ca.logic_or, lambda a, b: ca.if_else(a, b, 0)]
BINARY += [ca.fmin, ca.fmax]
PROCESSORS = {"this": compiled.processor(), "AVX2": (4, ("-mavx2",)), "plain": (2, ())}


def random_columns(rng, pool, count):
    """Like operations on a few numbers at a time, with the unlike ones and the shuffles that spoil a pack."""

    def operand(size):
        kind, source = rng.random(), rng.choice(pool[-8:] if rng.random() < 0.5 else pool)
        if kind < 0.6 and source.numel() >= size:
            return source[:size]
        if kind < 0.75:
            return ca.repmat(rng.choice(source.nonzeros()), size)
        return ca.vertcat(*(rng.choice(rng.choice([source, *pool[-2:]]).nonzeros()) for _ in range(size)))

    for _ in range(count):
        size, kind = rng.choice([1, 2, 3, 3, 4, 4, 6]), rng.random()
        a, b = operand(size), operand(size)
        if kind < 0.2:
            pool.append(rng.choice(UNARY)(a))
        elif kind < 0.35:
            pool.append(ca.if_else(operand(rng.choice([1, size])) < 0.2, a, b))
        elif kind < 0.45:
            pool.append(ca.vertcat(*(rng.choice(BINARY)(a[k], b[k]) for k in range(size))))
        else:
            pool.append(rng.choice(BINARY)(a, b))
    return ca.vertcat(*pool)


def random_program(seed):
    """Straight steps, loops and calls over signals that are fixed, carried, passed on, or set in several steps."""
    rng, base = random.Random(seed), prepare(load("kr1_rw_roll"))[0]
    signals = {f"x{k}": ca.SX.sym("x", rng.choice([1, 3, 4, 7])) for k in range(40)}
    names, counters = list(signals), {f"count{k}": ca.SX.sym("count") for k in range(3)}
    argument = ca.SX.sym("argument", 6)
    callee = ca.Function("callee", [argument], [random_columns(rng, [argument], 12)[-5:]], {"never_inline": True})

    def step(k, calls):
        pool = [base.bus.signals["t"], *(signals[name] for name in rng.sample(names[: 10 + 5 * k], 8))]
        for _ in range(calls):
            pool.append(callee(random_columns(rng, pool, 4)[-6:]))
        values = random_columns(rng, pool, 30).nonzeros()
        values = rng.choices(values, k=12) + values[-25:]
        chosen = {*rng.sample(names[4:], 2), *names[10 + 5 * k : 15 + 5 * k]}
        return {name: ca.vertcat(*rng.choices(values, k=signals[name].numel())) for name in sorted(chosen)}

    steps = []
    for k, (name, count) in enumerate(counters.items()):
        steps.append(Step(step(2 * k, calls=k == 2) | {name: 1 + (signals[f"x{k}"][0] > 0) - (k != 1)}))
        calls = rng.choice([0, 2])
        steps.append(Step(step(2 * k + 1, calls) | {name: ca.fmax(count - 1, 0)}, name, at_least_once=k == 1))
    row = random_columns(rng, list(signals.values()), 5)[-len(base.columns) :]
    stages = {name: [] for name in CHAIN} | {"sense": steps, "log": [Step({"row": row})]}
    return base.extended(signals | counters, stages), base.size


def flown(engine, program, bus, count):
    """The bus, the rows and a tape of everything, with one kind of NaN."""
    feeds = [Feed(program, load("kr1_rw_roll"))] * count
    rows, tape = (np.zeros((TICKS, width, *bus.shape[1:])) for width in (len(program.columns), program.size))
    assert engine.run(bus, feeds, range(TICKS), rows, np.arange(program.size), tape) == (TICKS, TICKS)
    whole = np.concatenate([bus, *rows, *tape])
    return np.where(np.isnan(whole), math.nan, whole)


def check_random(seed, count):
    (program, own), rng = random_program(seed), np.random.default_rng(seed)
    starts = np.zeros((program.size, count))
    starts[own:] = rng.normal(size=starts[own:].shape)
    starts[own:] = np.where(rng.random(starts[own:].shape) < 0.05, rng.choice(ODD, starts[own:].shape), starts[own:])
    expected = np.column_stack([flown(Interpreter(program), program, start.copy(), 1) for start in starts.T])
    assert np.isfinite(expected[own : program.size]).mean() > 0.2  # or little would be compared
    engine = compiled.Compiled.of(program, count)
    assert engine.optimised
    assert flown(engine, program, starts, count).tobytes() == expected.tobytes()


@pytest.mark.parametrize("in_lanes", [False, True], ids=["alone", "in lanes"])
@pytest.mark.parametrize(("seed", "kind"), list(enumerate(PROCESSORS)))
def test_a_random_program_keeps_its_bits(monkeypatch, seed, kind, in_lanes):
    if PROCESSORS[kind][0] > PROCESSORS["this"][0]:
        pytest.skip(f"this processor has no {kind}")
    monkeypatch.setattr(compiled, "processor", lambda: PROCESSORS[kind])
    check_random(seed, PROCESSORS[kind][0] if in_lanes else 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 22))
def test_more_random_programs_keep_their_bits_with_either_compiler(monkeypatch, seed):
    if seed % 3 == 0 and importlib.util.find_spec("ziglang"):
        monkeypatch.setenv("PATH", "")
    check_random(seed, 1)


def test_a_kernel_too_large_to_rearrange_works_among_the_others(monkeypatch):
    sizes = [kernel.function.n_instructions() for kernel in random_program(3)[0].routine(*CHAIN)]
    monkeypatch.setattr(optimiser, "_LARGEST", np.median(sizes))
    monkeypatch.setattr(recipe, "_CODE", "with a lower limit")
    check_random(3, 1)


def test_a_plant_takes_under_half_as_many_vector_operations():
    program = prepare(load("kr1_rw_roll"))[0]
    kernel = program.routine("integrate")[0]
    found = packs(Graph(range(program.size)).stores(kernel, ()).values(), 4)
    assert sum(len(members(pack.results)) for pack in found) > 2 * len(found)


def test_the_optimiser_is_not_run_again_for_a_loop_in_the_cache(monkeypatch):
    program = random_program(0)[0]
    compiled.Compiled.of(program)
    monkeypatch.setattr(compiled, "_made", {})
    monkeypatch.delattr(optimiser, "source")
    assert compiled.Compiled.of(program).optimised


@pytest.mark.slow
@pytest.mark.parametrize(("name", "duration"), [("cmg_faults", 35), ("cubesat_day", 3000)])
def test_a_mission_keeps_its_bits_alone_and_in_lanes(monkeypatch, name, duration):
    monkeypatch.setattr(compiled, "WORTH_OPTIMISING", 0)
    scenario = load(name, {"duration": duration, "metrics.steady_window": 10})
    assert compiled.Compiled.of(Machine(scenario).program).optimised
    expected = fused.run(scenario, compiled=False)
    for outcome in (fused.run(scenario), lanes.run([scenario, scenario.changed({"initial.rate": [0.01, 0, 0]})])[0]):
        assert outcome.engine == "compiled" and outcome.metrics == expected.metrics
        assert np.array_equal(*(np.concatenate(list(each.table.blocks())) for each in (outcome, expected)))
