"""The entry point: picks the subcommand, and turns failures into messages and exit codes."""

from __future__ import annotations

import argparse
import atexit
import contextlib
import errno
import gc
import importlib
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence

from adcs_ros import __version__, files_read, installation
from adcs_ros.cli.parser import Parser
from adcs_ros.cli.terminal import printable
from adcs_ros.errors import InputError, RunError

COMMANDS = {
    "list": ("listing", "show the scenarios, models, components and laws, with their parameters"),
    "check": ("check", "validate scenario, model and study files, without running them"),
    "run": ("run", "run a scenario"),
    "replay": ("replay", "feed a bag's readings to the laws"),
    "reproduce": ("reproduce", "run the five papers, and compare with their figures"),
    "compare": ("compare", "run several scenarios side by side"),
    "sweep": ("sweep", "run a scenario over a grid of values"),
    "faults": ("fault_matrix", "try a scenario with each single and double actuator failure"),
    "montecarlo": ("montecarlo", "run a scenario many times under its dispersions"),
    "margins": ("margins", "find the gain, phase and delay margins of the loop"),
    "plan": ("plan", "find the quickest or the thriftiest slew, and fly it"),
    "identify": ("identify", "fit the inertia, and more, to a log"),
    "tune": ("tune", "find the numbers that minimise a metric within the requirements"),
    "design": ("design", "choose a tilt or an array, or draw its envelopes"),
    "export": ("export", "write the laws as flight C, or the plant as an FMU"),
    "schema": ("schema", "print a JSON Schema of scenario and model files, for an editor"),
    "completion": ("completion", "print the script that lets a shell complete commands"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 the run failed, 2 bad input, 3 a requirement unmet under --strict, 130 interrupted."""
    words = list(sys.argv[1:] if argv is None else argv)
    files_read.opened.clear()
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a name that its code page cannot show
    own_process = argv is None and threading.current_thread() is threading.main_thread()
    if own_process:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up as Ctrl-C does
        _start_sooner()
    try:
        try:
            with _naming_what_is_missing():
                with _uncollected() if own_process else contextlib.nullcontext():
                    arguments = _arguments(words)
                return int(arguments.handler(arguments))
        finally:
            print(end="", flush=True)
    except (InputError, RunError) as error:
        print(f"error: {printable(error)}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        return _cannot_write(error)


# CPython keeps its frames in blocks of 16 kB, and maps and unmaps one for each call that crosses an edge: thousands of
# times, if a loop deep in the imports happens to lie on one. A frame this large brings a block with room for the rest.
main.__code__ = main.__code__.replace(co_stacksize=2**14)


def _start_sooner() -> None:
    """In a process of our own. We make many objects and little garbage, and at the end none is worth a search."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # to find them, it reads every installed package


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """What is made in here, as by imports, is never searched for garbage."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _arguments(words: list[str]) -> argparse.Namespace:
    if "_ARGCOMPLETE" in os.environ:
        from adcs_ros.cli.completion import answer

        answer(_parser(os.environ.get("COMP_LINE", "").split()[1:]))
    return _parser(words).parse_args(words or ["--help"])


def _parser(words: list[str]) -> Parser:
    parser = Parser(prog="adcs", description="A spacecraft attitude-control workbench.")
    parser.add_argument("--version", action="version", version=f"adcs_ros {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    chosen = [name for name in COMMANDS if words[:1] == [name]]
    for name in chosen or COMMANDS:
        module_name, purpose = COMMANDS[name]
        command = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        if chosen:  # only that one is imported
            module = importlib.import_module(f"adcs_ros.cli.{module_name}")
            command.set_defaults(handler=module.run)
            module.configure(command)
    return parser


def _cannot_write(error: OSError) -> int:
    """The exit status after the system has refused something, most likely the standard output."""
    try:
        print(end="", flush=True)
    except OSError:  # Python would try again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if isinstance(error, BrokenPipeError):  # as under `| head`
        return 0
    what = f"cannot use '{error.filename}'" if error.filename else "cannot write the output"
    mend = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "check the path and its permissions"
    with contextlib.suppress(OSError):
        print(printable(f"error: {what} ({error.strerror or error}); {mend}"), file=sys.stderr)
    return 1


@contextlib.contextmanager
def _naming_what_is_missing() -> Iterator[None]:
    try:
        yield
    except ImportError:
        installation.require_dependencies()
        raise
