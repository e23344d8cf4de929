"""Cases that share vector registers, some of which diverge."""

import random

import pytest
from builders import model, rows

from adcs_ros import load
from adcs_ros.hosts import compiled, fused, lanes

NEVER = 1000  # s


def case(seed, fails_at):
    """A noisy hold with pointing indices. A torque that nothing can resist sets in at that time."""
    return load(
        {
            "model": model(jets={"type": "torquer", "max_torque": 1e7}),
            "duration": 50,
            "log_period": 0.07,
            "seed": seed,
            "initial": {"rate": [1e-3 * seed, 0, 0]},
            "sensors": {"gyro": {"type": "gyro", "angle_random_walk": 1e-5}},
            "controller": {"type": "quaternion_pd", "kp": 1, "kd": 2},
            "faults": {"hard_over": {"type": "stuck_on", "joint": "jets_x", "at": fails_at}},
            "metrics": {"steady_after": 1, "indices": {"boresight": [0, 0, 1], "window": 0.5}},
        }
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_case_that_diverges_in_any_lane_at_any_time_leaves_the_others_as_they_are_alone(seed):
    rng, width = random.Random(seed), compiled.processor()[0]
    # At once; on a tick that is logged, and on one that is not; at the end of a batch; and two together.
    times = [0, 7, 7.01, 40.95, 45, 45, NEVER, NEVER, NEVER]
    onsets = [NEVER, rng.choice(times[:6]), *rng.choices(times, k=rng.randint(0, width - 2))]
    if seed % 2:
        rng.shuffle(onsets)
    cases = [case(k, onset) for k, onset in enumerate(onsets)]
    for scenario, onset, together in zip(cases, onsets, lanes.run(cases), strict=True):
        alone = fused.run(scenario)
        assert (together is None) == bool(alone.failure) == (onset != NEVER)
        if together:
            assert rows(together).tobytes() == rows(alone).tobytes()
            assert (together.metrics, together.targets) == (alone.metrics, alone.targets)
