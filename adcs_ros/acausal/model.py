"""A flat set of components and the connections between their ports."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from adcs_ros.acausal.component import Component, Composite, Part
from adcs_ros.acausal.connector import Port
from adcs_ros.acausal.equations import Equations
from adcs_ros.acausal.system import System
from adcs_ros.errors import InputError, located, suggest
from adcs_ros.schema.own_code import own_code, strict_symbols

MAX_COMPONENTS = 512


@dataclass(frozen=True)
class Model:
    """Components by name, and groups of `component.port` that are joined."""

    components: dict[str, Component]
    connections: tuple[tuple[str, ...], ...]
    composite_ports: frozenset[str] = frozenset()
    changes: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)  # those given to `of`, validated
    changed: dict[tuple[str, str], Part] = field(default_factory=dict)  # each part as each layer left it

    @classmethod
    def of(
        cls,
        parts: Mapping[str, Part],
        connections: Sequence[Sequence[str]] = (),
        changes: Mapping[str, Mapping[str, dict[str, Any]]] | None = None,
    ) -> Model:
        """Expand the composites. Each labelled layer of `changes` sets parameters of parts or members by name."""
        components: dict[str, Component] = {}
        groups = [tuple(group) for group in connections]
        exposed: set[str] = set()
        seen: set[str] = set()
        made: dict[str, dict[str, dict[str, Any]]] = {}
        changed: dict[tuple[str, str], Part] = {}
        waiting = list(parts.items())[::-1]  # the next is the last
        while waiting:
            name, part = waiting.pop()
            if name in seen:
                raise InputError(f"two parts are named '{name}'; rename one, or give its array another prefix")
            if len(seen) >= MAX_COMPONENTS:
                raise InputError(f"the model has over {MAX_COMPONENTS} parts, which is the limit; use fewer")
            seen.add(name)
            for label, layer in (changes or {}).items():
                if name in layer:
                    with located(f"{label}.{name}"):
                        part = part.changed(layer[name])
                    made.setdefault(label, {})[name] = {key: getattr(part, key) for key in layer[name]}
                    changed[label, name] = part
            if isinstance(part, Composite):
                with located(name), own_code(part):
                    inner, members = _contents(part, name)
                groups.extend(inner)
                exposed.update(port for group in inner for port in group if port.startswith(f"{name}."))
                waiting += reversed(members.items())
            elif isinstance(part, Component):
                components[name] = part
        for label, layer in (changes or {}).items():
            if unknown := layer.keys() - seen:
                name = min(unknown)
                raise InputError(f"the model has no such component; {suggest(name, seen)}", f"{label}.{name}")
        return cls(components, tuple(groups), frozenset(exposed), made, changed)

    def flatten(self) -> System:
        """Gather every component's equations, and add those of the connections."""
        system = System(connected=frozenset(port for group in self.connections for port in group))
        for name, component in self.components.items():
            sheet = Equations(name, system)
            with own_code(component, f"components.{name}"), strict_symbols():
                component.equations(sheet)
            sheet.close()
            if sheet.stated != sheet.needed:
                raise InputError(
                    f"component '{name}' ({component.reference()}) is unbalanced: it states {sheet.stated} "
                    f"equations and needs {sheet.needed}, one for each of its own variables and flows"
                )
        for group in self.joined(system.ports):
            _connect(system, group)
        for name, total in system.totals.items():
            system.equate((system.within(total)[0].owner,), total - sum(system.terms.get(name, [])))
        return system

    def joined(self, ports: Iterable[str]) -> list[list[str]]:
        """The ports in sets that touch. A port that touches nothing is a set of one."""
        known = dict.fromkeys(ports)
        sets = {name: [name] for name in (*known, *sorted(self.composite_ports))}
        for group in self.connections:
            for name in group:
                if name not in sets:
                    raise InputError(f"there is no port '{name}'; {suggest(name, sets)}", "connections")
                first, other = sets[group[0]], sets[name]
                if other is not first:
                    first += other
                    sets.update(dict.fromkeys(other, first))
        distinct = {id(members): members for members in sets.values()}.values()
        return [real for members in distinct if (real := [name for name in members if name in known])]


def _contents(composite: Composite, name: str) -> tuple[list[tuple[str, ...]], dict[str, Part]]:
    """Its connections and members. Remembered where they can be, as a campaign expands the same arrays in each case."""
    try:
        hash(composite)
    except TypeError:
        return _opened(composite, name)
    return _remembered(composite, name)


def _opened(composite: Composite, name: str) -> tuple[list[tuple[str, ...]], dict[str, Part]]:
    return [tuple(group) for group in composite.connections(name)], composite.parts(name)


_remembered = functools.lru_cache(maxsize=64)(_opened)


def _connect(system: System, names: list[str]) -> None:
    ports = [system.ports[name] for name in names]
    connector = ports[0].connector
    for name, port in zip(names, ports, strict=True):
        if port.connector != connector:
            raise InputError(
                f"{names[0]} is a {connector.name} and {name} is a {port.connector.name}; join ports of one kind",
                "connections",
            )
    providers = [name for name, port in zip(names, ports, strict=True) if port.provides]
    if connector.carried and not providers:
        hosts = [name for name, port in system.ports.items() if port.provides and port.connector == connector]
        mend = f"add [{hosts[0]}, {names[0]}]" if hosts else "add a component that can hold it"
        raise InputError(f"nothing holds {', '.join(names)}; {mend}", "connections")
    if connector.carried and len(providers) > 1:
        raise InputError(f"{' and '.join(providers)} both define one {connector.name}; keep one", "connections")
    owners = tuple(name.partition(".")[0] for name in names)
    for key in (connector.potential, *dict(connector.carried)):
        for owner, port in zip(owners[1:], ports[1:], strict=True):
            system.equate((owners[0], owner), ports[0].variables[key] - port.variables[key])
    system.equate(owners, sum(port.variables[connector.flow] for port in ports))
    _hand_over(system, dict(zip(names, ports, strict=True)), owners)


def _hand_over(system: System, ports: dict[str, Port], owners: tuple[str, ...]) -> None:
    """Sum what the ports of a connection give. If the model has any use for a thing, none of it may be lost."""
    for port in ports.values():
        for key, taken in port.takes.items():
            system.equate(owners, taken - sum(other.gives.get(key, 0) for other in ports.values()))
    wanted = {key for port in system.ports.values() for key in port.takes}
    wanted -= {key for port in ports.values() for key in port.takes}
    holder = next((name for name, port in ports.items() if port.provides), "its connection")
    for name, port in ports.items():
        if lost := sorted(wanted & port.gives.keys()):
            raise InputError(
                f"{name} gives a {lost[0]} that {holder} does not take; join it elsewhere, or have that part read it "
                f"with `eq.given(port, '{lost[0]}', size)` and pass it on",
                "connections",
            )
