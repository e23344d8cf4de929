"""Reads a scenario's quantities from a CSV file, or from several."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from adcs_ros.errors import InputError, located
from adcs_ros.logs import accounts
from adcs_ros.logs.accounts import Account
from adcs_ros.logs.quantities import Layout, Quantity
from adcs_ros.logs.sheets import cell_numbers, times
from adcs_ros.logs.sheets.matching import Columns, find_columns, listing
from adcs_ros.logs.sheets.resets import set_times
from adcs_ros.logs.sheets.sheet import Row, Sheet
from adcs_ros.logs.streams import Contents, Stream
from adcs_ros.results import manifest
from adcs_ros.ros.topics.messages import SECOND

_BLOCK = 1024  # rows


def sheet_files(path: Path) -> list[Path]:
    """A file itself, or the tables in a folder."""
    if not path.is_dir():
        return [path] if path.is_file() else []
    if (telemetry := path / "telemetry.csv").is_file() and (path / manifest.SUMMARY).is_file():
        with telemetry.open("rb") as stream:
            if stream.read(5) == b"t,qx,":  # a run's; that of a replay holds no readings
                return [telemetry]
    return users_files(path) or users_files(path, (".txt", ".dat"))


def users_files(folder: Path, endings: tuple[str, ...] = (".csv", ".tsv"), besides: Sequence[Path] = ()) -> list[Path]:
    """The tables in a folder, less the results that a command put beside them."""
    files = [file for file in sorted(folder.iterdir()) if file.is_file() and not file.name.startswith((".", "~$"))]
    files = [file for file in files if file.suffix.lower() in endings and file not in besides]
    written = manifest.ours(folder) if files else []
    return [file for file in files if file.name not in written]


def read_sheets(sheets: list[Sheet], layout: Layout, timeout: int, step: int) -> Contents:
    found, placed = Contents(), list[tuple[Sheet, Columns]]()
    for sheet in sheets:
        with located(file=str(sheet.path)):
            if columns := find_columns(sheet, layout, len(sheets) > 1):
                placed.append((sheet, columns))
            else:
                found.others.append(Account(sheet.path.name, unread={accounts.UNNEEDED: sum(1 for _ in sheet.rows())}))
    held = {name for _, columns in placed for name in columns.quantities}
    for name, quantity in layout.quantities.items():
        key = f"{quantity.key}.columns" if quantity.width > 1 else f"{quantity.key}.column"
        looked_for = ", ".join(quantity.mapped_columns or quantity.own_columns[0])
        where = f" in a file named {quantity.given.file}" if quantity.given.file and len(sheets) > 1 else ""
        hint = f"there is no {looked_for}{where}; name it in {key}; {'; '.join(map(listing, sheets[:6]))}"
        if name not in held and quantity.mapped_columns and len(sheets) == 1 and quantity.given.file:
            found.warnings.append(f"{name} is not in this one file; give the folder, to read the others too")
        elif name not in held and quantity.mapped_columns:
            raise InputError(hint)
        found.hints[name] = "its cells are empty, or hold no usable value" if name in held else hint
    _refuse_shared_columns(placed, layout)
    stamps = ((line, columns.time_in(cells)) for sheet, columns in placed for line, cells in sheet.rows())
    order = layout.settings.date_order or times.date_order(stamps)
    for sheet, columns in placed:
        with located(file=str(sheet.path)):
            found.streams.append(_Reader(sheet, columns, layout, order).read(found.warnings))
    found.has_joints = any("." in name for name in held)
    found.resets = set_times(found.streams, timeout, step)
    return found


def _refuse_shared_columns(placed: list[tuple[Sheet, Columns]], layout: Layout) -> None:
    """Files for several quantities often all call their columns X, Y and Z."""
    for sheet, columns in placed if len(placed) > 1 else ():
        for first, second in itertools.combinations(columns.quantities, 2):
            if set(columns.quantities[first]) & set(columns.quantities[second]):
                unfiled = layout.quantities[second if layout.quantities[first].given.file else first]
                raise InputError(
                    f"a column of {sheet.path.name} fits both {first} and {second}; say which file holds each",
                    f"{unfiled.key}.file",
                )


def _top(sheet: Sheet) -> list[list[str]]:
    return [cells for _, cells in itertools.islice(sheet.rows(), _BLOCK // 8)]


def _own_mark(rows: list[list[str]], place: int) -> str:
    """A spreadsheet writes its own decimal mark in numbers, and leaves a column of text, as `4.5 rpm`, as it was."""
    marks = {cell_numbers.shown_mark(cells[place]) for cells in rows if place < len(cells)} - {""}
    return marks.pop() if len(marks) == 1 else ""


class _Reader:
    def __init__(self, sheet: Sheet, columns: Columns, layout: Layout, order: str) -> None:
        self._sheet, self._columns, settings = sheet, columns, layout.settings
        self._places = [place for places in columns.quantities.values() for place in places]
        self._stream = Stream(sheet.path.name, {name: len(places) for name, places in columns.quantities.items()})
        stated = {"point": ".", "comma": ",", None: ""}[settings.decimal]
        usual, top = stated or cell_numbers.decimal_mark(self._numeric_cells(), sheet.separator), _top(sheet)
        self._marks = {place: stated or _own_mark(top, place) or usual for place in (columns.time, *self._places)}
        unit = settings.time_unit or sheet.units[columns.time].strip("-")
        self._time = times.TimeReader(unit, self._marks[columns.time], order)
        self._factors = [
            self._factor(layout.quantities[name], place)
            for name, places in columns.quantities.items()
            for place in places
        ]
        self._faults: dict[str, str] = {}  # the first of each kind

    def read(self, warnings: list[str]) -> Stream:
        rows, timed = self._sheet.rows(), 0
        while block := list(itertools.islice(rows, _BLOCK)):
            timed += self._add(block)
        if not timed:
            raise InputError(next(iter(self._faults.values()), "it has no rows below its header"))
        self._refuse_days()
        warnings += [f"{self._sheet.path.name}: {fault}" for fault in self._faults.values()]
        return self._stream

    def _add(self, block: list[Row]) -> int:
        width, timed = len(self._sheet.header), 0
        stamps, fates = np.zeros(len(block), np.int64), np.full(len(block), accounts.ABSENT)
        for k, (line, cells) in enumerate(block):
            text = self._columns.time_in(cells)
            if len(cells) > width and "".join(cells[width:]).strip():
                fates[k] = accounts.BROKEN
                fault = f"has {len(cells)} cells under {width} names; does a cell hold the separator, unquoted?"
                self._faults.setdefault("long", f"line {line} {fault}")
            elif (stamp := self._stamp(line, text)) is None:
                fates[k] = accounts.UNTIMED
                self._faults.setdefault(
                    "time", f"line {line}: {text!r:.40} is no time; see log.time and log.date_order"
                )
            elif len(cells) < width and self._sheet.is_cut_at(line):
                fates[k] = accounts.BROKEN
                self._faults.setdefault("short", f"line {line}, the last, is cut short")
            else:
                stamps[k], timed = stamp, timed + 1
        sound = fates == accounts.ABSENT
        values = np.empty((len(block), len(self._places)))
        for k, (place, factor) in enumerate(zip(self._places, self._factors, strict=True)):
            cells = [row[place] if ok and place < len(row) else "" for (_, row), ok in zip(block, sound, strict=True)]
            values[:, k], unreadable = cell_numbers.read_numbers(cells, self._marks[place], factor)
            fates[unreadable] = accounts.BROKEN
            for row in unreadable[:1]:
                name = self._sheet.header[place]
                fault = f"line {block[row][0]}: {cells[row]!r:.40} under {name} is no number, and is left out"
                self._faults.setdefault("number", f"{fault} with any others like it; see log.decimal")
        self._stream.append(np.array([line for line, _ in block]), stamps, np.where(sound, 0, -1), fates, values)
        return timed

    def _refuse_days(self) -> None:
        """A spreadsheet's dates and Julian dates are counts of days, and would pass for seconds that are too close."""
        rows = self._stream.rows.rows(0, _BLOCK)
        values = rows["stamp"][rows["publisher"] >= 0] / SECOND
        if not self._time.is_bare or len(values) < 2 or np.abs(np.diff(values)).mean() > 0.0009:
            return
        if 30_000 < values[0] < 70_000 or 2_440_000 < values[0] < 2_470_000:
            raise InputError(
                f"line {rows['logged'][0]}: the time {values[0]:.6f} may be in days or in seconds; "
                "say which with --set log.time_unit=day or s"
            )

    def _stamp(self, line: int, text: str) -> int | None:
        try:
            return self._time(text)
        except InputError as error:
            raise InputError(f"line {line}: {error.problem}") from None

    def _numeric_cells(self) -> Iterator[tuple[int, str]]:
        for line, cells in self._sheet.rows():
            for place in (*self._places, self._columns.time):
                if place < len(cells) and not times.is_clock_time(cells[place]):
                    yield line, cells[place]

    def _factor(self, quantity: Quantity, place: int) -> Callable[[str], float]:
        """A cell's unit comes before the header's. The scenario's is for a file that names none."""

        @functools.lru_cache(maxsize=64)
        def factor(in_cell: str) -> float:
            stated = in_cell or self._sheet.units[place]
            try:
                value = quantity.factor(stated or quantity.mapped_unit)
            except InputError as error:
                if quantity.mapped_unit and not in_cell:
                    return quantity.factor(quantity.mapped_unit)  # what stands in brackets is no unit
                coded = "; the file is read as cp1252, see log.encoding" * self._sheet.guessed_encoding
                raise InputError(
                    f"column {self._sheet.header[place]}: {error.problem}{coded}; see {quantity.key}.unit"
                ) from None
            if quantity.mapped_unit and not np.isclose(value, quantity.factor(quantity.mapped_unit), 1e-9, 0):
                raise InputError(
                    f"column {self._sheet.header[place]} is in {stated}, and not {quantity.mapped_unit}; remove this, "
                    "or if the file is wrong, give a `scale` in its place",
                    f"{quantity.key}.unit",
                )
            return value

        return factor
