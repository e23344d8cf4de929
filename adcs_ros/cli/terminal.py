"""Tables, warnings and progress. Text from files is shown as it is, never as markup."""

from __future__ import annotations

import contextlib
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path


def printable(text: object) -> str:
    """Without the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", str(text))


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        print(f"warning: {printable(text)}", file=sys.stderr)


def say_where(folder: Path, report: bool) -> None:
    print(f"report: {folder / 'report.html'}" if report else f"results: {folder}")


def show_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(width=None if sys.stdout.isatty() else 200, highlight=False)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in header:
        table.add_column(Text(printable(name)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console.print(Text(printable(title), style="bold"), table, "", sep="\n")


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
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(printable(label)), total=1.0)
        yield lambda share: bar.update(task, completed=share)
