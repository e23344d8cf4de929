"""The C statements of one kernel, from its packs."""

from __future__ import annotations

from collections import defaultdict

from adcs_ros.hosts.c_numbers import BINARY, UNARY
from adcs_ros.hosts.instructions import ARITHMETIC, exactly
from adcs_ros.hosts.optimiser.graph import Graph, Node, Stores
from adcs_ros.hosts.optimiser.layout import Layout
from adcs_ros.hosts.optimiser.order import Statement, ordered
from adcs_ros.hosts.optimiser.packing import Lanes, Pack, members

# `ca.if_else` adds a zero to the value that it chooses, which changes the sign of a negative zero.
FORMS = ARITHMETIC | {"IF_ELSE": "PICK({} != 0, {}, {}) + ALL(0.0)", "FMIN": "LEAST({}, {})", "FMAX": "MOST({}, {})"}
_BRANCHES = {"IF_ELSE": "({0}[LANE] != 0 ? {1} : {2}) + ALL(0.0)", "IF_ELSE_ZERO": "{0}[LANE] != 0 ? {1} : ALL(0.0)"}
_LIBRARY = {name.upper(): name for name in (*UNARY, *BINARY) if name not in ("sqrt", "floor", "ceil")}
_LIBRARY["CONSTPOW"] = "pow"
_DELAYS = {"DIV": 13, "SQRT": 20} | dict.fromkeys(_LIBRARY, 40)


class Body:
    """`masked` is for a loop in lanes, which stores only in those that are `live`."""

    def __init__(self, graph: Graph, layout: Layout, masked: bool) -> None:
        self._graph, self._layout, self._masked, self._width = graph, layout, masked, layout.width
        self._places = layout.places_by_cell()
        self._statements: list[Statement] = []
        self._vectors: dict[Node, list[tuple[Statement, Lanes]]] = defaultdict(list)  # those that hold each node
        self._loads: dict[int, Statement] = {}

    def lines(self, stores: Stores, packs: list[Pack]) -> list[str]:
        for pack in packs:
            self._hold(self._work(pack), pack.results)
        values = {}
        for cell in dict.fromkeys(self._layout.addresses[place] // self._width for place in stores):
            wanted = tuple(old and stores.get(int(old.value), old) for old in self._held_in(cell))
            values[cell] = self._gather(wanted)
            if self._masked:
                values[cell] = self._add("PICK(live != 0.0, {}, {})", values[cell], self._load(cell))
        for cell, value in values.items():
            needs = [value, self._loads[cell]] if cell in self._loads else [value]
            self._statements.append(Statement(f"bus[{cell}] = {value.name};", "", needs, 1))
        return ordered(self._statements)

    def _work(self, pack: Pack) -> Statement:
        nodes = members(pack.results)
        operation, (test, *other_tests) = nodes[0].operation, members(pack.operands[0])
        if self._width > 1 and operation in _BRANCHES and test.depth and not other_tests:
            vector, lanes = self._vectors[test][0]  # a processor guesses a branch, and need not wait for its test
            form = _BRANCHES[operation].replace("LANE", str(lanes.index(test)))
            return self._add(form, vector, *map(self._gather, pack.operands[1:]))
        form = FORMS[operation]
        if any(node.operation != operation for node in nodes):
            signs = ", ".join("-0.0" if node and node.operation == "SUB" else "0.0" for node in pack.results)
            form = f"{{}} + FLIPPED({{}}, {signs})"
        elif self._width > 1 and operation in _LIBRARY and not (operation == "TANH" and all(pack.results)):
            form = _calls(_LIBRARY[operation], pack)
        return self._add(form, *map(self._gather, pack.operands), delay=_DELAYS.get(operation, 3))

    def _gather(self, wanted: Lanes) -> Statement:
        """A vector with these nodes in these lanes."""
        changing = [node for node in members(wanted) if not node.fixed]
        if not changing:
            return self._fixed(wanted)
        for node in changing:
            if node.operation == "LOAD":
                self._load(self._layout.addresses[int(node.value)] // self._width)
        sources = [source for node in changing for source in self._vectors[node]]
        for vector, lanes in sources:
            if all(node is None or node is held for node, held in zip(wanted, lanes, strict=True)):
                return vector
        if any(fixed := tuple(node if node and node.fixed else None for node in wanted)):
            sources.append((self._fixed(fixed), fixed))
        return self._shuffled(wanted, sources)

    def _shuffled(self, wanted: Lanes, sources: list[tuple[Statement, Lanes]]) -> Statement:
        missing, chosen = members(wanted), []
        if len(missing) == 1:
            wanted = (missing[0],) * self._width
        while missing:
            chosen.append(max(sources, key=lambda source: sum(node in source[1] for node in missing)))
            missing = [node for node in missing if node not in chosen[-1][1]]
        vector, lanes = chosen[0]
        for other, more in chosen[1:] or chosen:
            both = (*lanes, *more)
            picks = [_pick(both, node, lane) for lane, node in enumerate(wanted)]
            vector = self._add(f"SHUFFLE({{}}, {{}}, {', '.join(map(str, picks))})", vector, other, delay=4)
            lanes = tuple(both[k] for k in picks)
        return self._hold(vector, lanes)

    def _fixed(self, lanes: Lanes) -> Statement:
        """It is written where it is used, so that no register waits with it."""
        first, *others = members(lanes)
        if others:
            name = f"bus[{self._layout.fixed_vector(lanes)}]"
        elif first.operation == "CONST":
            name = f"ALL({exactly(first.value)})"
        else:
            address = self._layout.fixed(first)
            name = f"bus[{address}]" if self._width == 1 else f"ALL(((double *)bus)[{address}])"
        return Statement("", name, [], 0)

    def _load(self, cell: int) -> Statement:
        if cell not in self._loads:
            self._loads[cell] = self._hold(self._add(f"bus[{cell}]", delay=0), self._held_in(cell))
        return self._loads[cell]

    def _held_in(self, cell: int) -> Lanes:
        return tuple(None if place is None else self._graph.load(place) for place in self._places[cell])

    def _hold(self, vector: Statement, lanes: Lanes) -> Statement:
        for node in members(lanes):
            self._vectors[node].append((vector, lanes))
        return vector

    def _add(self, form: str, *operands: Statement, delay: int = 3) -> Statement:
        name = f"v{len(self._statements)}"
        text = f"real {name} = {form.format(*(operand.name for operand in operands))};"
        self._statements.append(Statement(text, name, list(operands), delay))
        return self._statements[-1]


def _pick(both: Lanes, node: Node | None, lane: int) -> int:
    """Where in two vectors to take a node from. Staying in its lane is cheapest."""
    if node is None or node not in both or both[lane] is node:
        return lane
    across = lane + len(both) // 2
    return across if both[across] is node else both.index(node)


def _calls(function: str, pack: Pack) -> str:
    """The form of a vector of calls to the maths library. A spare lane repeats a call, which compilers see."""
    spare = members(pack.results)[0]
    lanes = [pack.results.index(node or spare) for node in pack.results]
    arguments = (", ".join(f"{{{k}}}[{lane}]" for k in range(len(pack.operands))) for lane in lanes)
    return "{{" + ", ".join(f"{function}({each})" for each in arguments) + "}}"
