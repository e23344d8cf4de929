"""Strict, frozen sections of a file, and those among them that are chosen by `type`."""

from __future__ import annotations

import functools
import importlib
import pkgutil
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from adcs_ros.errors import InputError, in_known_case, located, suggest, unknown_key
from adcs_ros.schema.own_code import last_own_line, own_code

S = TypeVar("S", bound="Spec")
P = TypeVar("P", bound="Plugin")


class Spec(BaseModel):
    """A set of declared parameters. Unknown keys are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, arbitrary_types_allowed=True)

    @classmethod
    def parse(cls: type[S], data: Any) -> S:
        """Validate plain data, raising an `InputError` that names the key."""
        if isinstance(data, cls):
            return data
        if not isinstance(data, dict):
            raise InputError(f"expected a map of keys and values, not {data!r:.60}")
        fields = _fields(cls)
        if not data.keys() <= fields.keys():
            data = in_known_case(data, fields)
            for key, value in data.items():
                if key not in fields:
                    raise unknown_key(key, value, fields)
        if texts := _texts(cls):  # an empty `description:` is no mistake
            data = {key: value for key, value in data.items() if value is not None or key not in texts}
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _explain(cls, error) from None

    def changed(self: S, changes: dict[str, Any]) -> S:
        """A validated copy with some keys replaced. Maps given for nested sections are merged into them."""
        data = {key: getattr(self, key) for key in self.model_fields_set}
        for key, value in in_known_case(changes, _fields(type(self))).items():
            if key == "type":
                raise InputError("a type cannot be changed here; change it where the part is defined", key)
            old = data.get(key)
            if isinstance(old, Spec) and isinstance(value, dict) and "type" not in value:
                with located(key):
                    value = old.changed(value)
            data[key] = value
        return self.parse(data)

    def model_post_init(self, _context: Any, /) -> None:
        with own_code(self):
            self.verify()

    def verify(self) -> None:
        """Raise an `InputError` if values that are each valid do not go together."""

    def refuse(self, keys: tuple[str, ...], reason: str) -> None:
        """For `verify`: refuse any of these keys that was changed from its default, as it would do nothing."""
        for key in keys:
            if key in self.model_fields_set and getattr(self, key) != type(self).model_fields[key].default:
                raise InputError(f"it has no effect {reason}; remove it", key)

    def cautions(self) -> list[str]:
        """Warnings about values that are allowed but doubtful."""
        return []


class Plugin(Spec):
    """A section whose `type` is a shipped name, or `package.module:Class` for a class of the user's."""

    type_name: ClassVar[str] = ""  # what users write; left empty by base classes
    package: ClassVar[str] = ""  # where a family's shipped members live
    default_type: ClassVar[str] = ""

    @classmethod
    def parse(cls: type[P], data: Any) -> P:
        if isinstance(data, cls):
            return data
        if isinstance(data, str):
            data = {"type": data}
        if not isinstance(data, dict):
            return super().parse(data)
        if "type" not in data and not data.keys() <= _fields(cls).keys():
            data = in_known_case(data, ("type",))
        if "type" not in data and "package" not in vars(cls):
            return super().parse(data)
        name = data.get("type", cls.default_type)
        if not name:
            raise InputError(f"this key is required; choose from {', '.join(shipped(cls))}", "type")
        chosen = _resolve(cls, str(name))
        return super(Plugin, chosen).parse({key: value for key, value in data.items() if key != "type"})

    @classmethod
    def reference(cls) -> str:
        """The `type` that selects this class."""
        own = vars(cls).get("type_name") and cls.__module__.startswith("adcs_ros.")
        return cls.type_name if own else f"{cls.__module__}:{cls.__qualname__}"


@functools.cache
def _fields(kind: type[Spec]) -> dict[str, FieldInfo]:
    """Pydantic is slow to hand them over."""
    return kind.model_fields


