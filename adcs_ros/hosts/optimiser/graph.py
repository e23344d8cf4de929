"""Kernels as one graph of operations, with calls written out and equal terms shared."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import casadi as ca

from adcs_ros.hosts.instructions import Instruction, instructions
from adcs_ros.program.program import Kernel

_EITHER_ORDER = ("ADD", "MUL", "EQ", "NE", "AND", "OR")


@dataclass(eq=False, slots=True)
class Node:
    """An operation of `ARITHMETIC`; or `IF_ELSE`; or `LOAD` from a place on the bus; or `CONST`."""

    operation: str
    operands: tuple[Node, ...]
    value: float  # the place, or the constant
    fixed: bool  # it is the same on every tick
    depth: int  # the longest chain of a tick's operations that leads to it; zero if it is fixed or loaded
    number: int  # above those of its operands

    @property
    def commutes(self) -> bool:
        return self.operation in _EITHER_ORDER


Stores = dict[int, Node]
"""What a kernel puts in each place."""


class Graph:
    """Makes each node once. `changing` holds the places that may differ from one tick to the next."""

    def __init__(self, changing: Collection[int]) -> None:
        self._changing = changing
        self._nodes: dict[tuple[object, ...], Node] = {}
        self._listings: dict[int, list[Instruction]] = {}
        self.twins: dict[int, int] = {}  # for a place that needs no room of its own, the one with the same value

    def stores(self, kernel: Kernel, passing: Collection[int]) -> Stores:
        """Of the `passing` places, which hold nothing from tick to tick, those that get one value are stored once."""
        stores: Stores = {}
        firsts: dict[Node, int] = {}
        for place, node in zip(kernel.targets.tolist(), self._results(kernel.function, self.load), strict=True):
            if place in passing and firsts.setdefault(node, place) != place:
                self.twins[place] = firsts[node]
            else:
                stores[place] = node
        return stores

    def load(self, place: int) -> Node:
        place = self.twins.get(place, place)
        return self._node(("LOAD", place), (), place, place not in self._changing)

    def _constant(self, value: float) -> Node:
        return self._node(("CONST", value.hex()), (), value, True)

    def _results(self, function: ca.Function, given: Callable[[int], Node]) -> list[Node]:
        if hash(function) not in self._listings:
            self._listings[hash(function)] = list(instructions(function))
        cells: dict[int, Node] = {}
        results = [self._constant(0.0)] * function.nnz_out()
        for operation, reads, writes, detail in self._listings[hash(function)]:
            operands = [cells[cell] for cell in reads]
            if operation == "OUTPUT":
                results[detail] = operands[0]
            elif operation == "INPUT":
                cells[writes[0]] = given(detail)
            elif operation == "CONST":
                cells[writes[0]] = self._constant(detail)
            elif operation == "CALL":
                cells.update(zip(writes, self._results(detail, operands.__getitem__), strict=True))
            else:
                cells[writes[0]] = self._apply(operation, *operands)
        return results

    def _apply(self, operation: str, *operands: Node) -> Node:
        """Where two forms give the same bits, this takes the cheaper or the commoner one."""
        first, last = operands[0], operands[-1]
        if operation == "ASSIGN":
            return first
        if operation == "SQ":
            return self._apply("MUL", first, first)
        if operation in ("TWICE", "NEG"):
            return self._apply("MUL", self._constant(2.0 if operation == "TWICE" else -1.0), first)
        if operation == "INV":
            return self._apply("DIV", self._constant(1.0), first)
        if operation == "DIV" and last.operation == "CONST" and last.value in (2, 4, 8):
            return self._apply("MUL", self._constant(1 / last.value), first)
        if operation in ("FMIN", "FMAX") and first.operation == "CONST" and first.value and last.operation != "CONST":
            return self._apply(operation, last, first)
        if operation == "ADD" and first.operation == last.operation == "IF_ELSE_ZERO":  # as `ca.if_else` writes it
            for yes, no in ((first, last), (last, first)):
                if no.operands[0].operation == "NOT" and no.operands[0].operands[0] is yes.operands[0]:
                    return self._apply("IF_ELSE", *yes.operands, no.operands[1])
        numbers = [operand.number for operand in operands]
        if operation in _EITHER_ORDER:
            numbers.sort()
        return self._node((operation, *numbers), operands, math.nan, all(operand.fixed for operand in operands))

    def _node(self, key: tuple[object, ...], operands: tuple[Node, ...], value: float, fixed: bool) -> Node:
        if key not in self._nodes:
            depth = 0 if fixed or not operands else 1 + max(operand.depth for operand in operands)
            self._nodes[key] = Node(str(key[0]), operands, value, fixed, depth, len(self._nodes))
        return self._nodes[key]


def behind(results: Iterable[Node], least_depth: int) -> list[Node]:
    """The results and all that they are made from, down to that depth, with operands before their users."""
    found: set[Node] = set()
    waiting = list(results)
    while waiting:
        node = waiting.pop()
        if node not in found and node.depth >= least_depth:
            found.add(node)
            waiting += node.operands
    return sorted(found, key=lambda node: node.number)
