import re

import numpy as np
import pytest

from adcs_ros import load, simulate
from adcs_ros.campaigns.grid.failures import FaultMatrix

COMMAND = ("faults", "slew.yaml", "--set", "duration=60")


def passing(found):
    return {row["failed"] for row in found.cases if row["status"] == "passed"}


def test_four_wheels_survive_any_one_loss_and_no_two(campaign):
    """Any three of these axes span space and two cannot, and the slew's axis is in none of their planes."""
    found = campaign(*COMMAND, report=True)
    assert len(found.cases) == 1 + 4 + 6
    assert passing(found) == {"none", "rw1", "rw2", "rw3", "rw4"}
    assert [(it["cases"], it["passed"]) for it in found.summary["tallies"]] == [(1, 1), (4, 4), (6, 0)]
    assert "4 of 4 single and 0 of 6 double failures" in found.stdout
    cells = re.findall(r'<td class="(good|error)">(?:ok|FAILS)<small>', found.files["report.html"].decode())
    assert [kind == "good" for kind in cells] == np.eye(4, dtype=bool).ravel().tolist()


def test_steering_that_is_told_hides_the_loss_and_requirements_decide(campaign):
    healthy = simulate(load("slew.yaml", {"duration": 60})).metrics["rmse"]
    command = *COMMAND, "--units", "rw1", "--set", f"requirements.rmse={1.01 * healthy}"
    assert passing(campaign(*command)) == {"none"}
    assert passing(campaign(*command, "--tell-steering", out="told")) == {"none", "rw1"}


def test_the_kind_and_the_time_of_a_failure_can_be_chosen(campaign):
    command = *COMMAND, "--fault", "{effectiveness: 0.25}", "--at", "500 ms"
    rows = campaign(*command, "--case", 3).telemetry
    shares = np.array([float(row["rw2.applied"]) / float(row["rw2.command"]) for row in rows[:20]])
    assert shares == pytest.approx([1] * 10 + [0.25] * 10)


def test_a_cmg_fails_whole_and_the_scenarios_own_faults_stay():
    own = {"faults.failure1": {"joint": "cmg4_gimbal", "effectiveness": 0.5}}
    plan = FaultMatrix(load("kr1_cmg_roll", own), {"type": "lock"})
    assert plan.label(6) == "cmg1 + cmg2"
    joints = [fault.joint for fault in plan.scenario(6).settings.faults.values()]
    assert joints == ["cmg4_gimbal", "cmg1_gimbal", "cmg1_rotor", "cmg2_gimbal", "cmg2_rotor"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--units", "rw9"], "no unit 'rw9'"),
        (["--fault", "flaot"], "did you mean 'float'"),
        (["--fault", "degrade"], "changes nothing"),
        (["--fault", "{joint: rw1}"], "--units"),
        (["--at", "2 min"], "the run ends at 60 s"),
        (["--set", "model.components.wheels={type: wheel_pyramid, count: 40, inertia: 0.01}", "--up-to", 9], "limit"),
    ],
)
def test_a_matrix_that_cannot_work_is_refused(adcs, words, message):
    status, _, stderr = adcs(*COMMAND, *words)
    assert status == 2 and message in stderr
