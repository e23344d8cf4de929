"""Tables, warnings and progress. Text from files is shown as it is, never as markup."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from adcs_ros.cli import tables

if TYPE_CHECKING:
    from rich.progress import Progress

WIDTH = 72  # columns
_LABEL = 36  # columns of a label that stands alone
_BAR_AFTER = 0.5  # s


def printable(text: object) -> str:
    """Without the control characters that a terminal would act on, and in letters that it can show."""
    shown = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", str(text))
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        print(f"warning: {printable(text)}", file=sys.stderr)


def say_where(folder: Path, report: bool) -> None:
    print(f"report: {folder / 'report.html'}" if report else f"results: {folder}")


def width() -> int:
    return max(40, min(WIDTH, shutil.get_terminal_size((WIDTH, 0)).columns))


def say(text: str) -> None:
    """A paragraph, wrapped between its words."""
    print(textwrap.fill(printable(text), width(), break_long_words=False, break_on_hyphens=False))


def show_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    bold = sys.stdout.isatty() and os.environ.get("TERM", "dumb") != "dumb" and not os.environ.get("NO_COLOR")
    for line in textwrap.wrap(printable(title), width(), break_on_hyphens=False):
        print(f"\x1b[1m{line}\x1b[0m" if bold else line)
    cells = [[printable(cell) for cell in row] for row in rows]
    print("\n".join(tables.lines([printable(name) for name in header], cells, width())))


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a call that takes the share done. A terminal gets a bar; a log gets a line every ten seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def note(share: float) -> None:
            nonlocal last
            if time.monotonic() - last > 10:
                last = time.monotonic()
                print(f"{printable(label)}: {share:.0%}", file=sys.stderr, flush=True)

        yield note
        return
    with contextlib.closing(_Bar(printable(label))) as bar:
        yield bar.update


class _Bar:
    """At first only its label, as a short run is over in about the time that it takes to load the bar."""

    def __init__(self, label: str) -> None:
        self._label, self._due = label, time.monotonic() + _BAR_AFTER
        self._bar: Progress | None = None
        self._write(textwrap.shorten(f"{label} ...", _LABEL, placeholder=" ..."))

    def update(self, share: float) -> None:
        if self._bar is None and time.monotonic() >= self._due:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            self._write("")
            self._bar = Progress(console=Console(stderr=True), transient=True)
            self._task = self._bar.add_task(escape(self._label), total=1.0)
            self._bar.start()
        if self._bar is not None:
            self._bar.update(self._task, completed=share)

    def close(self) -> None:
        if self._bar is None:
            self._write("")
        else:
            self._bar.stop()

    @staticmethod
    def _write(text: str) -> None:
        """In place of the line's old text. The cursor goes back, so that whatever comes next overwrites it."""
        with contextlib.suppress(OSError):  # a terminal that has been closed must not cost the run
            print(f"{text:{_LABEL}}", end="\r", file=sys.stderr, flush=True)
