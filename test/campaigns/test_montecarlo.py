import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from adcs_ros import load, simulate
from adcs_ros.campaigns.montecarlo.plan import MonteCarlo
from adcs_ros.campaigns.montecarlo.statistics import pass_interval

COMMAND = ("montecarlo", "slew.yaml", "--cases", 40)


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def test_the_files_depend_on_the_seed_and_not_on_the_workers(campaign):
    one, three = (campaign(*COMMAND, "--workers", count, out=f"on{count}") for count in (1, 3))
    assert one.files == three.files
    assert set(one.files) == {"summary.json", "cases.csv", "bands.csv", "scenario.yaml"}
    assert campaign(*COMMAND, "--seed", 8, out="other").cases[0]["rmse"] != one.cases[0]["rmse"]
    assert campaign("montecarlo", "on1", "--cases", 5, out="saved").cases == one.cases[:5]


def test_the_statistics_are_those_of_the_cases_run_one_by_one(campaign):
    plan = MonteCarlo(load("slew.yaml"), 40)
    runs = [simulate(plan.scenario(number)) for number in range(1, 41)]
    settling, rate = (np.array([run.metrics[name] for run in runs]) for name in ("settling_time", "peak_rate"))
    limits = {"settling_time": float(np.median(settling)), "peak_rate": float(np.sort(rate)[30])}
    found = campaign(*COMMAND, "--set", f"requirements={limits}")
    loads = np.maximum(settling / limits["settling_time"], rate / limits["peak_rate"])
    passed = int((loads <= 1).sum())
    assert 0 < passed < 40
    assert [row["status"] == "passed" for row in found.cases] == list(loads <= 1)
    assert found.summary["pass_rate"] == passed / 40
    assert f"{passed} of 40 cases meet the requirements" in found.stdout
    assert found.summary["pass_rate_interval"] == pytest.approx(stats.binomtest(passed, 40).proportion_ci())
    assert [loads[it["case"] - 1] for it in found.summary["worst_cases"]] == pytest.approx(sorted(loads)[:-11:-1])
    assert found.summary["metrics"]["peak_rate"]["p95"] == np.percentile(rate, 95, method="inverted_cdf")
    rows = np.isin(runs[0]["t"], column(found.bands, "t"))
    assert rows.sum() == len(found.bands) > 100
    errors = np.array([run["error"][rows] for run in runs])
    for name, level in (("min", 0), ("p5", 5), ("p50", 50), ("p75", 75), ("max", 100)):
        assert (column(found.bands, f"error.{name}") == np.percentile(errors, level, 0, method="inverted_cdf")).all()


@pytest.mark.parametrize(("passed", "count"), [(0, 1), (1, 1), (0, 50), (50, 50), (997, 1000)])
def test_the_interval_is_right_at_the_ends(passed, count):
    assert pass_interval(passed, count) == pytest.approx(stats.binomtest(passed, count).proportion_ci())


def test_the_shipped_campaign_reports_and_its_worst_case_repeats_alone(campaign):
    found = campaign("montecarlo", "kr1_montecarlo", "--cases", 20, report=True)
    assert sum(trace["name"] == "5 to 95 %" for trace in found.plotted) == 4
    worst = found.summary["worst_cases"][0]
    alone = campaign("montecarlo", "kr1_montecarlo", "--case", worst["case"], out="alone")
    assert alone.summary["metrics"] == worst["metrics"]
    assert len(alone.telemetry) == 2001
    assert simulate("alone/scenario.yaml").metrics == worst["metrics"]


def test_a_case_goes_beside_its_campaign_and_replaces_nothing(campaign):
    before = campaign(*COMMAND)
    assert campaign(*COMMAND, "--case", 3, "--force").files == before.files
    assert Path("out/case-3/telemetry.csv").exists()


def test_bad_cases_are_recorded_and_stop_nothing(campaign):
    choices = "dispersions.other.gain={key: controller.kd, choices: [3, 3, 3, 3, -1, 0.1, 11, 13]}"
    found = campaign(*COMMAND, "--set", "controller.type=unruly:Unruly", "--set", choices, "--seed", 1)
    by_gain = {(row["controller.kd"], row["status"]) for row in found.cases}
    assert by_gain == {("3", "passed"), ("0.1", "failed"), ("'-1", "invalid"), ("11", "crashed"), ("", "crashed")}
    reasons = {row["reason"].split(";")[0] for row in found.cases if row["status"] == "crashed"}
    assert reasons == {"ZeroDivisionError: a bug of the user's", "it killed its worker each time"}
    assert [row["case"] for row in found.cases] == [str(number) for number in range(1, 41)]
    assert found.summary["pass_rate"] == sum(row["controller.kd"] == "3" for row in found.cases) / 40
    assert found.summary["metrics"]["settling_time"]["max"] is None
    assert "count as not passed" in found.stderr


def test_the_draw_that_matters_is_named(campaign):
    gain = "dispersions={other: {gain: {key: target.attitude.roll, low: 0, high: 1}}, inertia: {sigma: 0.001}}"
    found = campaign(*COMMAND, "--set", gain, "--metric", "rmse")
    expected = stats.spearmanr(column(found.cases, "target.attitude.roll"), column(found.cases, "rmse")).statistic
    assert found.summary["influence"]["rmse"] == {"target.attitude.roll": pytest.approx(expected)}


def test_memory_stays_flat_as_the_cases_grow(adcs, monkeypatch):
    monkeypatch.setattr("adcs_ros.campaigns.column_store._BLOCK", 16)
    monkeypatch.setattr("adcs_ros.campaigns.results._SAMPLE", 16)
    monkeypatch.setattr("adcs_ros.campaigns.running.dispatch._BATCH_CASES", 8)
    peaks = []
    for count in (1, 50, 350):
        tracemalloc.start()
        status, _, _ = adcs("montecarlo", "slew.yaml", "--cases", count, "--no-report", "--workers", 2)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert status == 0
    assert (peaks[2] - peaks[1]) / 300 < 500  # bytes a case; its traces alone are ten times that


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--cases", 10**9], "the limit is 1,000,000"),
        (["--cases", 0], "above zero"),
        (["--workers", 10**6], "the limit is"),
        (["--metric", "setling_time"], "did you mean 'settling_time'"),
        (["--workers", 1, "--scheduler", "tcp://127.0.0.1:1"], "not allowed with"),
        (["--set", "dispersions.other.a={key: controller.kd, low: -2, high: -1}"], "controller.kd"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(adcs, words, message):
    status, _, stderr = adcs("montecarlo", "slew.yaml", *words)
    assert status == 2 and message in stderr
    assert not Path("results").exists()
