"""Finds like operations that one vector instruction can do together: the axes of a vector, say, or four wheels.

It works back from the results. A node is ready once all its users are in packs, so no pack holds a node with one that
needs it. A pack wishes for its operands in its own lanes, and a wish that is granted costs no shuffle.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from adcs_ros.hosts.optimiser.graph import Node, behind

Lanes = tuple[Node | None, ...]
"""What each lane of a vector holds. None stands for a lane that nothing reads."""

_LOOK = 6  # operations deep, to which two nodes are compared
_ALIKE = 3  # the depth to which they must agree, to be packed unasked
_ENOUGH = 3  # members, with which a pack looks for no more


class Pack(NamedTuple):
    results: Lanes
    operands: list[Lanes]


def members(lanes: Lanes) -> list[Node]:
    return [node for node in dict.fromkeys(lanes) if node]


def packs(results: Iterable[Node], width: int) -> list[Pack]:
    """All the work behind these results, with operands before their users."""
    nodes = behind(results, least_depth=1)
    if width == 1:
        return [Pack((node,), [(operand,) for operand in node.operands]) for node in nodes]
    return _Packer(nodes, width).packs()


class _Packer:
    def __init__(self, nodes: list[Node], width: int) -> None:
        self._width, self._shapes = width, _shapes(nodes)
        self._users = Counter(operand for node in nodes for operand in node.operands)  # that are in no pack yet
        self._left = set(nodes)
        self._wishes: dict[Node, list[Lanes]] = defaultdict(list)
        self._ready: dict[int, dict[Node, None]] = defaultdict(dict)  # by their shape at the depth `_ALIKE`
        self._queue: list[tuple[int, int, Node]] = []
        for node in nodes:
            self._release(node)

    def packs(self) -> list[Pack]:
        found = []
        while self._queue:
            node = heapq.heappop(self._queue)[-1]
            if node in self._left:
                found.append(self._take(self._company(node)))
        return found[::-1]

    def _release(self, node: Node) -> None:
        if node.depth and not self._users[node]:
            self._like(node)[node] = None
            heapq.heappush(self._queue, (-node.depth, -node.number, node))

    def _like(self, node: Node) -> dict[Node, None]:
        return self._ready[self._shapes[node][_ALIKE - 1]]

    def _company(self, node: Node) -> Lanes:
        """The lanes of this node's pack: the best of the wishes for it, and like nodes that have no better."""
        granted = [tuple(self._granted(node, each) for each in wish) for wish in self._wishes[node]]
        everywhere: Lanes = (node,) * self._width
        lanes = max(granted, key=lambda wish: self._worth(node, wish), default=everywhere)
        chosen = members(lanes)
        if len(chosen) >= _ENOUGH:
            return lanes
        others = [other for other in self._like(node) if other not in chosen and self._is_free(other)]
        others.sort(key=lambda other: (-self._likeness(node, other), abs(other.number - node.number)))
        others = others[: self._width - len(chosen)]
        if not others and len(chosen) == 1:  # alone, it may as well be in each lane that wants it
            return tuple(node if any(column) else None for column in zip(*granted, strict=True)) or everywhere
        if len(chosen) == 1:
            return (*sorted([node, *others], key=lambda each: each.number), *[None] * self._width)[: self._width]
        spare = iter(others)
        return tuple(each if each and lanes.index(each) == k else next(spare, None) for k, each in enumerate(lanes))

    def _granted(self, node: Node, other: Node | None) -> Node | None:
        """The other, if it can join the node now."""
        return other if other in self._left and not self._users[other] and _kind(other) == _kind(node) else None

    def _worth(self, node: Node, lanes: Lanes) -> int:
        return sum(_LOOK + self._likeness(node, other) for other in members(lanes))

    def _is_free(self, node: Node) -> bool:
        """Whether no wish promises it enough company."""
        return all(
            sum(each in self._left and _kind(each) == _kind(node) for each in members(wish)) < _ENOUGH
            for wish in self._wishes[node]
        )

    def _likeness(self, a: Node, b: Node) -> int:
        if a.depth and b.depth:
            return sum(x == y for x, y in zip(self._shapes[a], self._shapes[b], strict=True))
        return _LOOK if a.depth == b.depth and a.fixed == b.fixed else 0

    def _take(self, lanes: Lanes) -> Pack:
        chosen = members(lanes)
        lead = min(chosen, key=lambda node: node.commutes).operands

        def agreement(operands: tuple[Node, ...]) -> int:
            pairs = zip(lead, operands, strict=True)
            return sum(2 * self._likeness(a, b) + 2 * (a is b) + (a.depth == b.depth) for a, b in pairs)

        order = {node: node.operands for node in chosen}
        order |= {node: max(node.operands, node.operands[::-1], key=agreement) for node in chosen if node.commutes}
        wishes = [tuple(node and order[node][k] for node in lanes) for k in range(len(lead))]
        for wish in wishes:
            for operand in members(wish):
                self._wishes[operand].append(wish)
        for node in chosen:
            self._left.remove(node)
            del self._like(node)[node]
            for operand in node.operands:
                self._users[operand] -= 1
                self._release(operand)
        return Pack(lanes, wishes)


def _kind(node: Node) -> str:
    """A difference is a sum with one sign flipped, so the two may share a pack."""
    return "ADD" if node.operation == "SUB" else node.operation


def _shapes(nodes: list[Node]) -> dict[Node, list[int]]:
    """For each node, a number for each depth. Nodes share it if they are made in the same way down to that depth."""
    numbers: dict[object, int] = {}
    shapes: dict[Node, list[int]] = {}
    for node in nodes:
        below = [shapes[each] if each.depth else [-1 - each.fixed] * _LOOK for each in node.operands]
        keys = [(_kind(node),), *((_kind(node), *sorted(column)) for column in zip(*below, strict=True))]
        shapes[node] = [numbers.setdefault(key, len(numbers)) for key in keys[:_LOOK]]
    return shapes
