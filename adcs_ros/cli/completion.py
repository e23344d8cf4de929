"""`adcs completion`, and the answers that a shell then asks for."""

from __future__ import annotations

import argparse
from typing import Any

import argcomplete
from argcomplete.completers import FilesCompleter


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish", "powershell"))
    parser.epilog = (
        'In ~/.bashrc, put: eval "$(adcs completion bash)". In ~/.zshrc, put the same with zsh, after compinit. '
        "In fish's config.fish, put: adcs completion fish | source"
    )


def run(arguments: argparse.Namespace) -> int:
    print(argcomplete.shellcode(["adcs"], shell=arguments.shell))
    return 0


def answer(parser: argparse.ArgumentParser) -> None:
    """Print the words that fit, and exit."""
    argcomplete.autocomplete(parser, default_completer=_words)  # type: ignore[arg-type]


def _words(prefix: str, action: argparse.Action, **_: Any) -> list[str]:
    from adcs_ros.scenario import files
    from adcs_ros.scenario.measures import METRICS
    from adcs_ros.scenario.settings import Settings

    if action.dest in ("set", "vary"):
        return list(Settings.model_fields)
    if action.dest == "metric":
        return list(METRICS)
    named = action.metavar in ("SCENARIO", "FILE") or action.dest in ("scenario", "name")
    return [*(files.shipped_files("scenario") if named else ()), *FilesCompleter()(prefix)]
