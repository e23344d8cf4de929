"""Our sum of the field's harmonics against ppigrf's."""

from datetime import datetime

import numpy as np
import ppigrf
import pytest

from adcs_ros.components.orbit import igrf


@pytest.mark.parametrize("year", range(1900, 2031, 10))
def test_the_field_is_ppigrfs_from_pole_to_pole(year):
    """Each date is between two epochs, so that every column of the table is used."""
    draw = np.random.default_rng(year).uniform
    date = datetime(min(year + 2, 2029), 12, 31, 7)
    radius, colatitude, longitude = draw(6.4e6, 4e7, 50), np.linspace(1e-8, np.pi - 1e-8, 50), draw(-9, 9, 50)
    theirs = np.vstack(ppigrf.igrf_gc(radius / 1e3, np.degrees(colatitude), np.degrees(longitude), date)) * 1e-9
    angle = draw(0, 7, 50)
    east = np.column_stack([-np.sin(longitude + angle), np.cos(longitude + angle), 0 * angle])
    up = np.sin(colatitude)[:, None] * np.cross(east, [0, 0, 1]) + np.outer(np.cos(colatitude), [0, 0, 1])
    ours = (igrf.field(radius[:, None] * up, angle, date) * [up, np.cross(east, up), east]).sum(axis=2)
    assert (np.abs(ours - theirs) < 1e-12 * np.linalg.norm(theirs, axis=0)).all()


@pytest.mark.parametrize("count", [1, 2, 3, 17, 961, 2049])
def test_the_bits_at_a_place_do_not_depend_on_the_other_places(count):
    position, angle = np.random.default_rng(0).uniform(4e6, 5e6, (2100, 3)), np.linspace(0, 7, 2100)
    together = igrf.field(position, angle, datetime(2026, 1, 1))
    for first in range(5):
        some = slice(first, first + count)
        assert (igrf.field(position[some], angle[some], datetime(2026, 1, 1)) == together[some]).all()
