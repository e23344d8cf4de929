"""Compiles C once, and keeps the result where only this user can write."""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from adcs_ros.hosts import compiler
from adcs_ros.hosts.compiler import SUFFIX
from adcs_ros.hosts.compiler import Unavailable as Unavailable

_ENTRIES = 500  # beyond this the least recently used are removed


def library(source: str, flags: Sequence[str] = (), optimised: bool = True) -> ctypes.CDLL:
    """The compiled source. An entry is named by the hashes of its source and of itself, so damage shows."""
    return library_of(source, lambda: source, flags, optimised)


def library_of(recipe: str, source: Callable[[], str], flags: Sequence[str], optimised: bool = True) -> ctypes.CDLL:
    """The same for a source that is slow to write, which is done only if need be. `recipe` must decide all of it."""
    command = compiler.command(optimised, flags)
    key = _digest("\0".join([recipe, *command, sys.platform, platform.machine(), *platform.libc_ver()]).encode())
    try:
        folder = private_folder()
        path = _intact(folder, key)
        if path is None:
            with _lock(folder / f"{key}.lock"):
                path = _intact(folder, key) or _build(source(), command, folder, key)
        with contextlib.suppress(OSError):
            os.utime(path)
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise Unavailable(
            f"the compile cache cannot be used ({error}); set ADCS_CACHE_DIR to a folder of yours"
        ) from None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def private_folder() -> Path:
    """Windows has no such modes: there, a user's own folders are private from the start."""
    usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    base = usual or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("ADCS_CACHE_DIR") or Path(base, "adcs_ros")).absolute()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    status = folder.stat()
    if sys.platform != "win32" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        raise Unavailable(f"others can write to the compile cache {folder}; run chmod 700 on it, or set ADCS_CACHE_DIR")
    return folder


def _intact(folder: Path, key: str) -> Path | None:
    for path in folder.glob(f"{key}-*{SUFFIX}"):
        with contextlib.suppress(FileNotFoundError):
            if path.name == f"{key}-{_digest(path.read_bytes())}{SUFFIX}":
                return path
            path.unlink()
    return None


@contextlib.contextmanager
def _lock(path: Path) -> Iterator[None]:
    """Spares parallel runs from compiling the same thing. Safety does not rest on it, as entries appear whole."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    with path.open("w") as stream:
        fcntl.flock(stream, fcntl.LOCK_EX)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


def _build(source: str, command: list[str], folder: Path, key: str) -> Path:
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        binary = compiler.build(source, command, Path(scratch))
        binary.chmod(0o700)
        path = folder / f"{key}-{_digest(binary.read_bytes())}{SUFFIX}"
        if not path.exists():  # Windows does not replace a library that another run has loaded
            binary.replace(path)
    with contextlib.suppress(OSError):
        entries = folder.glob(f"{'?' * len(key)}-{'?' * len(key)}{SUFFIX}")
        for old in sorted(entries, key=os.path.getmtime)[:-_ENTRIES]:
            old.unlink()
    return path
