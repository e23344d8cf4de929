"""Tells when a user's class has changed within a session, so that its equations are written anew.

A class stays the same object when a method is replaced, a constant is set, or a helper module is reloaded.
"""

from __future__ import annotations

import functools
import hashlib
import sys
from collections.abc import Hashable, Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import casadi as ca
import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes, np.generic)
_WRAPPERS: dict[type, tuple[str, ...]] = {
    property: ("fget",),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    MethodType: ("__func__", "__self__"),
    functools.cached_property: ("func",),
    functools.partial: ("func", "args", "keywords"),
    type(functools.cache(len)): ("__wrapped__",),
}
_BY_TEXT = {"getattr", "globals", "vars"}  # with these, code may reach what it does not name
_known: dict[int, object] = {}  # what stands for itself is kept, so that nothing else takes its identity


def edition(kind: type) -> Hashable:
    """It differs once any code or value differs that the class can reach by name. A shipped class is its own."""
    if kind.__module__.startswith("adcs_ros."):
        return kind
    walk = _Walk(kind.__module__.partition(".")[0])
    return kind, walk.digest(kind)


class _Walk:
    """Goes through the class's own package and all modules that are not installed, but not into libraries."""

    def __init__(self, package: str) -> None:
        self._package = package

    def digest(self, start: object) -> bytes:
        total, waiting = hashlib.blake2b(), [start]
        met: dict[int, tuple[int, object]] = {}
        while waiting:
            value = waiting.pop()
            if isinstance(value, _PLAIN):
                total.update(f"{value!r},".encode())
            elif id(value) in met:
                total.update(f"#{met[id(value)][0]},".encode())
            else:
                met[id(value)] = len(met), value
                mark, parts = self._opened(value)
                total.update(f"{mark}:{len(parts)},".encode())
                waiting += parts
        return total.digest()

    def _opened(self, value: Any) -> tuple[object, list[Any]]:
        """A mark of its own, and its parts."""
        if isinstance(value, np.ndarray | ca.DM):
            array = np.asarray(value)
            if array.dtype.hasobject:
                return array.shape, array.ravel().tolist()
            return (array.shape, array.dtype, hashlib.blake2b(array.tobytes()).digest()), []
        if isinstance(value, dict):
            return "dict", [*value, *value.values()]
        if isinstance(value, list | tuple | set | frozenset):
            return "items", list(value)
        if type(value) in _WRAPPERS:
            return "wrapper", [getattr(value, name) for name in _WRAPPERS[type(value)]]
        if isinstance(value, FunctionType):
            return "function", self._of_function(value)
        if isinstance(value, ModuleType) and self._is_own(value.__name__):
            return "module", [_members(value)]
        if isinstance(value, type) and self._is_own(value.__module__):
            return "class", [*value.__bases__, _members(value)]
        if self._is_own(type(value).__module__):
            slots = [getattr(value, name, None) for name in getattr(value, "__slots__", ())]
            return "object", [type(value), getattr(value, "__dict__", None), *slots]
        _known[id(value)] = value
        return id(value), []

    def _of_function(self, function: FunctionType) -> list[Any]:
        parts = [function.__code__, getattr(function, "__wrapped__", None)]
        if not self._is_own(function.__globals__.get("__name__", "")):
            return parts
        names = list(dict.fromkeys(_names(function.__code__)))
        reached = [function.__globals__[name] for name in names if name in function.__globals__]
        reached += [sys.modules[name] for name in names if name in sys.modules and self._is_own(name)]  # its imports
        reached += _captured(function)
        modules: set[ModuleType] = set()
        for value in reached:  # which grows, by what the function may take from each module
            if isinstance(value, ModuleType) and value not in modules and self._is_own(value.__name__):
                modules.add(value)
                reached += [vars(value)[name] for name in names if name in vars(value)]
        if _BY_TEXT.isdisjoint(names):  # the rest of those modules cannot matter
            reached = [value for value in reached if not isinstance(value, ModuleType)]
        elif "globals" in names:
            reached.append({name: value for name, value in function.__globals__.items() if name[:1] != "_"})
        return [*parts, function.__defaults__, function.__kwdefaults__, *reached]

    def _is_own(self, module: str) -> bool:
        package = module.partition(".")[0]
        if package == self._package:
            return True
        file = getattr(sys.modules.get(module), "__file__", None) or ""
        installed = "site-packages" in file or "dist-packages" in file
        return not installed and package != "adcs_ros" and package not in sys.stdlib_module_names


def _members(owner: type | ModuleType) -> dict[str, Any]:
    """Without the records that Python and pydantic keep there."""
    return {
        name: value
        for name, value in vars(owner).items()
        if isinstance(value, FunctionType) or not name.startswith(("__", "_abc_"))
    }


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _captured(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # not yet assigned
            yield None
