"""A scenario that differs from another in a few sections, as the cases of a campaign do."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

from pydantic import create_model

from adcs_ros.scenario import assembly, periods
from adcs_ros.scenario.scenario import Scenario
from adcs_ros.scenario.settings import Settings
from adcs_ros.schema import Spec

_UNSEEN = {"seed", "truth", "initial"}  # what no law is told of
_NOMINAL = {"model", "parameters"}  # what the nominal model is made from


class Variant(Scenario):
    """It is refused in the same words as a `Scenario` of its `data`, but redoes only what rests on the new `sections`.

    It has the warnings of its `origin`, and names no file.
    """

    def __init__(self, origin: Scenario, sections: Mapping[str, Any]) -> None:
        self.data, self.file, self.model_file = origin.data | dict(sections), "", ""
        self.origin, self._sections, self.warnings = origin, sections, origin.warnings
        self.only_plant = sections.keys() <= _UNSEEN  # and the seed differ from the origin's
        self.settings = settings = _settings(origin.settings, sections)
        known = (origin.nominal, origin.craft) if _NOMINAL.isdisjoint(sections) else None
        self.nominal, self.plant = assembly.assemble(settings, known)
        same_craft = known and "sensors" not in sections
        self.craft = origin.craft if same_craft else assembly.believed(settings, self.nominal)
        if not self.only_plant:
            same_times = "step" not in sections and "duration" not in sections
            assembly.check_use(settings, self.craft, origin.settings if same_craft and same_times else None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Variant, (self.origin, self._sections)


def _settings(old: Settings, sections: Mapping[str, Any]) -> Settings:
    data = periods.in_seconds({"orbit": old.orbit, "step": old.step, **sections})
    fresh = _some_of_settings(frozenset(sections)).parse({key: data[key] for key in sections})
    settings = old.model_copy(update=vars(fresh))
    settings.verify()
    return settings


@functools.cache
def _some_of_settings(keys: frozenset[str]) -> type[Spec]:
    """Just these of its fields, in its order."""
    fields: dict[str, Any] = {key: (it.annotation, it) for key, it in Settings.model_fields.items() if key in keys}
    return create_model("Settings", __base__=Spec, **fields)
