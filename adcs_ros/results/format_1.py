"""Results of format 1 have no list of their files. Each is known by its summary, by how it begins, and by its age."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

_HEAD = 1 << 20  # bytes
_COPYING = 5.0  # s by which a file of a copied folder may be newer than its summary, which was written last
_REPORT = "report.html"
_PAGE = rb"(?s)<!doctype html>.*<style>:root \{ color-scheme: light; --ink: "

_SCENARIO = {"scenario.yaml": rb"/\*\*:\s+ros__parameters:\s+format_version: 1\s"}
_CHOICE = _SCENARIO | {"model.yaml": rb"(?:description|components|format_version):"}
# By a key that only the summary of that kind of result has.
_KINDS = {
    "engine": _SCENARIO | {"telemetry.csv": rb"t,qx,"},
    "commands_equal": _SCENARIO | {"telemetry.csv": rb"t,(estimate|target|torque_command)\."},
    "campaign": {"cases.csv": rb"case,.*status,", "traces.csv": rb"case,t,"},
    "pass_rate": _SCENARIO | {"bands.csv": rb"t\b"},
    "papers": {"figures.csv": rb"paper,figure,"},
    "healthy": _SCENARIO | dict.fromkeys(("capacity.csv", "envelope.csv", "singular.csv"), rb"lost,(quantity|kind),"),
    "surface": _CHOICE | {"sweep.csv": rb"tilt,power,", "surface.csv": rb"inertia,tilt,"},
    "manoeuvres": _CHOICE | {"axes.csv": rb"wheel,x,y,z", "runs.csv": rb"manoeuvre,lost,"},
}


def entries(summary: Path, keys: Collection[str]) -> list[str]:
    """Those that were written with a summary that has these keys, and show no sign of an edit."""
    folder, written = summary.parent, summary.stat().st_mtime
    starts = {name: start for key in _KINDS.keys() & keys for name, start in _KINDS[key].items()}
    found = [name for name, start in starts.items() if _begins(folder / name, start)]
    found = [name for name in found if (folder / name).stat().st_mtime <= written + _COPYING]
    if _begins(folder / _REPORT, _PAGE):
        found.append(_REPORT)
        if "scenario.yaml" in found and _differs_from_report(folder / "scenario.yaml"):
            found.remove("scenario.yaml")
    return sorted(found) + (["bag"] if is_bag(folder / "bag") else [])


def is_bag(bag: Path) -> bool:
    if bag.is_symlink() or not bag.is_dir() or {path.name for path in bag.iterdir()} != {"bag.mcap", "metadata.yaml"}:
        return False
    return _begins(bag / "metadata.yaml", rb"(?s).*adcs_ros_format_version")


def _begins(path: Path, start: bytes) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as stream:
        return re.match(start, stream.read(_HEAD)) is not None


def _differs_from_report(scenario: Path) -> bool:
    """Most reports quote the scenario in full."""
    page, text = (path.read_text("utf-8", "replace") for path in (scenario.with_name(_REPORT), scenario))
    import html

    return "<pre>/**:" in page and f"<pre>{html.escape(text)}</pre>" not in page
