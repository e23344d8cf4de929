"""A finished campaign, read back from its journal in the order of the cases."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from adcs_ros.campaigns.column_store import Columns
from adcs_ros.campaigns.plan import FINISHED, STATUSES, Record
from adcs_ros.campaigns.running.journal import Journal
from adcs_ros.scenario.measures import METRICS

_KEPT = 10  # cases of each status that did not finish
_SAMPLE = 2000  # cases
_KINDS = 50  # of warning


class _Warnings:
    """Warnings that differ only in their numbers are of one kind, and the first case to give it speaks for all."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[int, str]] = {}
        self._cases: Counter[str] = Counter()
        self._alike: Counter[str] = Counter()

    def add(self, record: Record) -> None:
        for kind, text in {re.sub(r"(?<![\w.])-?\d[\d,.e+-]*", "", text): text for text in record.warnings}.items():
            if kind in self._first or len(self._first) < _KINDS:
                self._cases[kind] += 1
                self._alike[kind] += self._first.setdefault(kind, (record.number, text))[1] == text

    def texts(self, count: int) -> list[str]:
        found = []
        for kind, (number, text) in self._first.items():
            others = self._cases[kind] - 1
            where = f" (case {number}, and {others:,} more)" if others else f" (case {number})"
            found.append(text if self._alike[kind] == count else text + where)
        return found


class Results:
    """Counts and names are in memory. Numbers stay on disk, in `scratch`, until a column is asked for."""

    def __init__(self, journal: Journal, count: int, scratch: Path) -> None:
        self._journal, self.count, self.scratch = journal, count, scratch
        self.statuses = dict.fromkeys(STATUSES, 0)
        self.unmet: Counter[str] = Counter()
        self.unfinished: list[Record] = []  # the first few, without their traces
        self.sample: list[Record] = []  # those that finished among the first `_SAMPLE`, without their traces
        self._columns = Columns(count, scratch)
        inputs: dict[str, object] = {}
        metrics: set[str] = set()
        self.missed: Counter[tuple[str, str]] = Counter()  # by target and cause
        ideal, ideal_joints, older, warnings = set[str](), set[str](), 0, _Warnings()
        for record in self.records(traced=False):
            self.statuses[record.status] += 1
            self.unmet.update(record.unmet)
            inputs.update(record.inputs)
            metrics.update(record.metrics)
            self.missed.update(record.missed.items())
            ideal.update(record.ideal or ())
            ideal_joints.update(record.ideal_joints)
            older += record.status in FINISHED and record.ideal is None
            warnings.add(record)
            if record.status not in FINISHED and self.statuses[record.status] <= _KEPT:
                self.unfinished.append(record)
            if record.status in FINISHED and record.number <= _SAMPLE:
                self.sample.append(record)
            self._columns.append(np.array([*map(record.metrics.get, METRICS), record.load], float))
        self.inputs, self.warnings = list(inputs), warnings.texts(count)
        self.ideal, self.ideal_joints = sorted(ideal), sorted(ideal_joints)
        if older:
            self.warnings.append(
                f"{older:,} cases come from the journal of an earlier release, which judged only the last target, only "
                "at ticks, and did not note ideal readings; run the campaign again to judge them as the rest"
            )
        self.metrics = [name for name in METRICS if name in metrics]
        self.finished = sum(self.statuses[status] for status in FINISHED)

    def records(self, last: int | None = None, traced: bool = True) -> Iterator[Record]:
        return self._journal.records(1, min(self.count, last or self.count), traced)

    def record(self, number: int) -> Record:
        (record,) = self._journal.records(number, number)
        return record

    def metric(self, name: str) -> np.ndarray:
        """A value for each case, NaN where it has none."""
        return self._columns[list(METRICS).index(name)]

    def loads(self) -> np.ndarray:
        """Each case's `Record.load`, NaN if it did not finish."""
        return self._columns[len(METRICS)]
