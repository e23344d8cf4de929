"""A validated scenario."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from adcs_ros.errors import InputError, located, unknown_key
from adcs_ros.laws.modes.mode import MODAL, index_of
from adcs_ros.scenario import assembly, authority, files, keys, periods, yaml_text
from adcs_ros.scenario.doubts import doubts
from adcs_ros.scenario.model_file import ModelFile
from adcs_ros.scenario.settings import FORMAT_VERSION, Settings
from adcs_ros.schema import tree
from adcs_ros.schema.editions import look_again


class Scenario:
    """A spacecraft, its laws and what befalls it. It never changes; `changed` makes another. Get one from `load`.

    Args:
        data: A scenario's keys, with the model written out.
        file: The file that they came from, for messages.
        model_file: Likewise, that of the model.

    Example:
        >>> scenario = load("kr1_rw_roll")
        >>> scenario.name, scenario.warnings
        ('kr1_rw_roll', [])
    """

    def __init__(self, data: Mapping[str, Any], file: str = "", model_file: str = "") -> None:
        self.data, self.file, self.model_file = dict(data), file, model_file
        with located(file=file):
            version = self.data.get("format_version")
            if isinstance(version, int) and version > FORMAT_VERSION:
                raise InputError("it was written by a newer adcs_ros; upgrade to open it", "format_version")
            if "components" in self.data and "model" not in self.data:
                raise InputError(
                    "this is a model, not a scenario; write a scenario with `model: THIS_FILE` and a `duration`"
                )
            self.settings = Settings.parse(periods.in_seconds(self.data))
            self.nominal, self.plant = assembly.assemble(self.settings)
            self.craft = assembly.believed(self.settings, self.nominal)
            assembly.check_use(self.settings, self.craft)

    @property
    def name(self) -> str:
        """Its key `name`, which is by default that of its file."""
        return self.settings.name or "scenario"

    @functools.cached_property
    def warnings(self) -> list[str]:
        """What is allowed but doubtful, each led by its key."""
        found = [*tree.cautions(self.settings), *doubts(self.settings, self.craft)]
        found += authority.doubts(self.settings, self.craft, self.plant)
        # A changed part is judged as it ends up, not as the model file had it.
        changed = {name for _, name in self.plant.changed} & self.plant.components.keys()
        found = [text for text in found if text.partition(":")[0].removeprefix("model.components.") not in changed]
        found += [f"{name}: {text}" for name in sorted(changed) for text in self.plant.components[name].cautions()]
        for (label, name), part in self.plant.changed.items():
            if label != "initial":
                own = tuple(f"{label}.{name}.{key}" for key in self.plant.changes[label][name])
                found += [text for text in tree.cautions(part, f"{label}.{name}") if text.startswith(own)]
        return list(dict.fromkeys(found))

    def changed(self, changes: Mapping[str, Any]) -> Scenario:
        """A copy with new values, checked as a file is.

        Args:
            changes: Dotted keys, each with all that it is to hold. A bare number is SI, and text may carry a unit.
                None removes a key.

        Example:
            >>> load("kr1_rw_roll").changed({"duration": "2 min"}).resolved()["duration"]
            120.0
        """
        return _scenario(self.data, changes, self.file, self.model_file)

    def in_mode(self, name: str) -> Scenario:
        """A copy with no modes, which flies the target and the laws of the mode `name` from start to end.

        >>> load("cubesat_commissioning").in_mode("nadir").settings.target.type_name
        'nadir'
        """
        with located(file=self.file):
            index_of(name, self.settings.modes, "mode")
        laws = {key: law for key in MODAL if (law := getattr(self.settings.modes[name], key))}
        return self.changed({"modes": None, "start_mode": None} | tree.plain(laws))

    def resolved(self) -> dict[str, Any]:
        """Every key in SI, defaults and model included, in the shapes that a ROS parameter file can hold.

        >>> load("kr1_rw_roll").resolved()["step"]
        0.01
        """
        data: dict[str, Any] = tree.plain(self.settings)
        for label, layer in self.plant.changes.items():
            if label != "initial":
                data = keys.replaced(data, label, tree.plain(layer))
        return data

    def to_yaml(self) -> str:
        """A ROS 2 parameter file that repeats this scenario exactly, in SI.

        >>> scenario = load("kr1_rw_roll")
        >>> size = Path("copy.yaml").write_text(scenario.to_yaml(), encoding="utf-8")
        >>> load("copy.yaml").resolved() == scenario.resolved()
        True
        """
        return yaml_text.dump(keys.with_header(self.resolved()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self.data, self.file, self.model_file)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}>"


def load(source: str | os.PathLike[str] | Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario. A bare number is SI, and text may carry a unit.

    Args:
        source: A shipped name, a path, or a map of its keys.
        changes: Dotted keys with new values, as `Scenario.changed` takes them.

    Raises:
        InputError: Naming the file, the key and the mend.

    Example:
        >>> load("kr1_cmg_roll", {"target.attitude.roll": "45 deg"})
        <Scenario 'kr1_cmg_roll'>
        >>> load({"name": "tumble", "model": "kr1_rw", "duration": "1 min", "initial": {"rate": [0.1, 0, 0.02]}})
        <Scenario 'tumble'>
    """
    look_again()
    if isinstance(source, Mapping):
        data, file, folder = keys.from_parameter_file(dict(source)), "", Path()
    else:
        path = files.find("scenario", source)
        file, folder = str(path), path.parent
        with located(file=file):
            data = {"name": path.stem} | keys.from_parameter_file(yaml_text.read(path))
    with located(file=file):
        data, model_file = (data, "") if "model" in (changes or {}) else _with_model(data, folder, "")
    return _scenario(data, changes or {}, file, model_file)


ScenarioLike: TypeAlias = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def as_scenario(given: ScenarioLike) -> Scenario:
    """A scenario as it is, and anything else through `load`."""
    look_again()
    return given if isinstance(given, Scenario) else load(given)


def _scenario(data: dict[str, Any], changes: Mapping[str, Any], file: str, model_file: str) -> Scenario:
    with located(file=file):
        for key, value in changes.items():
            if (head := str(key).partition(".")[0]) not in Settings.model_fields:
                raise unknown_key(head, "", Settings.model_fields)
            data, model_file = _with_model(keys.replaced(data, key, value), Path(), model_file)
    return Scenario(data, file, model_file)


def _with_model(data: dict[str, Any], folder: Path, model_file: str) -> tuple[dict[str, Any], str]:
    """The data with a model that is given by name or path written out, and the file that it came from."""
    if not isinstance(data.get("model"), str | os.PathLike):
        return data, model_file
    with located("model"):
        path = files.find("model", data["model"], folder)
    with located(file=str(path)):
        model = yaml_text.read(path)
        ModelFile.parse(model)
    return data | {"model": model}, str(path)
