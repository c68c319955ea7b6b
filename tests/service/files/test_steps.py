"""Step-stress tests in files, and what is shown of them."""

import csv
import io

import numpy as np
import pytest

import lifetest
from tests.estimators.analyses.test_qualification import csv_rows
from tests.support.pictures import drawn
from tests.support.reports import report_of

STEPS = [{"at": {"Volts": 10}, "until": 400}, {"at": {"Volts": 14}, "until": 700}, {"at": {"Volts": 20}}]
FAILURES = [224, 312, 438, 475, 536, 607, 715, 745, 782, 823]
AT_16 = [113, 218, 385, 483]
REQUEST = {"distribution": "weibull", "terms": [{"stress": "Volts", "relationship": "power"}], "interval": "none"}
SAMPLES = [
    {"steps": STEPS, "data": {"failures": FAILURES, "right_censored": [900]}},
    {"at": {"Volts": 16}, "data": {"failures": AT_16}},
]
HEADINGS = ["unit", "start", "stop", "event", "Volts"]
pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning")


def spell_rows():
    rows = []
    for unit, time in enumerate([*FAILURES, 900], 1):
        for start, end, volts in ((0, 400, 10), (400, 700, 14), (700, 900, 20)):
            if time > start:
                rows.append([unit, start, min(time, end), int(time < end), volts])
    return rows + [[unit, 0, time, 1, 16] for unit, time in enumerate(AT_16, 21)]


def file_of(headings, rows):
    text = io.StringIO()
    csv.writer(text).writerows([headings, *rows])
    return io.BytesIO(text.getvalue().encode())


def regress(headings, rows, **options):
    return lifetest.regress(file_of(headings, rows), **REQUEST, **options).to_dict()


def log_likelihood_of(samples):
    return pytest.approx(lifetest.regress(samples=samples, **REQUEST).to_dict()["log_likelihood"])


@pytest.mark.parametrize(
    ("headings", "arranged"),
    [
        (HEADINGS, lambda rows: rows),
        (HEADINGS, lambda rows: np.random.default_rng(1).permutation(rows).tolist()),
        (HEADINGS, lambda rows: sorted(rows, key=lambda row: row[1])),
        (HEADINGS, lambda rows: [[row[0] % 20, *row[1:]] for row in rows]),
        (HEADINGS[1:], lambda rows: [row[1:] for row in rows]),
    ],
    ids=["in order", "shuffled", "by step", "numbered afresh", "unnamed"],
)
def test_start_and_stop_rows_are_the_steps_of_their_units(headings, arranged):
    reply = regress(headings, arranged(spell_rows()))
    assert reply["log_likelihood"] == log_likelihood_of(SAMPLES)
    assert [each["sample"]["units"] for each in reply["samples"]] == [11, 4]
    assert reply["samples"][0]["steps"] == STEPS
    assert reply["warnings"] == []


def test_units_whose_steps_change_at_other_times_have_their_own_profiles():
    other = [[30, 0, 400, 0, 10], [30, 400, 500, 0, 14], [30, 500, 560, 1, 20], [31, 0, 450, 1, 10]]
    steps = [STEPS[0], STEPS[1] | {"until": 500}, STEPS[2]]
    more = [{"steps": steps, "data": {"failures": [560]}}, {"at": {"Volts": 10}, "data": {"failures": [450]}}]
    assert regress(HEADINGS, spell_rows() + other)["log_likelihood"] == log_likelihood_of(SAMPLES + more)


@pytest.mark.parametrize(
    ("headings", "rows", "words"),
    [
        (HEADINGS, [*spell_rows(), [40, 0, 400, 0, 10], [40, 450, 600, 1, 14]], "starts at 450"),
        (HEADINGS, [*spell_rows(), [40, 0, 400, 1, 10], [40, 400, 600, 1, 14]], "ends in a failure at 400"),
        (HEADINGS[1:], [row[1:] for row in sorted(spell_rows(), key=lambda row: row[1])], "tells the units apart"),
    ],
)
def test_steps_that_cannot_be_joined_are_refused_unless_the_caller_insists(headings, rows, words):
    with pytest.raises(lifetest.Error, match=words):
        regress(headings, rows)
    assert sum(each["sample"]["units"] for each in regress(headings, rows, each_row="life")["samples"]) == len(rows)


def test_another_analysis_and_rows_without_starts_are_warned():
    fit = lifetest.fit(file_of(HEADINGS, spell_rows()), distribution="weibull", interval="none").to_dict()
    stops = regress(["unit", "hours", "event", "Volts"], [[unit, *rest] for unit, _, *rest in spell_rows()])
    for reply in (fit, stops):
        [warning] = [warning for warning in reply["warnings"] if warning["code"] == "repeated_units"]
        assert "steps of the same units" in warning["message"]


