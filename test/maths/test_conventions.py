import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from adcs_ros.maths.conventions import SEQUENCES, from_euler


@pytest.mark.parametrize("sequence", SEQUENCES)
def test_euler_angles_give_scipys_rotation(sequence):
    for angles in np.random.default_rng(1).uniform(-7, 7, (20, 3)):
        wanted = Rotation.from_euler(sequence, [angles["XYZ".index(axis)] for axis in sequence])
        found = from_euler(*angles, sequence)
        assert (Rotation.from_quat(found) * wanted.inv()).magnitude() < 1e-14
        assert np.linalg.norm(found) == pytest.approx(1, abs=1e-15)
