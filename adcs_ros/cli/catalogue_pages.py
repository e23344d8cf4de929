"""What `adcs list` shows, read from the schema and the shipped files."""

from __future__ import annotations

from difflib import SequenceMatcher

from adcs_ros.cli.terminal import show_table
from adcs_ros.errors import InputError
from adcs_ros.scenario import catalogue, files, keys, yaml_text
from adcs_ros.schema import Spec

_PLURALS = {"scenario": "scenarios", "model": "models", "study": "studies"}
_MOST = 10  # names that are suggested
Table = tuple[str, tuple[str, str], list[tuple[str, str]]]  # title, header and rows


def overview() -> list[Table]:
    """The shipped files of each kind, and the types of each family."""
    tables = [_files(kind) for kind in _PLURALS]
    for section, members in catalogue.families().items():
        tables.append((section, ("type", "what it is"), [(name, _about(kind)) for name, kind in members.items()]))
    return tables


def _about(kind: type[Spec]) -> str:
    return catalogue.summary(kind) + (f"\nKeys: {', '.join(kind.model_fields)}" if kind.model_fields else "")


def _files(kind: str) -> Table:
    rows = [
        (name, keys.from_parameter_file(yaml_text.read(path)).get("description", ""))
        for name, path in files.shipped_files(kind).items()
    ]
    return _PLURALS[kind], ("name", "what it is"), rows


def show_one(name: str) -> None:
    pages = catalogue.pages()
    found = [(section, label, kind) for section, label, kind in pages if name in (section, label)]
    for section, label, kind in found:
        title = f"{section}: {label}" if label else section
        rows = [(key, default, f"{meaning} ({takes})") for key, takes, default, meaning in catalogue.parameters(kind)]
        show_table(f"{title}. {catalogue.summary(kind)}", ("key", "default", "meaning"), rows)
    if found:
        return
    shipped = {stem: path for kind in _PLURALS for stem, path in files.shipped_files(kind).items()}
    if name in (kinds := {plural: kind for kind, plural in _PLURALS.items()}):
        show_table(*_files(kinds[name]))
    elif name in shipped:
        print(shipped[name].read_text(encoding="utf-8"), end="")
    else:
        known = {*shipped, *kinds, "extend", *(word for *words, _ in pages for word in words if word)}
        raise InputError(f"nothing is called '{name}'; {_near(name, known)}")


def _near(typed: str, known: set[str]) -> str:
    """The mend: the names that are like the one typed, or that have a word like it, as `wheel_pyramid` for `whel`."""

    def likeness(name: str) -> float:
        word = typed.lower()
        whole, *parts = (SequenceMatcher(None, word, each).ratio() for each in (name, *name.split("_")))
        return max(whole, 0.95 * max(parts), 0.75 if len(word) > 2 and word in name else 0)

    scores = {name: likeness(name) for name in sorted(known)}
    enough = max(0.7, max(scores.values()) - 0.1)
    near = [f"'{name}'" for name in sorted(scores, key=lambda name: -scores[name]) if scores[name] >= enough]
    if not near:
        return "`adcs list` shows every name"
    return f"did you mean {near[0]}?" if len(near) == 1 else f"did you mean one of {', '.join(near[:_MOST])}?"
