"""Orbits and the environment, against closed forms, almanac values and the libraries called directly."""

import subprocess
import sys
from datetime import datetime

import numpy as np
import ppigrf
import pytest
from builders import CIRCULAR, attitudes, drive, model, run, vector
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from sgp4.api import Satrec
from sgp4.propagation import gstime

from adcs_ros import InputError
from adcs_ros.components.orbit.base import Orbit
from adcs_ros.components.orbit.keplerian import Elements

MU, RADIUS = 3.986004418e14, 6378137.0
RATE = np.sqrt(MU / (RADIUS + 500e3) ** 3)
ELEMENTS = {"semi_major_axis": "7200 km", "eccentricity": 0.05, "inclination": "50 deg"}
TLE = {
    "type": "tle",
    "line1": "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "line2": "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
}
NOW = np.zeros(1)


@pytest.mark.parametrize("e", [0, 0.05, 0.3, 0.73, 0.97])
def test_a_two_body_orbit_follows_keplers_equation_for_a_day(e):
    axis, times = 6600e3 / (1 - e), np.linspace(0, 86400, 100)
    mean = np.sqrt(MU / axis**3) * (times - 20000)
    eccentric = np.array([brentq(lambda x, m=m: x - e * np.sin(x) - m, m - 1, m + 1, xtol=1e-14) for m in mean])
    along, across = axis * (np.cos(eccentric) - e), axis * np.sqrt(1 - e**2) * np.sin(eccentric)
    expected = np.column_stack([along, across * np.cos(np.radians(50)), across * np.sin(np.radians(50))])
    orbit = Orbit.parse(ELEMENTS | {"semi_major_axis": axis, "eccentricity": e, "mean_anomaly": mean[0], "j2": False})
    assert orbit.position(times) == pytest.approx(expected, abs=1e-3)


def test_flight_under_j2_is_that_of_scipys_integrator():
    orbit, times = Orbit.parse(ELEMENTS), np.linspace(0, 25000, 300)
    theirs = solve_ivp(orbit.rate, (0, 25000), orbit.initial_state(), "DOP853", times, rtol=1e-13, atol=1e-9).y.T
    assert (np.abs(orbit.state(times) - theirs) < np.repeat([1e-3, 1e-6], 3)).all()
    assert (orbit.state(times[::-1]) == orbit.state(times)[::-1]).all()


def test_a_subclass_is_flown_by_its_own_rate():
    class Coasting(Elements):
        def rate(self, time, state):
            return np.array([*state[3:], 0, 0, 0])

    orbit = Coasting(semi_major_axis=7e6)
    start = orbit.initial_state()
    assert orbit.position(np.array([20000.0]))[0] == pytest.approx(start[:3] + 20000 * start[3:])


def test_what_an_orbit_gives_is_the_callers_to_change():
    orbit = Orbit.parse(ELEMENTS)
    orbit.position(NOW)[:] = 0
    assert orbit.position(NOW)[0] == pytest.approx([7200e3 * 0.95, 0, 0], abs=1e-6)


def test_j2_turns_the_node_at_the_secular_rate():
    times = np.linspace(0, 86400, 500)
    state = Orbit.parse(ELEMENTS).state(times)
    normal = np.cross(state[:, :3], state[:, 3:])
    secular = (
        -1.5 * np.sqrt(MU / 7200e3**3) * 1.08263e-3 * (RADIUS / (7200e3 * (1 - 0.05**2))) ** 2 * np.cos(np.radians(50))
    )
    assert np.polyfit(times, np.arctan2(normal[:, 0], -normal[:, 1]), 1)[0] == pytest.approx(secular, rel=0.01)


def test_a_tle_is_propagated_from_its_own_epoch_or_a_given_one():
    satellite = Satrec.twoline2rv(TLE["line1"], TLE["line2"])
    assert Orbit.parse(TLE).position(np.array([600.0]))[0] / 1e3 == pytest.approx(
        satellite.sgp4_tsince(10)[1], abs=1e-4
    )
    later = Orbit.parse(TLE | {"epoch": "2019-12-10T00:00:00Z"})
    assert later.position(NOW)[0] / 1e3 == pytest.approx(satellite.sgp4(2458827.5, 0)[1], abs=1e-4)
    assert later.earth_angle(NOW)[0] == pytest.approx(gstime(2458827.5), abs=1e-6)
    with pytest.raises(InputError, match=r"line1.*checksum"):
        Orbit.parse(TLE | {"line1": TLE["line1"].replace("25544", "25545")})


