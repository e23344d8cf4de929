"""Exported C builds, equals the simulation to the bit, and holds nothing that it should not."""

import ctypes
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from builders import CIRCULAR, model, wheel
from flight_laws import HOSTILE

import adcs_ros
from adcs_ros import InputError, load
from adcs_ros.export.flight.c_files import FlightCode
from adcs_ros.export.flight.folder import open_flight, write_flight
from adcs_ros.export.splitting import split

OK, BAD_READING, BAD_RESULT, BAD_GAINS, NOT_READY = range(5)
STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
CMGS = {"duration": 3, "step": 0.02, "faults.weak_1.at": 0.5, "metrics": None}
SHORT = "--set", "duration=2", "--set", "step=0.05"


def shell(*words, cwd):
    return subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=170, check=False)


def check(folder, *settings):
    return shell("make", "-s", "check", *(settings or ["CFLAGS=-O0"]), cwd=folder)


def export(scenario, folder, **options):
    folder.mkdir(exist_ok=True)
    return write_flight(FlightCode(scenario, **options), folder)


def own(twist="", **keys):
    parts = {"int": wheel([1, 0, 0]), "NAN": wheel([0, 1, 0]), "a__b": wheel([0, 0, 1]), "a_b": wheel([1, 1, 1])}
    parts["int"]["type"] = "flight_laws:Braking"
    laws = {"controller": {"type": "flight_laws:Own", "twist": twist}, "target": {"attitude": {"roll": 0.1}}}
    return load({"model": model(**parts), "duration": 2, "step": 0.05, **laws, **keys})


def assert_same(outcome, scenario):
    flown, simulated = adcs_ros.Result(outcome), adcs_ros.simulate(scenario)
    assert flown.failure is None and flown.metrics == simulated.metrics
    np.testing.assert_array_equal(flown[flown.columns], simulated[simulated.columns])


class Loaded:
    """An export through ctypes, with its structs as summary.json lists them."""

    def __init__(self, folder):
        assert shell("cc", *STRICT, "-shared", "-fPIC", "adcs_flight.c", "-lm", "-o", "a.so", cwd=folder).stderr == ""
        self.c, self.memory = ctypes.CDLL(str(folder / "a.so")), (ctypes.c_double * 10_000)()
        for key, members in json.loads((folder / "summary.json").read_text())["structs"].items():
            fields = [(name, ctypes.c_double * size if size > 1 else ctypes.c_double) for name, size in members.items()]
            setattr(self, key, type(key, (ctypes.Structure,), {"_fields_": fields})())
        self.c.adcs_default_gains(ctypes.byref(self.gains))
        self.readings.period, self.readings.attitude[3] = 0.05, 1

    def call(self, name):
        return self.c[f"adcs_{name}"](self.memory, ctypes.byref(self.gains))

    def step(self):
        status = self.c.adcs_step(self.memory, ctypes.byref(self.readings), ctypes.byref(self.commands))
        return status, np.frombuffer(self.commands).tolist()


@pytest.fixture(scope="module")
def cmgs(tmp_path_factory):
    """KKT steering and a fault estimator: a loop and much memory."""
    scenario, folder = load("cmg_faults", CMGS), tmp_path_factory.mktemp("cmgs")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ADCS_COMPILE", "0")
        export(scenario, folder)
    return scenario, folder


def test_make_check_passes_to_the_bit_when_optimised_and_fails_on_one_wrong_bit(cmgs, tmp_path):
    folder = shutil.copytree(cmgs[1], tmp_path / "copy")
    assert "PASSED: equal to the bit" in check(folder, "CFLAGS=-O2").stdout
    rows = np.fromfile(folder / "vectors.bin").reshape(151, -1)
    commands = adcs_ros.simulate(cmgs[0])[tuple(f"{name}.command" for name in cmgs[0].craft.names)]
    np.testing.assert_array_equal(rows[:, -12:-4], commands)
    rows[90, -12] = np.nextafter(rows[90, -12], 1)
    rows.tofile(folder / "vectors.bin")
    done = check(folder)
    assert done.returncode and "at step 90" in done.stdout
    rows[:50].tofile(folder / "vectors.bin")
    assert "should hold 151 steps" in check(folder).stdout


