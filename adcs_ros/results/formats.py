"""CSV and JSON, at full precision."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from adcs_ros import __version__
from adcs_ros.results.table import Table

FORMAT_VERSION = 1
_NUMPY = orjson.OPT_SERIALIZE_NUMPY


def write_summary(path: Path, content: Mapping[str, Any]) -> None:
    """Strict JSON, led by the format version. A number that is not finite becomes null."""
    data = _plain({"format_version": FORMAT_VERSION, "adcs_ros": __version__, **content})
    path.write_text(json.dumps(data, indent=2, allow_nan=False) + "\n", encoding="utf-8")


def write_rows(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A CSV of numbers and text. None is an empty cell, and a spreadsheet will not take text for a formula."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def write_table(path: Path, table: Table) -> None:
    write_rows(path, table.columns, ())
    with path.open("ab") as stream:
        for block in table.blocks():
            if not np.isinf(block).any():  # orjson prints the same digits as repr, twenty times faster
                rows = [orjson.dumps(row, option=_NUMPY)[1:-1] for row in np.ascontiguousarray(block)]
                text = b"\n".join([*rows, b""])
                stream.write(text.replace(b"null", b"nan") if np.isnan(block).any() else text)
            else:
                stream.writelines(",".join(map(repr, row)).encode() + b"\n" for row in block.tolist())


def _cell(value: object) -> object:
    if type(value) is float and 1e-4 <= abs(value) < 1e16:  # as most are; here orjson writes just what repr would
        return orjson.dumps(value).decode()
    if type(value) is float:
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return f"'{value}" if value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r") else value
    return _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
