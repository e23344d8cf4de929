import casadi as ca
import numpy as np
import pytest

from adcs_ros.maths.symbolic import dense_column, mentioned

X = ca.SX.sym("x", 3)


def outcome(call):
    try:
        return repr(call())
    except Exception as error:
        return type(error)


@pytest.mark.parametrize("value", [X, X[0], ca.SX(2.5), ca.SX([1, 2, 3]), ca.SX(0, 1), ca.SX.eye(3)], ids=str)
def test_saying_that_a_symbol_has_no_numbers_changes_nothing_that_casadi_does(value, monkeypatch):
    calls = [
        lambda: ca.DM(value),
        lambda: ca.DM([value, 1]),
        lambda: ca.MX(value),
        lambda: ca.SX(value),
        lambda: ca.evalf(value),
        lambda: ca.vertcat(1, value),
        lambda: ca.DM.ones(3) * value,
        lambda: np.ones(3) + value,
        lambda: ca.Function("f", [X], [2 * X])(value),
        lambda: ca.DM.zeros(3).set(value, False, slice(None)),
    ]
    ours = list(map(outcome, calls))
    monkeypatch.delattr(ca.SX, "__DM__")
    assert ours == list(map(outcome, calls))


@pytest.mark.parametrize("value", [X, X[0], X.T, ca.diag(X), ca.SX(2, 1), ca.SX(0, 1), 2.0, [1, 2]], ids=str)
def test_a_dense_column_is_a_copy(value):
    before, column = str(value), dense_column(value)
    assert str(column) == str(ca.densify(ca.vec(ca.SX(value)))) and column.is_dense()
    column[:] = 7
    assert str(value) == before


def test_a_symbol_is_mentioned_even_where_its_slope_is_zero():
    assert mentioned(ca.sign(X[0]) + X[2], X) == [0, 2]