def test_it_has_no_heap_no_io_no_global_state_and_no_loop_without_a_bound(cmgs, tmp_path):
    source = (cmgs[1] / "adcs_flight.c").read_text()
    assert shell("cc", *STRICT, "-c", cmgs[1] / "adcs_flight.c", "-fno-stack-protector", cwd=tmp_path).returncode == 0
    symbols = [line.split()[-2:] for line in shell("nm", "adcs_flight.o", cwd=tmp_path).stdout.splitlines()]
    assert {name for kind, name in symbols if kind == "T"} == {
        f"adcs_{name}" for name in ("default_gains", "init", "set_gains", "step")
    }
    assert {kind for kind, _ in symbols} <= set("TtUr")  # no data that can be written
    needed = {name for kind, name in symbols if kind == "U"}
    assert "sin" in needed and needed <= {"sin", "cos", "atan2", "exp", "expm1", "sqrt", "floor", "memset", "memcpy"}
    loops = re.findall(r"^.*\b(?:for|while|goto) ?\(.*$", source, re.MULTILINE)
    assert all("/* bound: " in line for line in loops) and any("(k < 50)" in line for line in loops)
    functions = re.findall(r"^static \w+ (\w+)\(.*?\{\n(.*?)^\}", source, re.MULTILINE | re.DOTALL)
    for k, (_, body) in enumerate(functions):  # each calls only those above it, so none can recur
        assert not {name for name, _ in functions[k:]} & set(re.findall(r"(\w+)\(", body))


def test_flown_against_the_plant_it_repeats_the_run_with_other_faults_and_with_other_gains(cmgs):
    scenario, folder = cmgs
    other = scenario.changed({"faults.weak_1.effectiveness": 0.1, "initial.rate": [0.01, 0, 0]})
    outcome = open_flight(folder, other).fly()
    assert outcome.engine == "flight code" and not any("flight" in text for text in outcome.warnings)
    assert_same(outcome, other)
    # Constants are derived from each of these but the first.
    retuned = scenario.changed({"controller.kp": 0.3, "fault_estimator.alpha": 15, "parameters.cmgs.momentum": 1.5})
    outcome = open_flight(folder, retuned).fly()
    assert any("controller_kp" in text for text in outcome.warnings)
    assert_same(outcome, retuned)


def test_the_truth_leaves_no_trace_in_the_code():
    sensors = {"gyro": {"type": "gyro", "noise": 1e-5}, "star": {"type": "star_tracker"}}
    laws = {"estimator": "mekf", "fault_estimator": "adaptive"}
    base = load("kr1_rw_roll", {"sensors": sensors, "orbit": CIRCULAR, **laws})
    other = base.changed(
        {
            "truth": {"body": {"inertia": [3, 5, 4]}, "rw1": {"max_torque": 0.01, "friction": {"viscous": 1e-6}}},
            "sensors.gyro.bias": [1e-3, 0, 0],
            "sensors.gyro.noise_scale": 3,
            "faults": {"lost": {"type": "lock", "joint": "rw2", "at": 1}, "blind": {"type": "stuck", "sensor": "star"}},
            "environment": {"gravity": {"type": "gravity_gradient"}},
            "initial.rate": [0.1, 0, 0],
            "integrator.method": "rk4",
            "seed": 5,
        }
    )
    first, second = FlightCode(base), FlightCode(other)
    assert first.header() == second.header() and first.source() == second.source()
    assert first.gains["sensor_gyro_noise"] == [1e-5]  # what the datasheet says is there
    assert FlightCode(base.changed({"parameters.body.inertia": [3, 5, 4]})).source() != first.source()


