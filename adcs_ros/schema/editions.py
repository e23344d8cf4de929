"""Tells when a user's class may have changed within a session, so that its equations are written anew.

A class stays the same object when a method is replaced, a constant is set, or a helper module is reloaded. To write the
equations on every call would make a short run ten times as slow, so we look at all that the class can reach. In doubt,
it has changed.
"""

from __future__ import annotations

import functools
import gc
import hashlib
import os
import sys
from collections.abc import Hashable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_MOST = 100_000  # values to look at, beyond which it is quicker to write the equations
_MOST_BYTES = 1 << 27  # the same for an array


class _Seen(NamedTuple):
    number: int
    digest: bytes | None
    objects: list[object]  # kept, so that no other takes the identity of one


_seen: dict[type, _Seen] = {}
_checked: set[type] = set()


def look_again() -> None:
    """A user's call begins. Within one, as for all cases of a campaign, each class is looked at once."""
    _checked.clear()


def edition(kind: type) -> Hashable:
    """It is new once any code or value differs that the class can reach. A shipped class is its own."""
    if kind.__module__.startswith("adcs_ros."):
        return kind
    if kind not in _checked:
        walk, last = _Walk(kind), _seen.get(kind)
        try:
            digest = walk.digest()
        except Exception:  # a user's object may raise anything when it is looked at, as a dead proxy does
            digest = None
        if last is None or digest is None or digest != last.digest:
            _seen[kind] = _Seen(last.number + 1 if last else 0, digest, walk.objects)
        _checked.add(kind)
    return kind, _seen[kind].number


class _Walk:
    """Goes through all objects, but through modules, classes and globals only where they are the user's own."""

    def __init__(self, kind: type) -> None:
        self._kind, self.objects = kind, list[object]()

    def digest(self) -> bytes | None:
        """None if there is no telling."""
        total, waiting, met = hashlib.blake2b(repr(os.environ).encode()), list[Any]([self._kind]), set[int]()
        for _ in range(_MOST):
            if not waiting:
                return total.digest()
            value = waiting.pop()
            # An expression can be changed in place, and may be too long to print.
            if isinstance(value, ca.SX | ca.MX) or (isinstance(value, np.ndarray) and value.nbytes > _MOST_BYTES):
                return None
            total.update(f"{value!r},".encode() if type(value) in _PLAIN else f"{id(value)},".encode())
            if type(value) not in _PLAIN and id(value) not in met:
                met.add(id(value))
                self.objects.append(value)
                parts = self._parts(value)
                total.update(f"{len(parts)},".encode())
                waiting += parts
        return None

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, np.ndarray | ca.DM | bytearray):
            array = np.asarray(value)
            items = array.ravel().tolist() if array.dtype.hasobject else [hashlib.blake2b(array.tobytes()).digest()]
            return [*array.shape, *items]
        if isinstance(value, FunctionType):
            own = self._is_own(value.__globals__.get("__name__", ""))
            held = [value.__defaults__, value.__kwdefaults__, value.__closure__, vars(value)]
            return [value.__code__, *held, *(self._named(value) if own else [])]
        if isinstance(value, ModuleType):
            return _members(vars(value)) if self._is_own(value.__name__) else []
        if isinstance(value, type):
            return [*value.__bases__, *_members(vars(value))] if self._is_own(value.__module__) else []
        return [*gc.get_referents(value), *(value.keys() if isinstance(value, dict) else [])]

    def _named(self, function: FunctionType) -> list[Any]:
        """The globals that it uses, and the modules that it may import as it runs."""
        names = dict.fromkeys(_names(function.__code__))
        if "globals" in names or "eval" in names:
            names |= dict.fromkeys(name for name in function.__globals__ if not name.startswith("__"))
        words = {word for name in names for word in name.split(".")}
        imported = [module for name, module in self._modules.items() if not words.isdisjoint(name.split("."))]
        return [*(function.__globals__[name] for name in names if name in function.__globals__), *imported]

    @functools.cached_property
    def _modules(self) -> dict[str, ModuleType]:
        return {name: module for name, module in sys.modules.copy().items() if self._is_own(name)}

    def _is_own(self, module: str) -> bool:
        """Of the class's own package, or of one that is not installed."""
        package = str(module).partition(".")[0]
        if package == str(self._kind.__module__).partition(".")[0]:
            return True
        return package != "adcs_ros" and package not in sys.stdlib_module_names and not _is_installed(package)


def _is_installed(package: str) -> bool:
    known = getattr(sys.modules.get(package), "__dict__", {})
    place = str(known.get("__file__") or known.get("__path__"))
    return "site-packages" in place or "dist-packages" in place


def _members(namespace: Any) -> list[Any]:
    """Names and values, without the records that Python and pydantic keep there."""
    found = []
    for name, value in list(namespace.items()):
        if isinstance(value, FunctionType) or not name.startswith(("__", "_abc_")):
            found += [name, value]
    return found


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
