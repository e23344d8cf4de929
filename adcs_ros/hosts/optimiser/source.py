"""The optimised loop as C. Its function `run` does what that of `c_source.source` does."""

from __future__ import annotations

from collections import Counter

import casadi as ca

from adcs_ros.hosts.c_loop import loop
from adcs_ros.hosts.c_numbers import beside_scalars, numbers
from adcs_ros.hosts.c_source import Printer, call
from adcs_ros.hosts.instructions import exactly
from adcs_ros.hosts.optimiser.graph import Graph, Node, behind
from adcs_ros.hosts.optimiser.layout import Layout
from adcs_ros.hosts.optimiser.packing import packs
from adcs_ros.hosts.optimiser.vectors import FORMS, Body
from adcs_ros.program.program import CHAIN, Kernel, Program

_LARGEST = 12_000  # instructions of a kernel with its calls written out; more would take too long to compile

_RUN = """
#include <stdlib.h>
static const int32_t addresses[] = {{{addresses}}}, copies[][2] = {{{copies}}};

int64_t run(real *given, int64_t first, int64_t count, int64_t last, int64_t log_every, const real *nanoseconds,
            Normal normal, void **sources, real *rows, int64_t *logged,
            const int64_t *taped, int64_t width, real *tape) {{
  char *room = calloc({end} * sizeof(real) + width * sizeof(int64_t) + 64, 1);
  if (!room) return -1;
  real *bus = (real *)(room + 64 - (uintptr_t)room % 64);
  int64_t *moved = (int64_t *)(bus + {end});
  for (int64_t k = 0; k < width; k++) moved[k] = addresses[taped[k]];
  for (int k = 0; k < {size}; k++) bus[addresses[k]] = given[k];
  prepare(bus);
  for (size_t k = 0; k < sizeof copies / sizeof *copies; k++) bus[copies[k][0]] = bus[copies[k][1]];
  count = run_moved(bus, first, count, last, log_every, nanoseconds, normal, sources, rows, logged, moved, width, tape);
  for (int k = 0; k < {size}; k++) given[k] = bus[addresses[k]];
  free(room);
  return count;
}}
"""


def source(program: Program, lanes: int, width: int) -> str:
    """For a case in each of `lanes`, or for one case whose operations are packed `width` to a vector."""
    tick, log = program.routine(*CHAIN), program.routine("log")
    graph = Graph({*range(program.fed), *(place for kernel in tick + log for place in kernel.targets.tolist())})
    passing = _passing(tick)
    stores = {kernel: graph.stores(kernel, passing) for kernel in tick + log if _is_worth(kernel)}
    work = {kernel: (each, packs(each.values(), width)) for kernel, each in stores.items()}
    layout = Layout(program.size, width)
    if width > 1:
        layout.line_up(program.places(["row"]).tolist())
        layout.settle(list(work.values()))
    layout.join(graph.twins)
    addresses = layout.addresses

    packed, plain = Printer(), Printer()
    for kernel in tick + log:
        masked = lanes > 1 and kernel.repeat_while is not None
        if kernel in work:
            signature = f"{kernel.function.name()}(void *restrict cells, {'double' if width > 1 else 'real'} live)"
            packed.define(signature, ["real *bus = cells;", *Body(graph, layout, masked).lines(*work[kernel])])
        else:
            plain.kernel(kernel, masked, addresses.__getitem__)
    plain.define("prepare(real *restrict bus)", _preparing(layout.computed))
    first, second = "\n".join(packed.lines), "\n".join(plain.lines)
    head = beside_scalars(width, first) if width > 1 else f"{numbers(lanes, first + second)}\n{first}"
    ticking, logging = (" ".join(call(kernel, addresses.__getitem__) for kernel in kernels) for kernels in (tick, log))
    copies = ", ".join(f"{{{to}, {start}}}" for to, start in (layout.copies or {0: 0}).items())
    run = _RUN.format(addresses=", ".join(map(str, addresses)), copies=copies, end=layout.end, size=program.size)
    inner = loop(program, ticking, logging, addresses.__getitem__, head="static int64_t run_moved")
    return "\n".join([head, second, inner, run])


def _passing(tick: list[Kernel]) -> set[int]:
    """The places that one kernel sets on every tick, before anything reads them."""
    writers = Counter(place for kernel in tick for place in kernel.targets.tolist())
    read, found = set[int](), set[int]()
    for kernel in tick:
        read.update(kernel.sources)
        if kernel.repeat_while is None:
            found.update(place for place in kernel.targets.tolist() if writers[place] == 1 and place not in read)
    return found


def _is_worth(kernel: Kernel) -> bool:
    function, callees = kernel.function, kernel.function.find_functions()
    size = function.n_instructions()
    if callees:
        calls = sum(function.instruction_id(k) == ca.OP_CALL for k in range(size))
        size += calls * sum(callee.n_instructions() for callee in callees)
    return size <= _LARGEST


def _preparing(addresses: dict[Node, int]) -> list[str]:
    """The statements that work out the fixed values."""
    lines = []
    for node in behind(addresses, least_depth=0):
        if node.operation == "LOAD":
            value = f"bus[{int(node.value)}]"
        elif node.operation == "CONST":
            value = f"ALL({exactly(node.value)})"
        else:
            value = FORMS[node.operation].format(*(f"v{operand.number}" for operand in node.operands))
        lines.append(f"real v{node.number} = {value};")
    return lines + [f"bus[{address}] = v{node.number};" for node, address in addresses.items()]