def test_a_users_own_law_with_awkward_names_is_exported_and_its_text_stays_text(tmp_path):
    scenario = own("plenty", name=HOSTILE.replace("\x01", ""))
    summary = export(scenario, tmp_path)
    assert "equal to the bit" in check(tmp_path, "CFLAGS=-O2").stdout
    assert list(summary["structs"]["commands"]) == ["int_command", "NAN_command", "a_b_command", "a_b_command_2"]
    assert summary["structs"]["readings"]["noise_controller"] == 3
    code = shell("cc", "-E", "-P", "adcs_flight.c", cwd=tmp_path).stdout
    assert "adcs_step" in code and not re.search(r"\binjected\b", code)


def test_bad_readings_results_and_gains_give_safe_commands_and_a_status(tmp_path):
    export(own("divides"), tmp_path)
    code, safe = Loaded(tmp_path), [-0.001, 0, 0, 0]
    assert code.step() == (NOT_READY, [0, 0, 0, 0]) and code.call("set_gains") == NOT_READY
    assert code.call("init") == OK
    status, good = code.step()
    assert status == OK and good != safe
    spoilt = [("attitude", (0, 0, 0, 0)), ("rate", (np.nan, 0, 0)), ("rate", (2000, 0, 0)), ("period", 0)]
    for name, value in [*spoilt, ("goal_active", 1), ("int_velocity", np.inf)]:
        before = bytes(code.readings)
        setattr(code.readings, name, value)
        assert code.step() == (BAD_READING, safe), name
        ctypes.memmove(ctypes.byref(code.readings), before, len(before))
        assert code.step() == (OK, good)
    code.readings.rate[0] = 0.5
    assert code.step() == (BAD_RESULT, safe)
    code.readings.rate[0] = 0

    for name, value in [("controller_gain", 0), ("model_int_axis", (2, 0, 0)), ("model_body_inertia", (1,) * 9)]:
        setattr(code.gains, name, value)
        assert code.call("set_gains") == BAD_GAINS and code.step() == (OK, good), name
        code.c.adcs_default_gains(ctypes.byref(code.gains))
    code.gains.controller_gain *= 2
    assert code.call("set_gains") == OK and code.step()[1] == pytest.approx(2 * np.array(good))


@pytest.mark.parametrize(("twist", "reason"), [("special", "operation .* which C lacks"), ("outside", "reads 'radio'")])
def test_a_law_that_cannot_be_exported_is_refused_with_the_reason(twist, reason):
    with pytest.raises(InputError, match=f"cannot be exported.*{reason}"):
        FlightCode(own(twist))


def test_two_prefixes_link_together_and_single_precision_reports_its_departure(adcs, tmp_path):
    assert adcs("export", "c", "kr1_rw_roll", *SHORT, "--out", "a", "--prefix", "main")[0] == 0
    status, out, error = adcs("export", "c", "kr1_rw_roll", *SHORT, "--out", "b", "--prefix", "spare", "--single")
    departure = json.loads((tmp_path / "b/summary.json").read_text())["departure"]
    assert (status, error) == (0, "") and "single precision departs" in out and 1e-13 < departure["attitude"] < 1e-6
    assert "equal to the bit" in check(tmp_path / "b", "CFLAGS=-O0 -Wdouble-promotion -Wconversion -Wshadow").stdout
    (tmp_path / "both.c").write_text(
        '#include "a/main_flight.h"\n#include "b/spare_flight.h"\n'
        "int main(void) { static main_memory m; static spare_memory s; main_gains g; spare_gains h;\n"
        "  main_default_gains(&g); spare_default_gains(&h);\n"
        "  return main_init(&m, &g) != MAIN_OK || spare_init(&s, &h) != SPARE_OK || sizeof g != 2 * sizeof h; }\n"
    )
    assert shell("cc", *STRICT, "both.c", "a/main_flight.c", "b/spare_flight.c", "-lm", cwd=tmp_path).stderr == ""
    assert shell("./a.out", cwd=tmp_path).returncode == 0
    assert "fast maths" in shell("cc", "-ffast-math", "-c", "a/main_flight.c", cwd=tmp_path).stderr