@pytest.mark.parametrize(
    ("epoch", "direction"),
    [("2025-03-20T09:01:00", [1, 0, 0]), ("2025-06-21T02:42:00", [0, np.cos(0.40904), np.sin(0.40904)])],
)
def test_the_sun_is_where_the_almanac_has_it_at_equinox_and_solstice(epoch, direction):
    assert Orbit.parse(CIRCULAR | {"epoch": epoch}).sun(NOW)[0] == pytest.approx(direction, abs=3e-4)


def test_the_eclipse_lasts_as_long_as_the_earths_disc_is_wide():
    orbit = Orbit.parse(CIRCULAR | {"inclination": 0, "epoch": "2025-03-20T09:01:00"})
    light = orbit.sunlight(np.linspace(0, 2 * np.pi / RATE, 5000))
    assert 1 - light.mean() == pytest.approx(np.arcsin(RADIUS / (RADIUS + 500e3)) / np.pi, abs=1e-3)
    assert light[0] == 1 and light[2500] == 0


def test_the_field_is_igrf_at_the_place_below():
    orbit, time = Orbit.parse(CIRCULAR), np.array([1234.5])
    position, field = orbit.position(time)[0], orbit.field(time)[0]
    up = position / np.linalg.norm(position)
    longitude = np.degrees(np.arctan2(up[1], up[0]) - gstime(2460755.0 + 1234.5 / 86400))
    parts = ppigrf.igrf_gc(6878.137, np.degrees(np.arccos(up[2])), longitude, datetime(2025, 3, 20, 12))
    east = np.cross([0, 0, 1], up) / np.hypot(*up[:2])
    assert np.array([up, np.cross(east, up), east]) @ field * 1e9 == pytest.approx(np.ravel(parts), abs=0.05)


def test_an_orbit_and_its_field_load_no_heavy_library():
    code = f"""
import sys, numpy
from adcs_ros.components.orbit.base import Orbit
Orbit.parse({ELEMENTS}).field(numpy.zeros(1))
print([name for name in ("scipy", "pandas", "ppigrf") if name in sys.modules])
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=100).stdout == "[]\n"


def test_pitch_librates_at_the_gravity_gradient_frequency():
    result = run(
        model([10, 12, 4]),
        duration=6000,
        step=2,
        orbit=CIRCULAR,
        environment={"gravity": {"type": "gravity_gradient"}},
        initial={"frame": "orbit", "attitude": {"pitch": 0.01}},
        target={"type": "nadir"},
    )
    assert result["pitch"] == pytest.approx(0.01 * np.cos(RATE * np.sqrt(3 * 6 / 12) * result["t"]), abs=5e-6)
    assert np.abs(result["roll"]).max() < 1e-8


def test_drag_light_and_dipoles_give_their_textbook_torques():
    box = {"areas": [2, 3, 4], "centre": [0.1, -0.2, 0.3]}
    environment = {
        "air": {"type": "drag", **box},
        "light": {"type": "solar_pressure", "coefficient": 1.5, **box},
        "iron": {"type": "residual_dipole", "dipole": [1, 2, 3]},
    }
    coil = {"type": "magnetorquer", "axis": [0, 1, 0], "max_dipole": 5}
    turned = {"attitude": {"yaw": 1, "roll": 0.4}}
    result = run(
        model(coil=coil), duration=0.1, orbit=CIRCULAR, environment=environment, initial=turned, faults=drive(coil=9)
    )
    orbit, to_body = Orbit.parse(CIRCULAR), attitudes(result)[0].inv().apply
    wind = to_body(np.cross([0, 0, 7.2921e-5], orbit.position(NOW)[0]) - orbit.velocity(NOW)[0])
    sun, field = to_body(orbit.sun(NOW)[0]), to_body(orbit.field(NOW)[0])
    drag = 0.5 * 6.967e-13 * 2.2 * np.dot(box["areas"], np.abs(wind)) * wind
    light = -1.5 * 4.54e-6 / 0.996**2 * np.dot(box["areas"], np.abs(sun)) * sun
    assert vector(result, "air.torque.")[0] == pytest.approx(np.cross(box["centre"], drag), rel=1e-4)
    assert vector(result, "light.torque.")[0] == pytest.approx(np.cross(box["centre"], light), rel=1e-3)
    assert vector(result, "iron.torque.")[0] == pytest.approx(np.cross([1, 2, 3], field))
    assert vector(result, "torque.")[0] == pytest.approx(np.cross([0, 5, 0], field))


@pytest.mark.parametrize(
    "keys",
    [
        {"environment": {"gravity": {"type": "gravity_gradient"}}},
        {"target": {"type": "nadir"}},
        {"sensors": {"sun": {"type": "sun_sensor"}}},
    ],
)
def test_what_needs_an_orbit_says_so(keys):
    with pytest.raises(InputError, match=r"orbit: '(gravity|target|sensors.sun)' needs one"):
        run(model(), duration=1, **keys)
