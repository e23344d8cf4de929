"""Sine, cosine and arc tangent in plain arithmetic, for the plant and the metrics.

A call to the maths library takes a vector register lane by lane, which would double the cost of a step on CMGs. These
are done in all lanes at once, and give the same bits on every system. Laws keep the library's, so that a stored bag
replays to its own commands.
"""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Sequence

import casadi as ca

# Pi / 2 in three parts. The first two are so short that their products with a count of quarter turns are exact.
_QUARTER = (float.fromhex("0x1.921fb4p+0"), float.fromhex("0x1.4442dp-24"), float.fromhex("0x1.8469898cc517p-48"))
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(1, 9)]
_COSINE = [(-1) ** k / math.factorial(2 * k) for k in range(1, 9)]


def _continued_fraction(terms: int) -> tuple[list[float], list[float]]:
    """R and Q, where atan(u) = u - u z R(z) / Q(z) and z = u^2. It is Gauss's u / (1 + z / (3 + 4 z / (5 + ...)))."""
    over, under = [1], [2 * terms + 1]
    for k in range(terms, 0, -1):
        pairs = itertools.zip_longest(under, [0, *over], fillvalue=0)
        over, under = under, [(2 * k - 1) * a + k * k * b for a, b in pairs]
    rest = itertools.zip_longest(under[1:], over[1:], fillvalue=0)
    return [(a - b) / under[0] for a, b in rest], [a / under[0] for a in under]


_OVER, _UNDER = _continued_fraction(11)


def sine_and_cosine(angle: ca.SX) -> tuple[ca.SX, ca.SX]:
    """Each within 2e-16 up to 8e8 rad. Beyond that they are as good as the angle's own last digit."""
    quarters = ca.floor(angle * (2 / math.pi) + 0.5)
    rest = angle
    for part in _QUARTER:
        rest = rest - quarters * part
    squared = rest * rest
    sine, cosine = rest + rest * squared * _polynomial(_SINE, squared), 1 + squared * _polynomial(_COSINE, squared)
    turn = quarters - 4 * ca.floor(quarters * 0.25 + 0.5)  # -2 to 1
    along = 1 - ca.fabs(turn)
    across = turn * (1 + along)
    return along * sine + across * cosine, along * cosine - across * sine


def atan2(y: ca.SX, x: ca.SX) -> ca.SX:
    """As `ca.atan2`, within three units of the last place. Its slope is wrong where x or y is exactly zero."""
    up, out = ca.fabs(y), ca.fabs(x)
    # The nearest of the directions (1, 0), (1, 1) and (0, 1) is turned to the first.
    a, b = up * math.tan(math.pi / 8) <= out, out * math.tan(math.pi / 8) < up
    ratio = (a * up - b * out) / ca.fmax(a * out + b * up, sys.float_info.min)
    squared = ratio * ratio
    rest = ratio - ratio * squared * (_polynomial(_OVER, squared) / _polynomial(_UNDER, squared))
    angle = (1 + b - a) * (math.pi / 4) + rest
    angle = ca.if_else(x < 0, math.pi - angle, angle)
    return ca.if_else(y < 0, -angle, angle)


def with_series(expressions: list[ca.SX]) -> list[ca.SX]:
    """The same with `sine_and_cosine` wherever a sine or cosine of some symbols meets anything else."""
    whole = ca.vertcat(*map(ca.vec, expressions))
    function = ca.Function("terms", [], [whole], {"allow_free": True})
    waves = [k for k in range(function.n_instructions()) if function.instruction_id(k) in (ca.OP_SIN, ca.OP_COS)]
    if not waves:
        return expressions
    nodes = function.instructions_sx()
    within = ca.vertcat(*ca.symvar(ca.vertcat(*(nodes[k] for k in waves))))
    whole, symbols, terms = ca.extract_parametric(whole, within, {"extract_trivial": False})
    places = [k for k, term in enumerate(terms) if term.op() in (ca.OP_SIN, ca.OP_COS)]
    sines, cosines = sine_and_cosine(ca.vertcat(ca.SX(0, 1), *(terms[k].dep(0) for k in places)))
    for row, k in enumerate(places):
        terms[k] = sines[row] if terms[k].op() == ca.OP_SIN else cosines[row]
    whole = ca.cse(ca.substitute([whole], symbols, terms)[0])
    edges = [0, *itertools.accumulate(each.numel() for each in expressions)]
    return [ca.reshape(part, each.shape) for part, each in zip(ca.vertsplit(whole, edges), expressions, strict=True)]


def _polynomial(factors: Sequence[float], value: ca.SX) -> ca.SX:
    """By Horner's rule, from the factors of the lowest power on."""
    result = factors[-1] * value + factors[-2]
    for factor in reversed(factors[:-2]):
        result = result * value + factor
    return result
