"""The ways to give a life: by a result, a file, a frame or words; in Python and in the command."""

import json
import math
import warnings

import pytest

import lifetest
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis
from tests.support.servers import ROOT

FANS = ROOT / "examples/decisions/fans.csv"
BY_PART = "Part,Hours,Status\nfan,100,F\nfan,200,F\nfan,300,S\npump,500,F\npump,700,S\n"


@pytest.fixture(autouse=True)
def _quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lifetest.DataWarning)
        yield


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "all.csv").write_text(BY_PART)
    (tmp_path / "fan.csv").write_text("Hours,Flag\n100,0\n200,0\n300,1\n")
    (tmp_path / "pump.csv").write_text("Days,Status\n20,F\n30,S\n")


def command(capsys, name, *flags):
    [entry] = [entry for entry in ANALYSES if entry.command == name]
    run_analysis(entry, [*flags, "--json"], DEFAULT_LIMITS)
    return json.loads(capsys.readouterr().out)


def test_a_fit_stands_in_for_a_life():
    fan = lifetest.fit(FANS, distribution="weibull")
    costs = {"planned": 1, "failure": 9}
    from_file = lifetest.replacement(FANS, distribution="weibull", costs=costs)
    assert lifetest.replacement(fan, costs=costs).to_dict()["age"] == from_file.to_dict()["age"]
    pair = lifetest.system(parts={"fan": fan}, structure="series(fan, fan)")
    assert pair.reliability(900).value == pytest.approx(fan.reliability(900).value ** 2)
    assert pair.parameters == {}
    with pytest.warns(lifetest.DataWarning, match='"fan" end at 3000'):
        pair.reliability(9000)
    with FANS.open() as file:
        alike = lifetest.interference(stress=fan, strength={"distribution": "weibull", "data": file})
    assert alike.to_dict()["failure_probability"]["value"] == pytest.approx(0.5)


def test_a_fit_that_would_not_be_heeded_is_refused():
    ranked = lifetest.fit(FANS, distribution="weibull", methods="rrx")
    with pytest.raises(lifetest.Error, match="stands on the MLE"):
        lifetest.system(parts={"fan": ranked})
    with pytest.raises(lifetest.Error, match="already settles distribution"):
        lifetest.replacement(
            lifetest.fit(FANS, distribution="weibull"), distribution="normal", costs="planned=1,failure=2"
        )


def test_each_life_has_its_own_file_and_options(files, capsys):
    flags = ["--distribution", "exponential", "--parts", "fan.csv,failure_code=0,status_column=Flag"]
    flags += ["--parts", "label=board,scale=900"]
    assert "fan is in hours, but pump is in days" in command(capsys, "system", *flags, "--parts", "pump.csv")["detail"]
    reply = command(capsys, "system", *flags, "--parts", "pump.csv,time_unit=hours")
    assert reply["mean"]["value"] == pytest.approx(1 / (1 / 300 + 1 / 900 + 1 / 1200))
    assert list(reply["lives_read_as"]) == ["fan", "pump"]


def test_one_table_may_hold_all_parts(files, capsys):
    flags = ["all.csv", "--distribution", "exponential", "--reliability-at", "100"]
    reply = command(capsys, "system", *flags, "--group-column", "Part", "--parts", "label=pump,weibull,shape=1")
    assert reply["reliability"][0]["value"] == pytest.approx(math.exp(-100 / 300 - 100 / 1200))
    assert [part["distribution"] for part in reply["parts"]] == ["exponential", "weibull"]
    as_modes = command(capsys, "modes", *flags, "--mode-column", "Part")
    assert "tested_apart" in [warning["code"] for warning in as_modes["warnings"]]


def test_true_modes_are_not_taken_for_parts():
    system = lifetest.modes(ROOT / "examples/files/compressors.csv", distribution="exponential", mode_column="Mode")
    assert "tested_apart" not in [warning.code for warning in system.warnings]


def test_known_parameters_need_no_file(capsys):
    flags = ["--distribution", "exponential", "--known", "scale=50", "--costs", "planned=1,failure=5"]
    assert command(capsys, "replacement", *flags)["run_to_failure"]["value"] == pytest.approx(0.1)
    assert "none was given" in command(capsys, "replacement", *flags, "--time-column", "Hours")["detail"]


def test_one_table_gives_the_stress_and_the_strength(tmp_path):
    table = tmp_path / "both.csv"
    table.write_text("Stress (MPa),Strength (N/mm2)\n270,410\n330,490\n")
    life = {"distribution": "normal", "data": table}
    reply = lifetest.interference(stress=life, strength=life, interval="none").to_dict()
    assert reply["failure_probability"]["value"] == pytest.approx(math.erfc(3 / math.sqrt(2)) / 2, rel=1e-5)
    assert "all_failures" not in [warning["code"] for warning in reply["warnings"]]
    table.write_text("Load (kN),Strength (N)\n27,41000\n33,49000\n")
    with pytest.raises(lifetest.Error, match="stress is in kN, but the strength is in N"):
        lifetest.interference(stress=life, strength=life)


@pytest.mark.parametrize("headings", ["Load kN,Strength N", "load_kN,strength_lbf", "Load [mm],Strength (µm)"])
def test_units_that_differ_are_refused_however_they_are_written(tmp_path, headings):
    table = tmp_path / "both.csv"
    table.write_text(f"{headings}\n27,41000\n33,49000\n", encoding="utf-8")
    life = {"distribution": "normal", "data": table}
    with pytest.raises(lifetest.Error, match="Write both in one unit"):
        lifetest.interference(stress=life, strength=life)


def test_the_same_data_twice_draw_a_warning():
    fans = {"distribution": "weibull", "data": FANS}
    for result in (
        lifetest.system(parts={"left": fans, "right": fans}, interval="none"),
        lifetest.interference(stress=fans, strength=fans, interval="none"),
    ):
        assert "same_data" in [warning.code for warning in result.warnings]


def test_a_plan_above_the_highest_stress_draws_a_warning():
    guesses = {"distribution": "weibull", "terms": "T:arrhenius:celsius", "truth": "T=0.7,shape=2,scale=60000"}
    samples = [{"at": {"T": level}, "units": 30} for level in (120, 200)]
    design = lifetest.design(**guesses, use="T=55", highest="T=150", samples=samples, test_time=2000, replications=0)
    assert "beyond_highest" in [warning.code for warning in design.warnings]