def jets(min_on_time):
    """A thruster each way about each axis. In single precision, 0.7 is rounded down."""
    jet = {"type": "thruster", "thrust": 0.7, "min_on_time": min_on_time}
    places = {"x": ([0, 1, 0], [0, 0, 1]), "y": ([0, 0, 1], [1, 0, 0]), "z": ([1, 0, 0], [0, 1, 0])}
    return {
        f"{axis}{side}": jet | {"at": at, "direction": [sign * part for part in along]}
        for axis, (at, along) in places.items()
        for side, sign in (("p", 1), ("n", -1))
    }


WHEELS = {"wheels": {"type": "wheel_pyramid", "inertia": 0.01, "max_torque": 0.1}}
VECTORS = {"gyro": {"type": "gyro"}, "sun": {"type": "sun_sensor"}, "field": {"type": "magnetometer"}}
SLEW = {"duration": 10, "step": 0.1, "target": {"attitude": {"roll": 0.3, "yaw": -0.2}}}
SLEW |= {"controller": {"type": "quaternion_pd", "kp": 0.2, "kd": 0.6}}


@pytest.mark.parametrize(
    "keys",
    [
        {"model": model(**jets(min_on_time=0.15))},
        {"model": model(**WHEELS), "steering": {"type": "kkt", "decay": 100}},
        {"model": model(**WHEELS), "orbit": CIRCULAR, "sensors": VECTORS, "estimator": "quest"},
    ],
    ids=["thrusters", "kkt", "quest"],
)
def test_nearly_singular_solves_survive_single_precision(keys, tmp_path):
    summary = export(load(SLEW | keys), tmp_path, single=True)
    assert summary["departure"]["double"]["metrics"]["final_error"] < 0.3
    assert summary["departure"]["attitude"] < 1e-3 and summary["warnings"] == []


def test_only_used_joint_readings_are_asked_for_and_a_bad_reading_stops_a_driven_hinge(tmp_path):
    craft = model(**WHEELS, jet=jets(0.02)["xp"])
    dish = {"type": "hinged_body", "at": [0.5, 0, 0], "axis": [0, 0, 1], "centre": [0.2, 0, 0], "mass": 2}
    craft["components"]["dish"] = dish | {"inertia": [0.1, 0.1, 0.1], "motor": {"rate": 0.05}}
    craft["components"]["body"]["mass"] = 50
    craft["connections"].append(["body.frame", "dish.base"])
    readings = export(load(SLEW | {"model": craft, "duration": 0.2}), tmp_path)["structs"]["readings"]
    of_joints = [name for name in readings if name.endswith(("_position", "_velocity"))]
    assert of_joints == [f"rw{k}_velocity" for k in (1, 2, 3, 4)]
    code = Loaded(tmp_path)
    assert code.call("init") == OK and code.step()[1][-1] == 0.05
    code.readings.rate[0] = np.nan
    assert code.step() == (BAD_READING, [0] * 6)


def test_a_law_that_single_precision_spoils_is_warned_of(tmp_path):
    scenario = own("drowned", duration=4)
    summary = export(scenario, tmp_path, single=True)
    turned = adcs_ros.simulate(scenario)["roll"][-1]  # in single precision it gives no torque at all
    assert summary["departure"]["attitude"] == pytest.approx(turned, rel=1e-3)
    assert "leave out --single" in summary["warnings"][-1]


