"""The instructions of a CasADi function, and the C for each operation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import casadi as ca

from adcs_ros.hosts.c_numbers import BINARY, UNARY
from adcs_ros.hosts.compiler import Unavailable
from adcs_ros.maths.ties import in_tie_order

ARITHMETIC = {
    "ADD": "{} + {}", "SUB": "{} - {}", "MUL": "{} * {}", "DIV": "{} / {}", "NEG": "-{}", "SQ": "{0} * {0}",
    "TWICE": "ALL(2.0) * {}", "INV": "ALL(1.0) / {}", "ASSIGN": "{}",
    "LT": "FLAG({} < {})", "LE": "FLAG({} <= {})", "EQ": "FLAG({} == {})", "NE": "FLAG({} != {})",
    "NOT": "FLAG({} == 0)", "AND": "FLAG(BOTH({} != 0, {} != 0))", "OR": "FLAG(EITHER({} != 0, {} != 0))",
    "IF_ELSE_ZERO": "PICK({} != 0, {}, ALL(0.0))", "FABS": "SIZE({})",
    "SIGN": "PICK({0} < 0, ALL(-1.0), PICK({0} > 0, ALL(1.0), {0}))",
    "FMIN": "PICK({1} != {1}, {0}, PICK({0} < {1}, {0}, {1}))",
    "FMAX": "PICK({1} != {1}, {0}, PICK({0} > {1}, {0}, {1}))",
    "CONSTPOW": "EACH2(pow, {}, {})",
}  # fmt: skip
ARITHMETIC |= {name.upper(): f"EACH({name}, {{}})" for name in UNARY}
ARITHMETIC |= {name.upper(): f"EACH2({name}, {{}}, {{}})" for name in BINARY}
_NAMES = {getattr(ca, f"OP_{name}"): name for name in ARITHMETIC}

Instruction = tuple[str, list[int], list[int], Any]
"""The operation; the cells of CasADi's work vector that it reads, and those that it writes; and a detail.

The detail is the place of an `INPUT` or an `OUTPUT` among all of them, the value of a `CONST`, or what a `CALL` calls.
"""


def instructions(function: ca.Function) -> Iterator[Instruction]:
    if not function.is_a("SXFunction"):
        raise Unavailable("a component or law calls a CasADi function that is not SX; expand it")
    inputs = [0, *itertools.accumulate(map(function.nnz_in, range(function.n_in())))]
    outputs = [0, *itertools.accumulate(map(function.nnz_out, range(function.n_out())))]
    nodes = None
    for k in range(function.n_instructions()):
        code, reads, writes = function.instruction_id(k), function.instruction_input(k), function.instruction_output(k)
        if code in _NAMES:
            yield _NAMES[code], in_tie_order(code, reads), writes, None
        elif code == ca.OP_INPUT:
            yield "INPUT", [], writes, inputs[reads[0]] + reads[1]
        elif code == ca.OP_OUTPUT:
            yield "OUTPUT", reads, [], outputs[writes[0]] + writes[1]
        elif code == ca.OP_CONST:
            yield "CONST", [], writes, function.instruction_constant(k)
        elif code == ca.OP_CALL:
            nodes = function.instructions_sx() if nodes is None else nodes
            yield "CALL", reads, writes, nodes[k].which_function()
        else:
            raise Unavailable(f"a component or law uses CasADi's operation {code}, which C lacks; avoid it")


def exactly(value: float) -> str:
    """A number in C, to the bit."""
    if math.isfinite(value):
        return value.hex()
    if math.isnan(value):
        return "(double)NAN"
    return "HUGE_VAL" if value > 0 else "-HUGE_VAL"
