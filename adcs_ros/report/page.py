"""One self-contained HTML page. All text that goes in is escaped."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any, Literal

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs


class Page:
    """Parts in the order that they are added."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title, self._subtitle = title, subtitle
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        self._parts.append(_tag("h2", text))

    def text(self, text: str) -> None:
        self._parts.append(_tag("p", text))

    def notice(self, text: str, kind: Literal["warning", "error"] = "warning") -> None:
        self._parts.append(_tag("p", text, f"notice {kind}"))

    def tiles(self, tiles: Iterable[tuple[str, str, str]]) -> None:
        """Headline figures, each as label, value and note."""
        cells = "".join(f"<div>{_tag('span', a)}{_tag('b', b)}{_tag('small', c)}</div>" for a, b, c in tiles)
        self._parts.append(f'<div class="tiles">{cells}</div>')

    def table(self, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
        head = "".join(_tag("th", cell) for cell in header)
        body = "".join(f"<tr>{''.join(_tag('td', cell) for cell in row)}</tr>" for row in rows)
        self._parts.append(f'<div class="table"><table><thead><tr>{head}</thead><tbody>{body}</tbody></table></div>')

    def figure(self, figure: go.Figure) -> None:
        self._parts.append(f'<div class="figure">{_data(json.loads(figure.to_json()))}</div>')

    def code(self, title: str, text: str) -> None:
        """Preformatted text, folded under its title."""
        self._parts.append(f"<details>{_tag('summary', title)}{_tag('pre', text)}</details>")

    def write(self, path: str | os.PathLike[str]) -> None:
        lines = [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            _tag("title", self._title),
            f"<style>{_asset('page.css')}</style>",
            _tag("h1", self._title) + _tag("p", self._subtitle),
            *self._parts,
            f"<script>{get_plotlyjs()}</script><script>{_asset('figures.js')}</script></html>",
        ]
        Path(path).write_text("\n".join(lines), encoding="utf-8")


def _tag(name: str, text: object, style: str = "") -> str:
    return f'<{name} class="{escape(style)}">{escape(str(text))}</{name}>'


def _data(value: Any) -> str:
    text = json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json">{text}</script>'


def _asset(name: str) -> str:
    return (resources.files("adcs_ros.report") / "assets" / name).read_text(encoding="utf-8")