def test_a_row_for_each_unit_takes_the_profile_as_an_option():
    rows = [[time, "failed", 10 if time <= 400 else 14 if time <= 700 else 20] for time in FAILURES]
    rows.append([900, "suspended", 20])
    for columns in (2, 3):
        table = ["Hours", "Status", "Volts"][:columns], [row[:columns] for row in rows]
        reply = regress(*table, steps="Volts=10,until=400,Volts=14,until=700,Volts=20")
        assert reply["log_likelihood"] == log_likelihood_of(SAMPLES[:1])
        assert "groups_pooled" not in [warning["code"] for warning in reply["warnings"]]
    assert "stress_at_failure" in [warning["code"] for warning in regress(*table)["warnings"]]


@pytest.mark.parametrize("columns", [slice(None), slice(4), slice(1, 4)], ids=["all", "no stress", "unnamed"])
def test_start_and_stop_rows_beside_a_stated_profile_are_still_steps_of_their_units(columns):
    rows = [row[columns] for row in spell_rows() if row[-1] != 16]
    reply = regress(HEADINGS[columns], rows, steps=STEPS)
    assert [each["sample"]["units"] for each in reply["samples"]] == [11]
    assert reply["log_likelihood"] == log_likelihood_of(SAMPLES[:1])
    assert reply["warnings"] == []


def test_a_life_under_a_profile_is_the_same_in_python_the_reply_and_the_table():
    asked = {"use_profiles": "Volts=5..7,until=20,Volts=9,until=24,repeat", "quantiles": [0.1], "interval": "auto"}
    result = lifetest.regress(samples=SAMPLES, **REQUEST | asked)
    steps = [{"at": {"Volts": 5}, "to": {"Volts": 7}, "until": 20}, {"at": {"Volts": 9}, "until": 24}]
    [profile] = result.to_dict()["use_profiles"]
    assert (profile["steps"], profile["repeat"]) == (steps, True)
    b10 = [profile["quantiles"][0][field] for field in ("value", "lower", "upper")]
    assert list(result.under(steps, repeat=True).quantile(0.1)) == pytest.approx(b10)
    rows = csv_rows(
        "regress", REQUEST | asked | {"samples": SAMPLES, "use_profiles": [{"steps": steps, "repeat": True}]}
    )
    [row] = [row for row in rows if (row["part"], row["quantity"]) == ("use_profile", "quantile")]
    assert (row["at"], float(row["lower"])) == ("Volts=5 to 7 until 20; Volts=9 until 24; repeated", b10[1])


def test_the_plots_put_each_failure_on_its_step_and_at_its_exposure():
    request = REQUEST | {"samples": SAMPLES, "use": [{"Volts": 10}]}
    [marks] = [line for line in drawn("stress-profile", **request).lines if line.get_gid() == "Failed-0"]
    assert marks.get_ydata().tolist() == [10] * 2 + [14] * 4 + [20] * 4
    [points] = [line for line in drawn("regression", **request).lines if line.get_gid() == "points-0"]
    factor = 1.4 ** -lifetest.regress(**request).to_dict()["coefficients"]["Volts"]["value"]
    for time in (224, 400 + 38 * factor):
        assert np.isclose(points.get_xdata(), time).any()
    text = report_of("regress", request).text
    assert "the cumulative exposure model" in text
    assert "could not be drawn" not in text


def test_steps_under_from_and_to_are_read_by_the_remedy():
    headings = ["unit", "From", "To", "Status", "Volts"]
    rows = [[*row[:3], "Failed" if row[3] else "Survived", row[4]] for row in spell_rows()]
    with pytest.raises(lifetest.Error, match="each step of stress"):
        regress(headings, rows)
    reply = regress(headings, rows, entry_column="From", time_column="To")
    assert reply["log_likelihood"] == log_likelihood_of(SAMPLES)


def test_steps_without_starts_are_not_called_inspections():
    rows = [
        [f"U{unit}", stop, "Failed" if failed else "Survived", volts] for unit, _, stop, failed, volts in spell_rows()
    ]
    with pytest.raises(lifetest.Error, match="log of steps"):
        regress(["Unit", "Hours", "Status", "Volts"], rows)


@pytest.mark.parametrize(("volts", "warns"), [(16, True), (14, False)])
def test_a_level_that_the_profile_lacks_is_pointed_out(volts, warns):
    rows = [[time, "failed", 10 if time <= 400 else volts if time <= 700 else 20] for time in FAILURES]
    reply = regress(["Hours", "Status", "Volts"], rows, steps="Volts=10,until=400,Volts=14,until=700,Volts=20")
    assert ("level_off_profile" in [warning["code"] for warning in reply["warnings"]]) == warns
