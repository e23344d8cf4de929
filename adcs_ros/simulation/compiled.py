"""Runs a program as generated C. No text from a user's file reaches the source: it holds indices only."""

from __future__ import annotations

import ctypes

import casadi as ca
import numpy as np

from adcs_ros.simulation import cache
from adcs_ros.simulation.program import CHAIN, SYMBOLIC, Kernel, Program

_HEAD = """\
#include <math.h>
#include <stdint.h>
#include <string.h>
/* The library's fmin and fmax, which compilers do not inline. */
static inline double least(double x, double y) { return x < y || y != y ? x : y; }
static inline double most(double x, double y) { return x > y || y != y ? x : y; }
#define fmin least
#define fmax most
#define CASADI_SYMBOL_EXPORT static inline
"""

_LOOP = """
int64_t run(double *restrict bus, const double *feed, int64_t ticks, double *rows, int64_t *logged,
            const int64_t *taped, int64_t width, double *tape) {{
  for (int64_t done = 0; done < ticks; done++) {{
    memcpy(bus, feed + done * {fed}, sizeof(double) * {fed});
    {tick}
    if (bus[{due}] != 0 || bus[{status}] != 0) {{
      {log}
      memcpy(rows + (*logged)++ * {columns}, bus + {row}, sizeof(double) * {columns});
    }}
    for (int64_t k = 0; k < width; k++) *tape++ = bus[taped[k]];
    if (bus[{status}] != 0) return done + 1;
  }}
  return ticks;
}}
"""


def source(program: Program) -> str:
    tick, log = program.routine(*CHAIN), program.routine("log")
    generator = ca.CodeGenerator("loop", {"with_header": False})
    for kernel in tick + log:
        generator.add(kernel.function)
    loop = _LOOP.format(
        fed=program.fed,
        tick=" ".join(map(_call, tick)),
        log=" ".join(map(_call, log)),
        columns=len(program.columns),
        due=program.slots["log_due"].start,
        status=program.slots["status"].start,
        row=program.slots["row"].start,
    )
    return _HEAD + generator.dump() + "".join(map(_wrapper, tick + log)) + loop


def _wrapper(kernel: Kernel) -> str:
    function = kernel.function
    stores = " ".join(f"bus[{target}] = out[{k}];" for k, target in enumerate(kernel.targets))
    return f"""
static void do_{function.name()}(double *restrict bus) {{
  double out[{len(kernel.targets)}], w[{function.sz_w() + 1}], *res[{function.sz_res()}];
  const double *arg[{function.sz_arg()}];
  casadi_int iw[{function.sz_iw() + 1}];
  arg[0] = bus;
  res[0] = out;
  {function.name()}(arg, res, iw, w, 0);
  {stores}
}}
"""


def _call(kernel: Kernel) -> str:
    call, again = f"do_{kernel.function.name()}(bus);", f"while (bus[{kernel.repeat_while}] != 0)"
    if kernel.repeat_while is None:
        return call
    return f"do {call} {again};" if kernel.at_least_once else f"{again} {call}"


class Compiled:
    """The loop in C. Making one raises `cache.Unavailable` if that cannot be had."""

    name = "compiled"

    def __init__(self, program: Program) -> None:
        with SYMBOLIC:
            text = source(program)
        self._run = cache.library(text).run
        pointer, count = ctypes.c_void_p, ctypes.c_int64
        self._run.argtypes = [pointer, pointer, count, pointer, pointer, pointer, count, pointer]
        self._run.restype = count

    def run(
        self, bus: np.ndarray, feed: np.ndarray, rows: np.ndarray, taped: np.ndarray, tape: np.ndarray
    ) -> tuple[int, int]:
        """Take a tick for each row of `feed`, or up to a failure. Returns how many ticks and how many rows."""
        logged = ctypes.c_int64(0)
        arguments = bus.ctypes.data, feed.ctypes.data, len(feed), rows.ctypes.data, ctypes.byref(logged)
        return self._run(*arguments, taped.ctypes.data, len(taped), tape.ctypes.data), logged.value
