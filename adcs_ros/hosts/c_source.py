"""A program as C. No text from a user's file reaches the source: it holds indices and numbers only.

CasADi's own generator fixes the number type and guards every load and store. Printing its instruction list here lets
one source serve a single case, or a case in each lane of a vector register, with the same operations in the same order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import casadi as ca

from adcs_ros.hosts.c_loop import loop
from adcs_ros.hosts.c_numbers import numbers
from adcs_ros.hosts.instructions import ARITHMETIC, exactly, instructions
from adcs_ros.program.program import CHAIN, Kernel, Program

_INLINED = 400  # instructions of a function that is small enough to be copied to each call


def source(program: Program, lanes: int = 1) -> str:
    tick, log = program.routine(*CHAIN), program.routine("log")
    printer = Printer()
    for kernel in tick + log:
        printer.kernel(kernel, masked=lanes > 1 and kernel.repeat_while is not None)
    ticking, logging = (" ".join(map(call, kernels)) for kernels in (tick, log))
    body = "\n".join(printer.lines)
    return "\n".join([numbers(lanes, body), body, loop(program, ticking, logging)])


def routines_source(routines: Mapping[str, list[Kernel]]) -> str:
    """A function `void routine_NAME(double *bus)` for each, for hosts that act between the stages of a tick."""
    printer, entries = Printer(), []
    for name, kernels in routines.items():
        for kernel in kernels:
            printer.kernel(kernel, masked=False)
        entries.append(f"void routine_{name}(real *bus) {{ {' '.join(map(call, kernels))} }}")
    return "\n".join([numbers(), *printer.lines, *entries])


def call(kernel: Kernel, address: Callable[[int], int] = int) -> str:
    """A kernel's second argument marks the lanes that it is run for."""
    name = kernel.function.name()
    once = f"{name}(bus, ALL(1.0));"
    if kernel.repeat_while is None:
        return once
    flag = f"bus[{address(kernel.repeat_while)}]"
    return f"{once if kernel.at_least_once else ''} while (ANY({flag})) {name}(bus, {flag});"


class Printer:
    """Gathers C functions in `lines`. Flight code and FMUs change how they are defined and how numbers are written."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._callees: dict[int, str] = {}

    def kernel(self, kernel: Kernel, masked: bool, address: Callable[[int], int] = int) -> None:
        """A function that updates the bus in place. `address` tells where each place is kept."""
        body = self.body(kernel, lambda place: f"bus[{address(place)}]", masked)
        self.define(f"{kernel.function.name()}(real *restrict bus, real live)", body)

    def body(self, kernel: Kernel, where: Callable[[int], str], masked: bool = False) -> list[str]:
        """A kernel's statements; `where` names each place. A store waits until its target's old value has been read."""
        body, waiting = list[str](), list[str]()
        steps = list(self._statements(kernel.function, where))
        last_read = {place: k for k, (_, place, stores) in enumerate(steps) if place is not None and not stores}
        for k, (text, place, stores) in enumerate(steps):
            if stores and place is not None:
                target = int(kernel.targets[place])
                store = f"{where(target)} = {f'PICK(live != 0.0, {text}, {where(target)})' if masked else text};"
                (waiting if last_read.get(target, -1) > k else body).append(store)
            else:
                body.append(text)
        return body + waiting

    def define(self, signature: str, body: list[str]) -> None:
        inlined = signature.startswith("call") and len(body) <= _INLINED
        self.lines += [f"static {'INLINED' if inlined else 'APART'} void {signature} {{", *body, "}"]

    def literal(self, value: float) -> str:
        return exactly(value)

    def _callee(self, function: ca.Function) -> str:
        if hash(function) not in self._callees:
            steps = self._statements(function, "in[{}]".format)
            body = [f"out[{place}] = {text};" if stores else text for text, place, stores in steps]
            name = self._callees[hash(function)] = f"call{len(self._callees)}"
            self.define(f"{name}(const real *restrict in, real *restrict out)", body)
        return self._callees[hash(function)]

    def _statements(self, function: ca.Function, where: Callable[[int], str]) -> Iterator[tuple[str, int | None, bool]]:
        """Text, the input that it reads or the output that it is the value of, and whether it is such a value."""
        names: dict[int, str] = {}  # what each cell of CasADi's work vector holds
        passed: dict[str, list[str]] = {}  # what each callee's arguments hold
        for k, (operation, reads, writes, detail) in enumerate(instructions(function)):
            if operation == "OUTPUT":
                yield names[reads[0]], detail, True
                continue
            if operation == "CALL":
                callee = self._callee(detail)
                if callee not in passed:
                    yield f"real {callee}_in[{len(reads) + 1}];", None, False
                old, new = passed.get(callee, [""] * len(reads)), [names[cell] for cell in reads]
                passed[callee] = new
                fill = " ".join(f"{callee}_in[{j}] = {name};" for j, name in enumerate(new) if name != old[j])
                yield f"real v{k}[{len(writes) + 1}]; {fill} {callee}({callee}_in, v{k});", None, False
                names |= {cell: f"v{k}[{j}]" for j, cell in enumerate(writes) if cell >= 0}
                continue
            if operation == "INPUT":
                yield f"real v{k} = {where(detail)};", detail, False
            elif operation == "CONST":
                yield f"real v{k} = ALL({self.literal(detail)});", None, False
            else:
                yield f"real v{k} = {ARITHMETIC[operation].format(*[names[cell] for cell in reads])};", None, False
            names[writes[0]] = f"v{k}"