@functools.cache
def _texts(kind: type[Spec]) -> set[str]:
    """Its keys that hold text, by default none."""
    return {key for key, field in _fields(kind).items() if isinstance(field.default, str) and not field.default}


def shipped(family: type[P]) -> dict[str, type[P]]:
    """Every shipped member of a family by name. Adding a file to the family's package adds a member."""
    return {kind.type_name: kind for kind in _members(family.package) if issubclass(kind, family)}


@functools.cache
def _members(package: str) -> list[type[Plugin]]:
    root = importlib.import_module(package)
    return _plugins_in(module.name for module in pkgutil.walk_packages(root.__path__, f"{package}."))


@functools.lru_cache(maxsize=256)
def _likely_members(package: str, name: str) -> list[type[Plugin]]:
    """Those in the files that quote a name. To read a package's files is far quicker than to import them."""
    folder, quoted = Path(importlib.import_module(package).__path__[0]), f'= "{name}"'
    files = [path for path, text in _sources(folder).items() if quoted in text]
    return _plugins_in(".".join([package, *path.relative_to(folder).with_suffix("").parts]) for path in files)


@functools.cache
def _sources(folder: Path) -> dict[Path, str]:
    return {path: path.read_text(encoding="utf-8") for path in folder.rglob("[a-z]*.py")}


def _plugins_in(modules: Iterable[str]) -> list[type[Plugin]]:
    found = {
        value
        for module in modules
        for value in vars(importlib.import_module(module)).values()
        if isinstance(value, type(Plugin)) and issubclass(value, Plugin) and vars(value).get("type_name")
    }
    return sorted(found, key=lambda kind: kind.type_name)


def _resolve(family: type[P], name: str) -> type[P]:
    if ":" not in name:
        for kind in _likely_members(family.package, name.lower()):
            if kind.type_name == name.lower() and issubclass(kind, family):
                return kind
        known = shipped(family)
        if name.lower() not in known:
            raise InputError(f"unknown type '{name}'; {suggest(name, known)}", "type")
        return known[name.lower()]
    module, _, attribute = name.partition(":")
    try:
        found = getattr(_imported(module), attribute)
    except Exception as error:  # the user's module may raise anything
        if place := last_own_line(error):
            raise InputError(
                f"cannot load '{name}': {place}: {type(error).__name__}: {error}; mend that line", "type"
            ) from None
        if isinstance(error, SyntaxError):
            raise InputError(f"cannot load '{name}': {error}; mend that line", "type") from None
        raise InputError(
            f"cannot load '{name}' ({type(error).__name__}: {error}); install its package or add it to PYTHONPATH",
            "type",
        ) from None
    if not (isinstance(found, type) and issubclass(found, family)):
        raise InputError(f"'{name}' does not fit here; derive it from {family.__name__}", "type")
    if found.__abstractmethods__:
        raise InputError(f"'{name}' lacks the method `{min(found.__abstractmethods__)}`; write it", "type")
    return found


def _imported(module: str) -> ModuleType:
    """It leaves no bytecode, which Python would still trust after an edit of the same size within the second."""
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return importlib.import_module(module)
    finally:
        sys.dont_write_bytecode = before


def _explain(kind: type[Spec], error: ValidationError) -> InputError:
    first = error.errors()[0]
    key = ".".join(str(part) for part in first["loc"])
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.within(key)
    if first["type"] == "missing":
        meaning = kind.model_fields[key].description if key in kind.model_fields else None
        return InputError("this key is required; add it" + (f" ({meaning.rstrip('.')})" if meaning else ""), key)
    if cause:
        return InputError(str(cause), key)
    if mend := {"tuple_type": "a list; put it in brackets", "string_type": "text; put it in quotes"}.get(first["type"]):
        return InputError(f"{first['input']!r:.60} is not {mend}", key)
    return InputError(f"{first['msg'].replace('Input should', 'it should')}, not {first['input']!r:.60}", key)
