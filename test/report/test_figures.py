import subprocess
import sys

import numpy as np
import pytest

from adcs_ros.report.figures import Event, Panel, Series, time_figure

T = np.linspace(0, 10, 11)


def test_angles_show_in_degrees_and_wheel_speeds_in_rpm():
    line = [Series("a", T, np.full(11, np.pi))]
    figure = time_figure([Panel("", "rad", line), Panel("", "rad/s", line, rpm=True), Panel("", "N*m", line)])
    assert [trace.y[0] for trace in figure.data] == pytest.approx([180, 30, np.pi])
    assert [axis.title.text for axis in figure.select_yaxes()] == ["deg", "rpm", "N m"]


@pytest.mark.parametrize(("limit", "levels", "note"), [(2, [-2, 2], "±2 W"), (100, [], "±100 W (off the scale)")])
def test_a_limit_is_always_stated_and_is_drawn_unless_it_would_flatten_the_lines(limit, levels, note):
    figure = time_figure([Panel("Power", "W", [Series("a", T, T / 5 - 1)], (-limit, limit))])
    assert [shape.y0 for shape in figure.layout.shapes] == levels
    assert figure.layout.annotations[0].text.endswith(note)


def test_events_within_the_run_are_marked_and_close_ones_share_a_label():
    events = [Event(2, "F1"), Event(2.01, "F2"), Event(7, "F3"), Event(11, "F4")]
    layout = time_figure([Panel("", "", [Series("a", T, T)])], events).layout
    assert sorted(shape.x0 for shape in layout.shapes) == [2, 2.01, 7]
    assert [note.text for note in layout.annotations if note.name == "event"] == ["F1+", "F3"]


def test_a_line_keeps_its_colour_in_a_panel_that_lacks_the_others():
    a, b, c = (Series(label, T, T) for label in "abc")
    colours = [trace.line.color for trace in time_figure([Panel("", "", [b]), Panel("", "", [a, b, c])]).data]
    assert colours[0] == colours[2]
    assert len(set(colours)) == 3


def test_formatting_numbers_does_not_load_plotly():
    code = "import sys, adcs_ros.report.display; sys.exit('plotly' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 0
