"""A folder of results. It holds one whole set, and nothing in it is lost that we did not write or are reading."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import TracebackType

from adcs_ros import files_read
from adcs_ros.errors import InputError, RunError
from adcs_ros.results import manifest
from adcs_ros.results.manifest import LIST, SUMMARY
from adcs_ros.results.staging import Staging, clear_abandoned, free_name, locked

# A user's own of these does not stop a command: ours takes another name, or a bag is refused when it is begun.
_MAY_STAY = ("scenario.yaml", "model.yaml", "bag")


class ResultFolder:
    """Write into `staging` inside a `with`; on a clean exit its entries take the place of the old results in `path`.

    `owned` names the entries that this kind of result can have.
    """

    def __init__(
        self,
        path: Path | None,
        owned: Sequence[str],
        overwrite: bool = False,
        name: str = "run",
        *,
        force: str = "--force",
        reading: Iterable[str | Path] | None = None,
    ) -> None:
        """With no `path`, the folder is results/NAME, or results/NAME-2 and so on if that is taken.

        `force` is how the user would ask to overwrite. `reading` are the inputs; by default all in `files_read.opened`.
        """
        self._wanted, self._owned, self._overwrite, self._name = path, tuple(owned), overwrite, name
        self._force, self._reading = force, files_read.opened if reading is None else reading
        self._in_place: set[str] = set()
        self._checksums = manifest.Checksums()

    def __enter__(self) -> ResultFolder:
        try:
            self.path, self._made = self._claim()
            _tell(clear_abandoned(self.path) or ())
            written = manifest.ours(self.path, self._checksums)
            self._refuse_if_kept([name for name in self._owned if name not in _MAY_STAY], written)
            self._refuse_if_taken(written)
            self._staging = Staging(self.path)
        except OSError as error:
            raise InputError(f"cannot write to '{error.filename}' ({error.strerror}); choose another folder") from None
        self.staging = self._staging.path
        return self

    def direct(self, name: str) -> Path:
        """Where to write an entry that must outlive a kill, as a bag must: in place, unless old results are there."""
        written = manifest.ours(self.path, self._checksums)
        self._refuse_if_kept([name], written)
        if not written:
            self._in_place.add(name)
        return self._staging.keep(name, in_place=not written)

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        with uninterrupted():
            try:
                if error is None:
                    with locked(self.path):
                        self._commit()
            except OSError as failure:
                error = failure
            finally:
                _tell(self._staging.close())
                if self._made:
                    with contextlib.suppress(OSError):
                        self.path.rmdir()  # only if it is empty
        if isinstance(error, OSError):
            raise RunError(
                f"cannot write the results to '{self.path}' ({error.strerror or error}); free some space, or choose "
                "another folder"
            ) from None

    def _claim(self) -> tuple[Path, bool]:
        if self._wanted is None:
            _clear_results()
        elif file := next((path for path in (self._wanted, *self._wanted.parents) if path.is_file()), None):
            raise InputError(f"cannot write to '{self._wanted}', as '{file}' is a file; choose another folder")
        stem = re.sub(r"[^\w.-]+", "_", self._name).strip("._")[:80] or "run"
        numbered = (Path("results", stem if k == 1 else f"{stem}-{k}") for k in itertools.count(1))
        while True:
            path = self._wanted or next(numbered)
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                path.mkdir()
            except FileExistsError:
                if self._wanted:
                    return path, False
            else:
                return path, True

    def _is_read(self, name: str) -> bool:
        entry = (self.path / name).resolve()
        return any(Path(path).resolve().is_relative_to(entry) for path in self._reading if path)

    def _refuse_if_kept(self, names: Iterable[str], written: Sequence[str]) -> None:
        for name in names:
            if os.path.lexists(self.path / name) and (self._is_read(name) or name not in written):
                why = "is an input here" if self._is_read(name) else "is not as adcs_ros wrote it"
                raise InputError(
                    f"'{self.path / name}' {why}, so it is never replaced; choose another folder, or move it"
                )

    def _refuse_if_taken(self, written: Sequence[str]) -> None:
        taken = [name for name in written if name != LIST and name not in self._in_place]
        if taken and not self._overwrite:
            raise InputError(
                f"'{self.path}' already holds {', '.join(taken)}; choose another folder, or replace them with "
                f"{self._force}"
            )

    def _commit(self) -> None:
        written = [name for name in manifest.ours(self.path, self._checksums) if name not in self._in_place]
        self._refuse_if_taken(written)
        old = [name for name in written if name in (SUMMARY, LIST) or not self._is_read(name)]
        checksums = {
            name: manifest.checksum(self.path / name) for name in self._in_place if (self.path / name).exists()
        }
        told = []
        for entry in self._staging.entries():
            name, there, checksum = entry.name, self.path / entry.name, manifest.checksum(entry)
            if os.path.lexists(there) and name not in old:
                if name in written and entry.is_file() and entry.read_bytes() == there.read_bytes():
                    entry.unlink()  # our own input, which this run would only repeat
                else:
                    name = free_name(self.path, name, old)
                    entry.rename(self.staging / name)
                    told.append(f"'{there}' is an input or is yours, and is kept; this result's is '{name}'")
            checksums[name] = checksum
        if not checksums:
            return
        head = SUMMARY if checksums.pop(SUMMARY, None) else LIST
        manifest.record(self.staging / head, checksums, told)
        # The old summary goes first and the new one comes last, so a folder that has one holds a whole set.
        self._staging.swap(
            old, sorted((entry.name for entry in self._staging.entries()), key=lambda name: name == head)
        )
        _tell(told)


def _clear_results() -> None:
    """A killed run's numbered folder would never be opened again."""
    for folder in {path.parent for path in Path("results").glob("*/.partial-*")}:
        with contextlib.suppress(OSError):
            if (told := clear_abandoned(folder)) is not None:
                _tell(told)
                folder.rmdir()  # only if it is empty


def _tell(warnings: Iterable[str]) -> None:
    for text in warnings:
        print(f"warning: {text}", file=sys.stderr)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    kinds = [kind for kind in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(kind) is not None]
    handlers = {kind: signal.signal(kind, lambda number, _: held.append(number)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        if held:
            signal.raise_signal(held[0])
