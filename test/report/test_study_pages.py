"""The pages of campaigns and designs, and their results in a notebook."""

import json
import re
from html import unescape
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest

import adcs_ros
from adcs_ros.campaigns.montecarlo.plots import histogram
from adcs_ros.report.charts import chart

NAME = '<b id="made">&amp;'
WHEELS = {"type": "wheel_pyramid", "tilt": "35 deg", "inertia": 5e-4, "max_torque": 0.025, "max_speed": "5000 rpm"}
SLEW = {
    "name": NAME,
    "model": {
        "components": {"bus": {"type": "rigid_body", "inertia": [1.9, 2.3, 1.2]}, "wheels": WHEELS},
        "connections": [["bus.mount", "wheels.mount"]],
    },
    "duration": 25,
    "step": 0.5,
    "integrator": {"method": "rk4"},
    "target": {"attitude": {"roll": "5 deg", "yaw": "3 deg"}},
    "controller": {"type": "quaternion_pd", "kp": 0.2, "kd": 0.55},
    "initial": {"attitude": {"pitch": 7}},  # a bare angle of over a turn, which is warned of
    "requirements": {"peak_power": "90 W"},
    "dispersions": {"inertia": {"sigma": "5 %"}},
}
IDEAL = "the laws were given the true attitude and rate"


@pytest.fixture
def page(adcs):
    """Runs a command on the slew, and gives its page without the scripts, and its figures."""
    Path("slew.yaml").write_text(json.dumps(SLEW))

    def run(command):
        status, _, stderr = adcs(*command.split(), "--out", "out")
        assert status == 0, stderr
        text = Path("out/report.html").read_text(encoding="utf-8").partition("<script>")[0]
        figures = re.findall(r'<script type="application/json">(.*?)</script>', text)
        return re.sub("<script.*?</script>", "", text), [json.loads(figure) for figure in figures]

    return run


def top(text):
    """The kind and the words of the verdict, and the warnings, which must follow the title at once."""
    pattern = r'</header>\s*<div class="verdict ?(\w*)">(.*?)</div>((?:\s*<p class="notice warning">.*?</p>)*)'
    return [unescape(part) for part in re.search(pattern, text).groups()]


def traces(figures):
    return [trace for figure in figures for trace in figure["data"]]


@pytest.mark.parametrize(
    ("command", "said", "ideal", "drawn"),
    [
        ("design array slew.yaml", "confirmed in closed loop", IDEAL, True),
        ("design tilt slew.yaml --spacing 35deg --no-surface", "The best tilt is", IDEAL, True),
        ("design envelope slew.yaml", "also with any one unit lost", "the nominal model", False),
        ("margins slew.yaml", "The loop is stable", IDEAL, False),
        ("plan slew.yaml --intervals 10 --starts 1", "The plan takes", IDEAL, True),
        (
            "tune slew.yaml --vary controller.kp --minimise rmse --trials 4 --cases 0 --method search",
            "rmse",
            IDEAL,
            True,
        ),
        ("faults slew.yaml --units rw1 --workers 1", "single failures", IDEAL, True),
        ("montecarlo slew.yaml --cases 2 --workers 1", "pass rate", IDEAL, True),
    ],
)
def test_a_page_opens_with_its_verdict_and_warnings_and_draws_the_requirement(page, command, said, ideal, drawn):
    text, figures = page(command)
    _, verdict, warnings = top(text)
    (warning,) = adcs_ros.load(SLEW).warnings
    assert said in verdict and ideal in verdict and warning in warnings
    assert NAME not in text and NAME in unescape(text)
    assert any("at most 90 W" in trace.get("name", "") for trace in traces(figures)) == drawn


@pytest.mark.parametrize(
    ("axes", "kind", "said"),
    [
        ([[1, 0, 0], [0, 1, 0]], "error", "There is no torque along [0, 0, "),
        ([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0]], "warning", "Without w2 there is a direction with no torque"),
    ],
)
def test_an_envelope_says_which_losses_leave_a_direction_out_of_reach(page, axes, kind, said):
    wheel = {"type": "reaction_wheel", "inertia": 5e-4, "max_torque": 0.02, "max_speed": 500}
    parts = {f"w{k}": wheel | {"axis": axis} for k, axis in enumerate(axes)}
    model = {"components": {"bus": SLEW["model"]["components"]["bus"], **parts}}
    model["connections"] = [["bus.mount", *(f"{name}.mount" for name in parts)]]
    Path("few.yaml").write_text(json.dumps({"model": model, "duration": 1}))
    found, verdict, _ = top(page("design envelope few.yaml")[0])
    assert found == kind and said in verdict


def test_each_of_the_compared_is_drawn_against_its_own_requirements(page):
    Path("other.yaml").write_text(json.dumps(SLEW | {"name": "other", "requirements": {"peak_power": "1 mW"}}))
    text, figures = page("compare slew.yaml other.yaml --metric peak_power --workers 1")
    lines = {trace["name"]: trace for trace in go.Figure(figures[0]).data}
    assert lines["other: peak power at most 0.001 W"].line.color == lines["other"].line.color
    assert [trace["name"] for trace in figures[1]["data"]] == ["passes", "fails on this", "required"]
    assert figures[1]["data"][2]["x"] == go.Figure(go.Scatter(x=np.array([90, 0.001]))).to_dict()["data"][0]["x"]
    assert "Not met: peak power in 1 of 2 cases." in top(text)[1]


def test_values_that_differ_by_rounding_are_drawn_as_equal():
    values = 3 + np.array([0, 4e-12, -2e-12])
    assert chart(go.Figure(go.Scatter(y=values)), "").layout.yaxis.autorangeoptions.include == pytest.approx((2.7, 3.3))
    assert chart(go.Figure(go.Scatter(y=[3, 3.001])), "").layout.yaxis.autorangeoptions.include is None
    (bars,) = histogram("energy", values, None, 0).data
    assert max(bars.y) == 3 and np.ptp(bars.x) > 0.5


def test_the_results_of_designs_show_themselves_and_convert(tmp_path):
    tuned = adcs_ros.tune(SLEW, ["controller.kp"], "rmse", trials=4, cases=0, method="search")
    planned, margins = adcs_ros.plan(SLEW, intervals=10, starts=1), adcs_ros.margins(SLEW)
    fitted = adcs_ros.identify(adcs_ros.simulate(SLEW).save(tmp_path / "flight", report=False), SLEW)
    for found in (tuned, planned, margins, fitted):
        shown = found._repr_html_()
        assert 'class="verdict' in shown and "<table>" in shown and "<script" not in shown
        assert NAME not in shown and NAME in unescape(shown)
    assert "0.02 to 2 1/s^2" in tuned._repr_html_()  # the range of a key that was given none
    assert tuned.values["controller.kp"] in tuned.to_pandas()["controller.kp"].tolist()
    assert np.array_equal(planned.to_pandas()[["wx", "wy", "wz"]], planned.rate)
    assert np.array_equal(margins.to_pandas()["y.gain"], np.abs(margins.axes["y"].response))
    assert fitted.to_pandas().loc["inertia.yy", "first_guess"] == 2.3
