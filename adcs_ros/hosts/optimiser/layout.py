"""Where the optimised loop keeps its numbers: in a copy of the bus, with cells added that suit its vectors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from adcs_ros.hosts.optimiser.graph import Node, Stores
from adcs_ros.hosts.optimiser.packing import Lanes, Pack, members


class Layout:
    """Addresses count numbers, and `width` of them make a cell. A place that has not moved is its own address."""

    def __init__(self, size: int, width: int) -> None:
        self.width = width
        self.addresses = list(range(size))  # of each place
        self.end = size + -size % width
        self.computed: dict[Node, int] = {}  # the address of each fixed value that is not on the bus
        self.copies: dict[int, int] = {}  # for each number of a fixed vector, the address that it is copied from
        self._fixed: dict[Lanes, int] = {}

    def settle(self, kernels: Sequence[tuple[Stores, list[Pack]]]) -> None:
        """Move each place that these store to, so that results and copies are stored a whole vector at a time."""
        for stores, packs in kernels:
            found = {
                node: (k, pack.results.index(node)) for k, pack in enumerate(packs) for node in members(pack.results)
            }
            self._move({place: found[node] for place, node in stores.items() if node in found})
        for stores, _ in kernels:
            copied = {place: int(node.value) for place, node in stores.items() if node.operation == "LOAD"}
            self._move({place: divmod(self.addresses[source], self.width) for place, source in copied.items()})
        for stores, _ in kernels:
            self.line_up([place for place in stores if self.addresses[place] == place])

    def line_up(self, places: Sequence[int]) -> None:
        """Move these places to new cells, one after another."""
        self._move({place: divmod(k, self.width) for k, place in enumerate(places)})

    def join(self, twins: Mapping[int, int]) -> None:
        """Give each of these places the address of its twin."""
        for place, twin in twins.items():
            self.addresses[place] = self.addresses[twin]

    def places_by_cell(self) -> dict[int, list[int | None]]:
        """The place in each lane."""
        cells: dict[int, list[int | None]] = {}
        for place, address in enumerate(self.addresses):
            cells.setdefault(address // self.width, [None] * self.width)[address % self.width] = place
        return cells

    def fixed(self, node: Node) -> int:
        """The address of a value that is the same on every tick."""
        if node.operation == "LOAD":
            return int(node.value)
        if node not in self.computed:
            has_room = len(self.computed) % self.width
            self.computed[node] = next(reversed(self.computed.values())) + 1 if has_room else self._cell()
        return self.computed[node]

    def fixed_vector(self, lanes: Lanes) -> int:
        """The cell that holds such values."""
        if lanes not in self._fixed:
            self._fixed[lanes] = start = self._cell()
            spare = members(lanes)[0]
            self.copies |= {start + lane: self.fixed(node or spare) for lane, node in enumerate(lanes)}
        return self._fixed[lanes] // self.width

    def _move(self, sources: Mapping[int, tuple[Hashable, int]]) -> None:
        """Each place that has not moved takes the lane of its source, in a cell for that source's vector."""
        cells: dict[tuple[Hashable, int], int] = {}
        taken: Counter[tuple[Hashable, int]] = Counter()
        for place, (vector, lane) in sources.items():
            if self.addresses[place] == place:
                key = vector, taken[vector, lane]
                taken[vector, lane] += 1
                if key not in cells:
                    cells[key] = self._cell()
                self.addresses[place] = cells[key] + lane

    def _cell(self) -> int:
        self.end += self.width
        return self.end - self.width
