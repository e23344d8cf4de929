"""Finds a C compiler, and makes a shared library with it. gcc, clang and zig all take these flags."""

from __future__ import annotations

import importlib.util
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
INSTALL = 'pip install "adcs_ros[compiler]"'

# No fused multiply-add and no fast maths: the result must equal the interpreter's.
_FLAGS = ("-fPIC", "-shared", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-w")
# -O2 compiles slower for no gain, but one of gcc's passes clears the wide registers, without which other code crawls.
# Another would undo the order of our statements.
_OPTIMISED = ("-O1", "-fexpensive-optimizations", "-fno-tree-ter")
# Left to itself, zig builds for this very processor, with checks and debugging tables.
ZIG = (sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-fno-sanitize=undefined", "-s")
_TIME_LIMIT = 600  # s


class Unavailable(Exception):
    """Why compiled code cannot be had, and what would mend that."""


def command(optimised: bool = True, flags: Sequence[str] = ()) -> list[str]:
    """The compiler and its flags. Unoptimised, it takes a third of the time, and its code gives the same bits."""
    words = [*_compiler(), *(_OPTIMISED if optimised else ["-O0"]), *_FLAGS, *flags]
    if "ziglang" in words and "-mavx512f" in flags:  # which alone does not widen the registers, before zig 0.16
        words.append("-mcpu=x86_64_v4")
    return words


def build(source: str, words: list[str], folder: Path) -> Path:
    """Compile with a `command` in an empty folder. Returns the library."""
    import subprocess  # a warm run has no use for it

    text, binary = folder / "loop.c", folder / f"loop{SUFFIX}"
    text.write_text(source, encoding="utf-8")
    try:
        done = subprocess.run(
            [*words, text.name, "-o", binary.name, "-lm"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_TIME_LIMIT,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise _failure(words, str(error)) from None
    if done.returncode or not binary.exists():
        raise _failure(words, done.stderr.decode(errors="replace"))
    return binary


def _failure(words: list[str], message: str) -> Unavailable:
    name = "zig" if "ziglang" in words else words[0]
    line = (message.strip().splitlines() or ["no message"])[0][:200]
    reason = "".join(letter if letter.isprintable() else "?" for letter in line)
    return Unavailable(
        f"the C compiler {name} failed ({reason}); name a working one in CC, or unset it and run {INSTALL}"
    )


def _compiler() -> list[str]:
    """The one that CC names; or else the system's; or else zig."""
    if named := os.environ.get("CC", "").strip():
        name, *options = _words(named)
        if found := shutil.which(name):
            return [found, *options]
        raise Unavailable(f"no C compiler was found as CC={named!r:.80}; mend it, or unset it and run {INSTALL}")
    system = next(filter(None, map(shutil.which, ("cc", "gcc", "clang"))), None)
    # A Mac has a `cc` that only offers to install one, and clang on Windows may lack its headers.
    if system and sys.platform == "linux":
        return [system]
    if importlib.util.find_spec("ziglang"):
        return list(ZIG)
    if system:
        return [system]
    raise Unavailable(f"no C compiler was found; run {INSTALL}, or install gcc or clang")


def _words(text: str) -> list[str]:
    """A backslash in a path of Windows is no escape."""
    try:
        return shlex.split(text.replace("\\", "/") if sys.platform == "win32" else text)
    except ValueError:
        return [text]
