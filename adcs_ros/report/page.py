"""One self-contained HTML page. All text that goes in is escaped."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from adcs_ros.report.display import Marked, sentence
from adcs_ros.report.verdict import Verdict

# The browser itself then refuses any request. Plotly's 3-D plots compile code as they run, so they need eval.
_POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"
_TALL = 32  # a table of more rows scrolls, so that the plots under it stay near


class Page:
    """Parts in the order that they are added."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title, self._subtitle = title, subtitle
        self._parts: list[str] = []
        self._scripts: set[str] = set()

    def heading(self, text: str) -> None:
        self._parts.append(_tag("h2", text))

    def text(self, text: str) -> None:
        self._parts.append(_tag("p", text))

    def verdict(self, verdict: Verdict) -> None:
        """What was found, in a sentence and some lines under it, and then every warning."""
        lines = "".join(_tag("p", line) for line in (*verdict.details, verdict.ideal))
        style = f"verdict {verdict.kind}".rstrip()
        self._parts.append(_box("div", _tag("b", sentence(verdict.headline)) + lines, style))
        self._parts += [_tag("p", text, "notice warning") for text in dict.fromkeys(verdict.warnings)]

    def tiles(self, tiles: Iterable[Sequence[str]], small: bool = False) -> None:
        """Headline figures, each as label, value and note. A fourth item, as a verdict's kind, colours the tile."""
        cells = [
            _box("div", _tag("span", label) + _tag("b", value) + _tag("small", note), " ".join(kind))
            for label, value, note, *kind in tiles
        ]
        if cells:
            self._parts.append(_box("div", "".join(cells), "tiles small" if small else "tiles"))

    def table(self, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
        head = _box("tr", "".join(_tag("th", cell) for cell in header))
        lines = [_box("tr", "".join(map(_cell, row))) for row in rows]
        body, style = "".join(lines), "table tall" if len(lines) > _TALL else "table"
        self._parts.append(_box("div", _box("table", _box("thead", head) + _box("tbody", body)), style))

    def figure(self, figure: go.Figure) -> None:
        self.charts([figure])

    def charts(self, figures: Iterable[go.Figure]) -> None:
        """Small figures, two in a row where there is room."""
        if data := "".join(_data(figure.to_json(engine="json")) for figure in figures):
            self._scripts.add("figures.js")
            self._parts.append(_box("div", data, "figure"))

    def playback(self, scene: Mapping[str, Any], beside: go.Figure) -> None:
        """A 3-D playback of a `playback.scene`, next to the first panels of a time figure."""
        self._scripts |= {"figures.js", "playback.js"}
        player = _box("section", _data(json.dumps(scene, separators=(",", ":"))) + _asset("playback.html"), "playback")
        self._parts.append(_box("div", _data(beside.to_json(engine="json")) + player, "figure"))

    def code(self, title: str, text: str) -> None:
        """Preformatted text, folded under its title."""
        self._parts.append(_box("details", _tag("summary", title) + _tag("pre", text)))

    def fragment(self) -> str:
        """For a notebook: the parts with no scripts, and with styles that reach nothing else."""
        title = _box("p", _tag("b", self._title) + " " + escape(self._subtitle))
        style = "adcs tex2jax_ignore mathjax_ignore"  # or text between two dollar signs would be set as a formula
        return _box("div", _box("style", _asset("notebook.css")) + title + "".join(self._parts), style)

    def write(self, path: str | os.PathLike[str]) -> None:
        scripts = [get_plotlyjs(), *map(_asset, sorted(self._scripts))] if self._scripts else []
        head = [
            '<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            _tag("title", self._title),
            _box("style", _asset("page.css")),
        ]
        header = _box("header", _tag("h1", self._title) + _tag("p", self._subtitle))
        body = [header, *self._parts, *(_box("script", script) for script in scripts)]
        content = _box("head", "\n".join(head)) + _box("body", "\n".join(body))
        # A name that came from a file's path may hold bytes that are no characters.
        Path(path).write_text(f'<!doctype html>\n<html lang="en">{content}</html>\n', "utf-8", "replace")


def _box(name: str, markup: str, style: str = "") -> str:
    return f'<{name} class="{escape(style)}">{markup}</{name}>' if style else f"<{name}>{markup}</{name}>"


def _tag(name: str, text: object, style: str = "") -> str:
    return _box(name, escape(str(text)), style)


def _cell(cell: object) -> str:
    """A number is not parted from its unit, nor a sentence squeezed: a narrow table scrolls instead."""
    text = str(cell)
    styles, markup = [], escape(text)
    if " " in text:
        styles.append("short" if len(text) <= 24 else "long")
    if isinstance(cell, Marked):
        styles.append(cell.kind)
        markup += _tag("small", cell.note) if cell.note else ""
    return _box("td", markup, " ".join(styles).strip())


def _data(text: str) -> str:
    """JSON in which nothing can end the element. Plotly also escapes `/`, which only swells its base64."""
    text = text.replace("\\\\", "\\u005c").replace("\\u002f", "/").replace("<", "\\u003c")
    return f'<script type="application/json">{text}</script>'


def _asset(name: str) -> str:
    return (resources.files("adcs_ros.report.assets") / name).read_text(encoding="utf-8")
