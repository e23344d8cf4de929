"""Mistakes in a user's own part or law, told with their line and the mend."""

from __future__ import annotations

import contextlib
import inspect
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path

import casadi as ca

from adcs_ros.errors import InputError
from adcs_ros.maths.symbolic import SYMBOLIC

_LIBRARIES = {"adcs_ros", "casadi", "numpy", "scipy", "pydantic", *sys.stdlib_module_names}
_AS_NUMBER = "a symbol was used as a plain number"
_IN_MATRIX = "a ca.DM holds only plain numbers"
_SYMBOLS = "while equations are written, readings, time and parameters are CasADi symbols"
_MENDS = {  # by a phrase in the error
    _AS_NUMBER: f"{_AS_NUMBER}: {_SYMBOLS}; use CasADi's function, as ca.tanh(x) for math.tanh(x), and no float(x)",
    _IN_MATRIX: f"{_IN_MATRIX}: {_SYMBOLS}; use them as they are, or join them with ca.vertcat",
    "function 'DM_set'": f"{_IN_MATRIX}: {_SYMBOLS}; begin with ca.SX.zeros in place of ca.DM.zeros",
    "to_int not defined": f"{_AS_NUMBER}: {_SYMBOLS}; use ca.floor(x) for int(x), or make the value a `setting`",
    "truth value": f"Python cannot branch on a symbol: {_SYMBOLS}; write ca.if_else(condition, a, b), with "
    "ca.logic_and, ca.fmin and ca.fmax in place of and, min and max",
    "imension mismatch": "the sizes do not match; vectors are columns, `*` works element by element, and `@` is "
    "the matrix product",
    "incompatible dimensions": "the sizes do not match; vectors are columns, so transpose one with .T, or use ca.dot",
    "Inconsistent dimensions": "the sizes do not match; give it two columns of three",
    "not iterable": "a CasADi vector cannot be unpacked or looped over; use ca.vertsplit(x), or index it",
}


class Misuse(InputError):
    """A call that is wrong whatever the scenario says, so that the line of the call is wanted."""


class Bug(InputError):
    """A user's code raised. A campaign counts that case as crashed, since its values may be sound."""

    def within(self, key: str = "", file: str = "") -> InputError:
        return Bug(*super().within(key, file).args)


class own_code:
    """Around calls of a part or a law. An error that is the user's becomes an `InputError` that gives the line."""

    def __init__(self, owner: object, key: str = "") -> None:
        self._owner, self._key = owner, key

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, Exception):
            raise _explained(error, type(self._owner), self._key) from error.__cause__


@contextlib.contextmanager
def strict_symbols() -> Iterator[None]:
    """CasADi gives NaN, without a word, for a symbol that is asked for its number. In here that is an error."""
    with SYMBOLIC:
        before = ca.SX.__float__, ca.DM.__init__
        ca.SX.__float__, ca.DM.__init__ = _strict_float, _strict_matrix
        try:
            yield
        finally:
            ca.SX.__float__, ca.DM.__init__ = before


# Made once, not for each use: Python 3.10 was seen to call such a method after it had been taken off and freed.
_as_float, _as_matrix = ca.SX.__float__, ca.DM.__init__


def _strict_float(value: ca.SX) -> float:
    if not value.is_constant():
        raise TypeError(_AS_NUMBER)
    return float(_as_float(value))


def _strict_matrix(matrix: ca.DM, *values: object) -> None:
    if _has_symbol(values):
        raise TypeError(_IN_MATRIX)
    _as_matrix(matrix, *values)


def _has_symbol(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_has_symbol, value))
    return isinstance(value, ca.SX) and not value.is_constant()


def last_own_line(error: BaseException) -> str | None:
    """The last line of a user's file that an error passed through."""
    passed = traceback.walk_tb(error.__traceback__)
    theirs = [(frame, line) for frame, line in passed if _is_theirs(frame.f_globals.get("__name__", ""))]
    if not theirs:
        return None
    (entry,) = traceback.StackSummary.extract(iter(theirs[-1:]))
    return f"{Path(entry.filename).name}, line {entry.lineno}" + (f", in `{entry.line:.100}`" if entry.line else "")


def _is_theirs(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES


def _explained(error: Exception, kind: type, key: str) -> Exception:
    if isinstance(error, InputError) and not isinstance(error, Misuse):
        return error
    if place := last_own_line(error):
        known = _known_problem(error)
        return InputError(f"{place}: {known}", key) if known else Bug(f"{_as_raised(error)}; mend {place}", key)
    if _is_theirs(kind.__module__):  # it went wrong on the way into one of its methods, or out
        mend = "see that its methods take and return what docs/extend_reference.md says"
        problem = _known_problem(error) or f"{_as_raised(error)}; {mend}"
        return InputError(f"{_definition(kind)}: {problem}", key)
    return error


def _definition(kind: type) -> str:
    try:
        return f"{Path(inspect.getfile(kind)).name}, line {inspect.getsourcelines(kind)[1]}, class {kind.__name__}"
    except (OSError, TypeError):  # it was typed at a prompt
        return f"class {kind.__name__}"


def _known_problem(error: Exception) -> str | None:
    if isinstance(error, InputError):
        return error.problem
    text = " ".join(str(each) for each in (error, error.__cause__) if each)
    for phrase, mend in _MENDS.items():
        if phrase in text:
            return mend
    return None


def _as_raised(error: Exception) -> str:
    first = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first:.200}"
