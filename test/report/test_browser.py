"""The pages as a browser draws them. The playback is judged by the pixels on its canvas."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from adcs_ros import load
from adcs_ros.hosts import fused
from adcs_ros.report.charts import chart
from adcs_ros.report.display import Marked
from adcs_ros.report.figures import Event, Panel, Series, plain, styled, time_figure
from adcs_ros.report.page import Page
from adcs_ros.report.run import run_page
from adcs_ros.results.table import Table

BODY = {"type": "rigid_body", "inertia": [3, 4, 5]}
BODY_X, BODY_Y, ROTOR = [0xD1, 0x49, 0x5B], [0x2A, 0x9D, 0x62], [0xF2, 0xC1, 0x4E]
FAULTY, PANEL = [0xC0, 0x26, 0xD3], [0x5B, 0x78, 0xB4]
MARKUP = '</script><!--<b id="made">b</b> <a href="#x">a</a> &lt; %{x} \\u002f'

_PIXELS = """(canvas, colour) => {
  const { width, height } = canvas, { data } = canvas.getContext("2d").getImageData(0, 0, width, height), found = [];
  for (let k = 0; k < width * height; k++) {
    if ([...colour, 255].every((part, i) => data[4 * k + i] === part)) {
      found.push(k % width - width / 2, height / 2 - Math.floor(k / width));
    }
  }
  return found.join();
}"""


def pixels(tab, colour, time, view):
    """Where a colour is, to the right of the centre and above it."""
    tab.select_option("[name=view]", view)
    if time is not None:
        tab.locator("input[type=range]").fill(str(time))
    found = tab.locator("canvas").evaluate(_PIXELS, colour)
    return np.array(found.split(",") if found else [], float).reshape(-1, 2)


def bearing(points):
    x, y = points.mean(axis=0)
    return np.degrees(np.arctan2(y, x))


def run(components=None, **scenario):
    parts = components or {}
    model = {"components": {"body": BODY, **parts}, "connections": [["body.mount", f"{name}.mount"] for name in parts]}
    return fused.run(load({"model": model, "duration": 2, "step": 0.1, **scenario}))


def test_the_slider_turns_the_body_and_90_deg_of_yaw_puts_body_x_on_world_y(show):
    # The target's axes are turned out of the way, as they have the colours of the body's.
    outcome = run(initial={"rate": [0, 0, "45 deg/s"]}, target={"attitude": {"pitch": "90 deg"}})
    tab = show(run_page(outcome))
    for time, yaw in ((0, 0), (1, 45), (2, 90)):  # from +Z, world X is to the right and world Y is up
        assert bearing(pixels(tab, BODY_X, time, "z")) == pytest.approx(yaw, abs=3)
    assert bearing(pixels(tab, BODY_X, 2, "x")) == pytest.approx(0, abs=3)  # from +X, world Y is to the right

    tab.get_by_role("button", name="Play").click()  # at the end, so it starts again
    tab.wait_for_function("() => document.querySelector('input').valueAsNumber < 2")
    tab.get_by_role("button", name="Play").wait_for()
    assert tab.locator("output").inner_text().startswith("t = 2.00 s")


def test_a_rotor_is_drawn_on_its_true_axis_as_its_gimbal_turns(show):
    outcome = run({"cmg": {"type": "cmg", "momentum": 0.01, "gimbal_axis": [0, 0, 1], "spin_axis": [1, 0, 0]}})
    rows, columns = np.concatenate(list(outcome.table.blocks())), outcome.table.columns
    rows[:, columns.index("cmg_gimbal.position")] = rows[:, 0] * np.pi / 4
    table = Table(columns)
    table.append(rows)
    tab = show(run_page(replace(outcome, table=table)))

    full = len(pixels(tab, ROTOR, 0, "x"))
    assert full > 1000
    assert len(pixels(tab, ROTOR, 0, "y")) == len(pixels(tab, ROTOR, 2, "x")) == 0  # edge on
    assert len(pixels(tab, ROTOR, 2, "y")) == pytest.approx(full, rel=0.15)
    # The oblique view is from 35 deg: it faces a rotor at +45 deg, and would see one at -45 deg almost edge on.
    assert len(pixels(tab, ROTOR, 1, "oblique")) > 0.6 * full


def test_a_wing_turns_about_its_hinge_and_takes_its_wheel_along(show):
    wing = {"type": "hinged_body", "at": [0.5, 0, 0], "axis": [0, 0, 1], "centre": [2, 0, 0], "mass": 1}
    wing |= {"inertia": [0.02, 0.1, 0.12], "initial_rate": "45 deg/s", "motor": {"rate": "45 deg/s"}}
    parts = {"body": BODY | {"mass": 30}, "wing": wing}
    parts["rw"] = {"type": "reaction_wheel", "axis": [0, 0, 1], "inertia": 1e-3}
    model = {"components": parts, "connections": [["body.frame", "wing.base"], ["wing.mount", "rw.mount"]]}
    outcome = fused.run(load({"model": model, "duration": 2, "step": 0.1}))
    tab = show(run_page(outcome))
    for time in (0, 2):
        yaw, angle = (outcome.table[name][10 * time] for name in ("yaw", "wing.angle"))
        centre = np.degrees(yaw + np.angle(0.5 + 2 * np.exp(1j * angle)))
        assert bearing(pixels(tab, PANEL, time, "z")) == pytest.approx(centre, abs=3)
        assert bearing(pixels(tab, ROTOR, time, "z")) == pytest.approx(centre, abs=3)
    assert centre > 45


def test_a_full_report_fits_a_phone_and_its_plots_zoom_together(show):
    faults = {"weak": {"joint": "rw1", "at": 0.5, "effectiveness": 0.5}}
    outcome = fused.run(load("kr1_rw_3axis", {"duration": 1, "faults": faults}))
    tab = show(run_page(outcome), width=375)
    plots = tab.locator(".js-plotly-plot")

    assert tab.evaluate("document.documentElement.scrollWidth") <= 375
    assert plots.count() == tab.locator(".card").count() == tab.locator(".annotation-text", has_text="F1").count() > 10
    assert tab.locator(".modebar-btn[data-title*=loud], .modebar-btn[data-title*=hare]").count() == 0
    plots.first.evaluate("plot => Plotly.relayout(plot, {'xaxis.range': [0.25, 0.75]}).then(() => {})")
    tab.wait_for_function(
        "() => [...document.querySelectorAll('.js-plotly-plot')].every(plot => plot.layout.xaxis.range[0] === 0.25)"
    )
    # The error falls all the while, so between those times it is less than at the start and more than at the end.
    low, high = tab.locator(".card", has_text="Error to").locator(plots).evaluate("plot => plot.layout.yaxis.range")
    error = np.degrees(outcome.table["error"])
    assert error[100] < low < error[75] < error[25] < high < error[0]
    assert len(pixels(tab, FAULTY, 0.4, "oblique")) == 0 < len(pixels(tab, FAULTY, 0.6, "oblique"))
    card = tab.locator(".card", has_text="Torque on the body")
    card.get_by_role("button", name="x", exact=True).click()
    assert card.locator(".scatterlayer .trace").count() == 4  # the command goes with its value


@pytest.mark.parametrize("rows", [1, 21])
def test_a_run_that_ends_at_once_or_in_nan_is_drawn_with_its_failure(show, rows):
    outcome = run()
    values, table = np.concatenate(list(outcome.table.blocks()))[:rows], Table(outcome.table.columns)
    values[10:11, 1:], values[11:12, 1:], values[12:, 1:] = 1e308, np.inf, np.nan
    table.append(values)
    failed = replace(outcome, table=table, failure="it diverged", metrics=dict.fromkeys(outcome.metrics))
    tab = show(run_page(failed))
    assert "it diverged" in tab.locator(".verdict.error").inner_text()
    assert tab.locator(".card", has_text="Body rate").locator(".scatterlayer .trace").count() == 3
    assert len(pixels(tab, BODY_Y, None, "z"))


def test_text_from_files_stays_text_in_the_page_and_in_the_plots(show):
    page = run_page(replace(run(name=MARKUP, description=MARKUP), warnings=[MARKUP]))
    page.heading(MARKUP), page.text(MARKUP), page.tiles([[MARKUP] * 3]), page.table([MARKUP], [[MARKUP]])
    page.code(MARKUP, MARKUP)
    lines = [Series(MARKUP, [0, 1], [0, 1]), Series("other", [0, 1], [1, 0])]
    page.figure(time_figure([Panel(MARKUP, "", lines)], [Event(0.5, MARKUP)]))
    bars = go.Figure(go.Bar(y=[1], name=plain(f"bar {MARKUP}")), {"showlegend": True})
    page.charts([chart(bars, plain(f"title {MARKUP}"))] * 2)
    page.table(["marked"], [[Marked("", "error", MARKUP)]])
    tab = show(page)

    assert tab.title() == MARKUP
    assert tab.locator("#made, svg a").count() == 0
    places = "h1 h2 body>p .notice .tiles>div>b th td td>small summary pre h3 .keys>button .annotation-text"
    for place in places.split():
        assert MARKUP in tab.locator(place).all_text_contents(), place
    assert f"title {MARKUP}" in tab.locator("h3").all_text_contents()
    assert f"bar {MARKUP}" in tab.locator(".keys>button").all_text_contents()
    assert tab.locator("header p").inner_text().startswith(MARKUP)


def test_plotly_is_in_a_page_once_and_only_if_it_has_a_figure(tmp_path):
    page, sizes = Page("sizes"), []
    for _ in range(3):
        page.write(tmp_path / "page.html")
        sizes.append((tmp_path / "page.html").stat().st_size)
        page.figure(styled(go.Figure()))
    assert sizes[0] < 20_000
    assert sizes[1] > 1e6
    assert sizes[2] - sizes[1] < 20_000
