"""Which entries of a folder we wrote, and have not been changed since. Only those are ever replaced."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from zlib_ng import zlib_ng

from adcs_ros.results import format_1

SUMMARY = "summary.json"
LIST = ".adcs-files.json"  # in place of the summary, for results that have none
_BLOCK = 1 << 16  # bytes
_FINE, _COARSE = 5 * 10**7, 2 * 10**9  # ns: how far apart two writes must be for a disk to stamp them differently


def checksum(entry: Path) -> str:
    """Of a file, or of the names and contents of all in a folder. It tells an edit, and is no guard against forgery."""
    total = 0
    for path in _contents(entry):
        total = zlib_ng.crc32(path.relative_to(entry).as_posix().encode(errors="replace"), total)
        if path.is_file():
            with path.open("rb") as stream:
                while block := stream.read(_BLOCK):
                    total = zlib_ng.crc32(block, total)
    return f"{total:08x}"


class Checksums:
    """Reads an entry again only if the disk says that something in it has been touched since."""

    def __init__(self) -> None:
        self._known: dict[Path, tuple[object, str]] = {}

    def __call__(self, entry: Path) -> str:
        now, states = time.time_ns(), {path: path.stat() for path in _contents(entry) if path.exists()}
        stamp = [(path, it.st_ino, it.st_size, it.st_mtime_ns, it.st_ctime_ns) for path, it in states.items()]
        if entry in self._known and self._known[entry][0] == stamp:
            return self._known[entry][1]
        found = checksum(entry)
        written = [at for it in states.values() for at in (it.st_mtime_ns, it.st_ctime_ns)]
        if all(now - at > (_FINE if at % 10**9 else _COARSE) for at in written):  # or the next write might not show
            self._known[entry] = stamp, found
        return found


def record(path: Path, checksums: dict[str, str], warnings: Iterable[str] = ()) -> None:
    """List the files of a set in its `SUMMARY` or `LIST`, with what the folder has to warn of."""
    content = _read(path) | {"files": dict(sorted(checksums.items()))}
    if added := list(warnings):
        content["warnings"] = [*content.get("warnings", []), *added]
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def ours(folder: Path, checksums: Callable[[Path], str] = checksum) -> list[str]:
    """The entries of the set that is in a folder, led by the one that lists them."""
    found: list[str] = []
    for name in (SUMMARY, LIST):
        content = _read(folder / name)
        if name == SUMMARY and not {"format_version", "adcs_ros"} <= content.keys():
            continue
        if isinstance(listed := content.get("files"), dict):
            entries = (path for path in _entries(folder) if path.name in listed)
            found += [name, *(path.name for path in entries if checksums(path) == listed[path.name])]
        elif name == SUMMARY:
            found += [name, *format_1.entries(folder / name, content)]
    if not found and format_1.is_bag(folder / "bag"):  # a testbed's, which had no summary
        return ["bag"]
    return found


def _contents(entry: Path) -> list[Path]:
    return sorted(entry.rglob("*")) if entry.is_dir() else [entry]


def _entries(folder: Path) -> list[Path]:
    """We write no links, so one is somebody else's."""
    return [path for path in sorted(folder.iterdir()) if not path.is_symlink()]


def _read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes()) if path.is_file() and not path.is_symlink() else {}
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}
