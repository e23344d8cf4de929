"""A sum that is collected keeps its value."""

import operator
import random

import casadi as ca
import numpy as np
import pytest

from adcs_ros.maths.sums import collected


def products(value):
    function = ca.Function("f", ca.symvar(value), [value])
    return sum(function.instruction_id(k) == ca.OP_MUL for k in range(function.n_instructions()))


def test_the_gyroscopic_torque_of_many_wheels_takes_one_cross_product():
    rate, stored = ca.SX.sym("w", 3), ca.SX.sym("h", 3, 5)
    total = sum(ca.cross(rate, stored[:, k]) for k in range(5))[0]
    assert (products(total), products(collected(total))) == (10, 2)


@pytest.mark.parametrize("seed", range(20))
def test_a_random_sum_keeps_its_value_whatever_its_signs_and_shared_parts(seed):
    rng, x = random.Random(seed), ca.SX.sym("x", 4)
    parts = [rng.choice(x.nonzeros()) * rng.choice([*x.nonzeros(), 3, ca.sin(x[0])]) for _ in range(8)] + [x[0] / x[1]]
    for _ in range(25):
        a, b = rng.choice(parts[-3:]), rng.choice(parts)
        parts.append(rng.choice([operator.add, operator.sub, lambda a, b: -(a + b)])(a, b))
    both = ca.Function("both", [x], [parts[-1], collected(parts[-1])])
    before, after = both(np.random.default_rng(seed).normal(size=4))
    assert float(after) == pytest.approx(float(before), rel=1e-12, abs=1e-11)