def test_run_flies_the_files_as_they_are_and_refuses_those_of_other_laws(adcs, tmp_path):
    adcs("export", "c", "kr1_rw_roll", *SHORT, "--out", "code")
    fly = "run", "kr1_rw_roll", *SHORT, "--no-report", "--force", "--flight"
    assert adcs(*fly, "code", "--out", "flown")[0] == 0 and adcs(*fly[:-1], "--out", "plain")[0] == 0
    assert (tmp_path / "flown/telemetry.csv").read_bytes() == (tmp_path / "plain/telemetry.csv").read_bytes()

    source = tmp_path / "code/adcs_flight.c"
    source.write_text(source.read_text().replace("readings->rate, 3, ALL(-1000.0)", "readings->rate, 3, ALL(0.001)"))
    status, _, error = adcs(*fly, "code", "--out", "flown")
    assert status == 1 and "was edited" in error and "safe commands on 41 steps; first at t = 0 s" in error

    for words, message in [
        (("code", "--set", "fault_estimator=adaptive"), "export again"),
        (("code", "--ros"), "leave out --ros"),
        (("plain",), "not that of flight code"),
        (("nowhere",), "cannot be read"),
        (("code", "--out", "code"), "is an input here"),
    ]:
        status, _, error = adcs(*fly, *words)
        assert status == 2 and message in error
    assert source.exists()
    for words in (("--prefix", "a;b"), ("--steps", "0"), ("--out", "code")):
        assert adcs("export", "c", "kr1_rw_roll", *SHORT, *words)[0] == 2


def test_a_scenario_with_no_joints_and_no_gains_still_gives_valid_c(tmp_path):
    export(load({"model": model(), "duration": 1, "step": 0.1, "initial": {"rate": [0.1, 0, 0]}}), tmp_path)
    assert "equal to the bit" in check(tmp_path).stdout


@pytest.mark.parametrize("seed", range(5))
def test_statements_cut_into_parts_compute_the_same(seed):
    random, body = np.random.default_rng(seed), ["real v0 = 3;"]
    for k in range(1, 300):
        body.append(f"real v{k} = (v{random.integers(k)} * 7 + v{random.integers(max(0, k - 9), k)} + {k}) % 1009;")
        body += [f"out[{k}] = v{random.integers(k)};"] * (k % 7 == 0)

    def run(parts, size):
        shared = {"out": {}, "carried": [None] * size}
        for part in parts:
            exec("\n".join(part).replace("real ", ""), dict(shared))
        return shared["out"]

    parts, size = split(body)
    assert len(parts) > 5 and size < 150 and run(parts, size) == run([body], 0)


@pytest.mark.slow
def test_fused_multiply_add_stays_off_in_a_build_that_would_use_it(cmgs, tmp_path):
    built = shell("cc", "-O2", "-march=native", cmgs[1] / "selftest.c", cmgs[1] / "adcs_flight.c", "-lm", cwd=tmp_path)
    assert built.stderr == "" and "equal to the bit" in shell(tmp_path / "a.out", cwd=cmgs[1]).stdout


@pytest.mark.slow
def test_modes_delays_and_the_filter_fly_from_a_tumble_to_the_sun_as_simulated(tmp_path, monkeypatch):
    monkeypatch.delenv("ADCS_COMPILE")
    scenario = load("cubesat_commissioning", {"duration": "20 min", "initial.rate": [0.03, 0, 0], "requirements": None})
    export(scenario, tmp_path)
    assert "#define ADCS_MODE_SUN 2" in (tmp_path / "adcs_flight.h").read_text()
    outcome = open_flight(tmp_path, scenario).fly()
    assert {0, 1, 2} <= set(outcome.table["mode"])
    assert_same(outcome, scenario)


@pytest.mark.slow
@pytest.mark.skipif(not all(map(shutil.which, ["qemu-system-arm", "arm-none-eabi-gcc"])), reason="run `make target`")
def test_the_emulated_target_fails_on_a_wrong_command(tmp_path):
    export(own(), tmp_path)
    done = shell("make", "-s", "check-target", cwd=tmp_path)
    assert done.returncode == 0 and re.search(r"instructions: \d{3,4}\n", done.stdout)
    rows = np.fromfile(tmp_path / "vectors.bin").reshape(41, -1)
    rows[7, -5] += 1e-6
    rows.tofile(tmp_path / "vectors.bin")
    done = shell("make", "-s", "check-target", cwd=tmp_path)
    assert done.returncode and "at step 7" in done.stdout
