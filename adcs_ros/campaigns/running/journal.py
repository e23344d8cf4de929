"""The finished cases of a campaign, on disk, from which it resumes. It is an SQLite file, so a kill leaves it whole."""

from __future__ import annotations

import contextlib
import json
import sqlite3
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import TracebackType
from typing import Any

import numpy as np
import orjson

from adcs_ros import __version__
from adcs_ros.campaigns.plan import Record
from adcs_ros.errors import InputError, RunError

JOURNAL = "journal.sqlite"
FORMAT_VERSION = 1
_COMMIT_PERIOD = 0.5  # s

Entry = tuple[int, str, bytes]
"""A record as it is sent and stored: its number, its fields as JSON, and its traces."""


def encode(record: Record) -> Entry:
    fields = vars(record) | {"traces": list(record.traces), "adcs_ros": __version__}
    return record.number, _as_json(fields), np.array(list(record.traces.values()), "<f8").tobytes()


def decode(text: str, traces: bytes = b"") -> Record:
    fields = _from_json(text)
    names = fields.pop("traces")
    if (release := fields.pop("adcs_ros", __version__)) != __version__:  # the first release did not say
        fields["warnings"].append(
            f"some cases were run and judged by adcs_ros {release} before the campaign resumed; run it again in a new "
            "folder to have all from this release"
        )
    if not traces:
        return Record(**fields)
    return Record(**fields, traces=dict(zip(names, np.frombuffer(traces, "<f8").reshape(len(names), -1), strict=True)))


def _as_json(fields: dict[str, Any]) -> str:
    """orjson is five times as fast, but lacks infinity, and refuses some numbers and text that Python has."""
    with contextlib.suppress(orjson.JSONEncodeError):
        text = orjson.dumps(fields)
        if orjson.loads(text) == fields:
            return text.decode()
    return json.dumps(fields)


def _from_json(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return json.loads(text)


def resumable(folder: Path, fingerprint: str) -> bool:
    """Whether a folder holds an interrupted campaign with this fingerprint, on which no process is at work."""
    return _stored_header(folder / JOURNAL) == (FORMAT_VERSION, fingerprint)


def _is_journal(path: Path) -> bool:
    return bool(_stored_header(path))


def _stored_header(path: Path) -> tuple:
    uri = f"{path.absolute().as_uri()}?mode=rw"
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(uri, timeout=0, uri=True)) as database:
        return _header(database)
    return ()


def _header(database: sqlite3.Connection) -> tuple:
    if not database.execute("SELECT 1 FROM pragma_table_info('campaign') WHERE name = 'fingerprint'").fetchone():
        return ()
    return database.execute("SELECT format_version, fingerprint FROM campaign").fetchone() or ()


class Journal:
    """Locked while it is open. It stays on disk until `discard`, unless it is empty."""

    def __init__(self, folder: Path, fingerprint: str, staging: Path, overwrite: bool = False) -> None:
        """With `overwrite`, another campaign's journal is replaced. A file that is none is kept, and `staging` used."""
        self.path, self._fingerprint, self._staging, self._overwrite = folder / JOURNAL, fingerprint, staging, overwrite
        self._committed = time.monotonic()

    def __enter__(self) -> Journal:
        try:
            if self._open():
                return self
            if self._overwrite:
                if _is_journal(self.path):
                    self.discard()
                else:
                    print(f"warning: '{self.path}' is no journal, and is kept; this run cannot resume", file=sys.stderr)
                    self.path = self._staging / JOURNAL
                if self._open():
                    return self
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise InputError(f"a campaign is running in '{self.path.parent}'; choose another folder") from None
            raise self._unwritable(error) from None
        raise InputError(
            "this is the journal of another campaign, or it is damaged; resume with the same scenario and options, "
            "choose another folder, or start afresh with --force",
            file=str(self.path),
        )

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        with contextlib.suppress(sqlite3.Error), contextlib.closing(self._database):
            self._database.commit()
            # One in `staging` cannot be resumed, and would be moved in among the results.
            if self.path.parent == self._staging or not self._database.execute("SELECT 1 FROM cases").fetchone():
                self.discard()
        if isinstance(error, sqlite3.Error):
            raise self._unwritable(error) from None

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)

    def done(self, count: int) -> np.ndarray:
        """For each of cases 1 to `count`, whether it is here."""
        found = np.zeros(count, bool)
        for (number,) in self._database.execute("SELECT number FROM cases WHERE number BETWEEN 1 AND ?", [count]):
            found[number - 1] = True
        return found

    def add(self, entries: Iterable[Entry]) -> None:
        self._database.executemany("INSERT INTO cases VALUES (?, ?, ?)", entries)
        if time.monotonic() - self._committed > _COMMIT_PERIOD:
            self.commit()

    def commit(self) -> None:
        self._database.commit()
        self._committed = time.monotonic()

    def records(self, first: int, last: int, traced: bool = True) -> Iterator[Record]:
        """In the order of their numbers, whatever order they came in; with their traces if `traced`."""
        columns = "fields, traces" if traced else "fields"
        query = f"SELECT {columns} FROM cases WHERE number BETWEEN ? AND ? ORDER BY number"
        return (decode(*row) for row in self._database.execute(query, [first, last]))

    def _open(self) -> bool:
        """False if the file is there but is not this campaign's."""
        self._database = database = sqlite3.connect(self.path, timeout=0)
        with contextlib.ExitStack() as failing:
            failing.callback(database.close)
            try:
                database.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = NORMAL; BEGIN EXCLUSIVE")
                if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                    database.execute("CREATE TABLE campaign (format_version, fingerprint)")
                    database.execute("CREATE TABLE cases (number INTEGER PRIMARY KEY, fields, traces)")
                    database.execute("INSERT INTO campaign VALUES (?, ?)", [FORMAT_VERSION, self._fingerprint])
                header = _header(database)
            except sqlite3.OperationalError:
                raise
            except sqlite3.DatabaseError:
                return False
            if header != (FORMAT_VERSION, self._fingerprint):
                return False
            database.commit()
            failing.pop_all()
        return True

    def _unwritable(self, error: Exception) -> RunError:
        return RunError(f"cannot use '{self.path}' ({error}); free some space and run again, or choose another folder")
