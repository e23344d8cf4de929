"""The two failures that users are meant to see, neither with a traceback."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Iterable
from typing import Any


class InputError(ValueError):
    """Bad input: says what is wrong and how to mend it, and where known the file and the key.

    Args:
        problem: What is wrong, and its mend.
        key: The dotted key at fault.
        file: The file that holds it.

    Example:
        >>> print(InputError("it must be above zero", "controller.kp", "slew.yaml"))
        slew.yaml: controller.kp: it must be above zero
    """

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem, self.key, self.file = problem, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)

    def within(self, key: str = "", file: str = "") -> InputError:
        """The same error seen from further out. One that already names its file is complete.

        Args:
            key: Goes in front of its own key.
            file: The file that holds that key.

        Example:
            >>> print(InputError("it must be above zero", "kp").within("controller", "slew.yaml"))
            slew.yaml: controller.kp: it must be above zero
        """
        if self.file:
            return self
        return InputError(self.problem, ".".join(part for part in (key, self.key) if part), file)


class located:
    """Put a key or a file in front of any `InputError` raised inside. A class, as a generator costs thrice as much."""

    def __init__(self, key: str = "", file: str = "") -> None:
        self._key, self._file = key, file

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError):
            raise error.within(self._key, self._file) from None


class RunError(RuntimeError):
    """The input was good, but the work could not be finished.

    Attributes:
        result: From `simulate` and `Stepper.step`, the `Result` up to the failure; otherwise None.

    Example:
        >>> import adcs_ros
        >>> try:
        ...     adcs_ros.simulate(adcs_ros.load("kr1_cmg_roll", {"initial.rate": ["2000 rad/s", "0 rad/s", "0 rad/s"]}))
        ... except RunError as error:
        ...     print(error.result.failure == str(error))
        True
    """

    result: Any = None


def suggest(word: object, choices: Iterable[str]) -> str:
    """The mend for a misspelt name: the nearest choice, or else all of them."""
    known = sorted(choices)
    if near := difflib.get_close_matches(str(word), known, n=1) or difflib.get_close_matches(
        str(word).lower(), known, n=1
    ):
        return f"did you mean '{near[0]}'?"
    return f"choose from {', '.join(known)}" if known else "there is none to choose from"


def in_known_case(data: dict[Any, Any], known: Collection[str]) -> dict[Any, Any]:
    """The same map with `Duration` as `duration`."""
    found: dict[Any, Any] = {}
    for typed, value in data.items():
        key = typed if typed in known or str(typed).lower() not in known else typed.lower()
        if key in found:
            raise InputError("duplicate key, in other capitals; give it once", key)
        found[key] = value
    return found


def unknown_key(key: object, value: object, known: Iterable[str]) -> InputError:
    if value is None and str(key)[:1].isdigit():
        return InputError("this looks like the tail of a decimal comma; write a point", str(key))
    return InputError(f"unknown key; {suggest(key, known)}", str(key))
