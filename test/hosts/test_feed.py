"""The time, noise and world that the compiled loop makes for itself."""

import casadi as ca
import numpy as np
import pytest
from builders import rows
from scipy.interpolate import interp1d

from adcs_ros import load
from adcs_ros.components.orbit.base import Orbit
from adcs_ros.components.orbit.keplerian import Circular
from adcs_ros.extend import Controller
from adcs_ros.hosts import fused, lanes
from adcs_ros.hosts.machine import Machine
from adcs_ros.program import world
from adcs_ros.program.feed import tick_times

ORBITS = {
    "low": {"type": "circular", "altitude": "410 km", "inclination": "52 deg"},
    "eccentric": {"semi_major_axis": "24400 km", "eccentricity": 0.73, "inclination": "28 deg"},
    "lowest": {"semi_major_axis": "6520 km", "inclination": "115 deg"},
    "fastest": {"semi_major_axis": "220000 km", "eccentricity": 0.97, "inclination": "100 deg", "true_anomaly": -2},
    "tle": {
        "type": "tle",
        "line1": "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
        "line2": "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
    },
}


class Burning(Circular):
    """Its plane turns at once, and it is nudged aside for a few seconds."""

    def state(self, times):
        state = super().state(times)
        state[times > 4321] *= [1, 1, -1, 1, 1, -1]
        state[np.abs(times - 1000) < 4, 0] += 5
        return state


class Listening(Controller):
    def torque(self, tick, craft, state, target):
        tick.report("noise", tick.noise(2))
        tick.report("sunlight", tick.world("sunlight", 1))
        tick.report("field", tick.world("field"))
        return ca.SX.zeros(3)


def case(**changes):
    parts = {"body": {"type": "rigid_body", "inertia": [1, 2, 2.5]}}
    data = {"model": {"components": parts}, "duration": 3010, "step": 0.7, "log_period": 2.1, "controller": Listening()}
    return load(data | {"orbit": ORBITS["low"], "environment": {"pull": {"type": "gravity_gradient"}}}, changes)


@pytest.mark.parametrize("kind", [*ORBITS, "own"])
def test_every_quantity_is_interpolated_within_the_stated_error(kind):
    orbit = Burning(altitude=5e5, inclination=1) if kind == "own" else Orbit.parse(ORBITS[kind])
    times = np.sort(np.random.default_rng(1).uniform(0, 12000, 8000))
    for name in Orbit.QUANTITIES:
        exact, table = getattr(orbit, name)(times).reshape(len(times), -1), world.pieces(orbit, name, times)
        found = world.values(table, times)
        error = world.FIELD_ERROR if name == "field" else world.ERROR
        assert (np.abs(found - exact).max(axis=1) <= error * np.abs(exact).max(axis=1)).all(), name
        assert len(table) < len(times) / 2 or name in ("sun_rate", "density"), name  # which are often taken exactly
        some = times[::97]
        assert (world.values(world.pieces(orbit, name, some), some) == found[::97]).all(), name
        alone = [world.values(world.pieces(orbit, name, time), time)[0] for time in times[::499, None]]
        assert (alone == found[::499]).all(), name


@pytest.mark.parametrize(("first", "count"), [(0, 10), (65530, 20), (69990, 11), (69990, 500)])
def test_the_pieces_cover_the_ticks_that_are_asked_for_wherever_they_fall(first, count):
    feed = Machine(case(duration=49000)).feed
    times = tick_times(np.arange(first, first + count + 1), 0.7)
    for name, table in zip(feed._program.bus.needs, feed.pieces(first, count), strict=True):
        assert (world.values(table, times) == world.values(world.pieces(feed.settings.orbit, name, times), times)).all()


def test_the_loop_draws_the_noise_and_follows_the_orbit_as_the_interpreter_does():
    fast, slow = fused.run(case()), fused.run(case(), compiled=False)
    assert fast.engine == "compiled" and (rows(fast) == rows(slow)).all()
    light = fast.table["sunlight"]
    assert light.min() == 0 and light.max() == 1 and ((light > 0) & (light < 1)).any()
    assert fast.table["noise.0"].std() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "other",
    [{}, {"orbit.altitude": "700 km"}, {"step": 0.35, "duration": 1505, "log_period": 1.05}],
    ids=["same orbit", "another orbit", "another step"],
)
def test_each_lane_has_its_own_noise_orbit_and_step(other):
    cases = [case(seed=1), case(seed=2, **other)]
    for scenario, together in zip(cases, lanes.run(cases), strict=True):
        assert (rows(together) == rows(fused.run(scenario))).all()


def test_a_lane_that_fails_between_two_rows_leaves_the_other_as_it_was():
    pushed = [case(**{"environment.push": {"type": "external_torque", "torque": [x, 0, 0]}}) for x in (1000, 0)]
    failed, sound = lanes.run(pushed)
    assert failed is None and fused.run(pushed[0]).table["t"][-1] == 0.7
    assert (rows(sound) == rows(fused.run(pushed[1]))).all()


class Tabulated(Orbit):
    ends: list[float]

    def state(self, times):
        return interp1d(self.ends, [[7e6, 0, 0, 0, 7e3, 0], [7e6, 7e5, 0, 0, 7e3, 0]], axis=0)(times)


def test_an_orbit_of_the_users_need_only_last_as_long_as_the_run():
    orbit, times = Tabulated(ends=[0, 100]), np.arange(100.0)
    assert (world.values(world.pieces(orbit, "position", times), times) == orbit.position(times)).all()
    with pytest.raises(ValueError, match="above the interpolation range"):
        world.pieces(orbit, "position", times + 50)
