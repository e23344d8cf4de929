"""Numbers as people type them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adcs_ros import InputError
from adcs_ros.schema.units import COMMON, registry, to_si


def test_the_table_of_everyday_units_agrees_with_pint():
    for unit, others in COMMON.items():
        for other, factor in others.items():
            assert factor == pytest.approx(registry().Quantity(1, other).to(unit).magnitude, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("60°", "rad", math.pi / 3),
        ("60deg", "rad", math.pi / 3),
        ("60 degrees", "rad", math.pi / 3),
        ("\u221230 °/s", "rad/s", -math.pi / 6),
        ("6000 RPM", "rad/s", 200 * math.pi),
        ("1e-5", "", 1e-5),
        ("20 mNm", "N*m", 0.02),
        ("20 mN·m", "N*m", 0.02),
        ("20 mN m", "N*m", 0.02),
        ("0.5 Nms", "N*m*s", 0.5),
        ("5 g*cm²", "kg*m^2", 5e-7),
        ("3 kg m2", "kg*m^2", 3),
        ("50 %", "", 0.5),
        ("2 kgm2", "kg*m^2", 2),
        ("20 mN-m-s", "N*m*s", 0.02),
        ("1 rev/s", "rad/s", 2 * math.pi),
        ("50 nT", "T", 5e-8),
    ],
)
def test_spellings(text, unit, value):
    assert to_si(text, unit) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("0,5", "", "comma"),
        ("3 kg", "s", "wrong dimension"),
        ("10 Hz", "rad/s", "wrong dimension"),
        ("5 deg", "", "wrong dimension"),
        ("1 m^9^9^9", "m", "not a known unit"),
        (math.nan, "", "not a finite"),
        ("1e999", "", "not a finite"),
        (True, "", "not a number"),
    ],
)
def test_refusals(text, unit, words):
    with pytest.raises(InputError, match=words):
        to_si(text, unit)


@given(st.text("0123456789.eE+-*/^() °%mNskgdera", max_size=12))
def test_any_text_is_a_finite_number_or_a_clear_error(text):
    try:
        assert math.isfinite(to_si("1" + text, "N*m"))
    except InputError as error:
        assert ";" in str(error)
