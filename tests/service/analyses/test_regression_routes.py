import csv
import io

import numpy as np
import pytest

from estimators.analyses.regression.compute import ANALYSIS
from estimators.analyses.regression.schema import REGRESSIONS, RegressionRequest, _terms
from tests.support.pictures import band, figure_of, line
from tests.support.probe import problem
from tests.support.reports import report_of

OVENS, SUPPLIERS, _ = REGRESSIONS.values()
SHEET = "Volts,Supplier,Hours,Status,Qty\n" + "".join(
    f"{each['at']['volts']},{each['at']['supplier']},{time},{status},{count}\n"
    for each in SUPPLIERS["samples"]
    for time, status, count in [
        *((time, "F", 1) for time in each["data"]["failures"]),
        (each["data"]["failures"][-1], "S", 2),
    ]
)
FILE = "/v1/regressions/file?distribution=lognormal&terms=Volts:power,Supplier:categorical&quantiles=0.1"


def test_a_file_gives_the_answer_of_its_request_as_json_and_as_csv(client):
    expected = client.post("/v1/regressions", json=SUPPLIERS).json()["use"][1]["quantiles"][0]
    url = f"{FILE}&use=Volts=12,Supplier=north&use=Volts=12,Supplier=east"
    assert client.post(url, content=SHEET).json()["use"][1]["quantiles"][0] == pytest.approx(expected)
    rows = csv.DictReader(io.StringIO(client.post(f"{url}&format=csv", content=SHEET).content.decode("utf-8-sig")))
    [row] = [row for row in rows if (row["at"], row["quantity"]) == ("Volts=12, Supplier=east", "quantile")]
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("use=Volts=12", "does not give Supplier"),
        ("use=Volts=12,Supplier=west", "north, east"),
        ("terms=Volts", "Write it as"),
        ("terms=Oven:arrhenius:rankine,Volts:power", "celsius, kelvin, fahrenheit"),
    ],
)
def test_a_bad_option_is_explained(client, query, words):
    assert words in problem(client.post(f"{FILE}&{query}", content=SHEET), 422, "invalid_request")["detail"]


@pytest.mark.parametrize(("written", "unit"), [("C", "celsius"), ("°F", "fahrenheit"), ("k", "kelvin")])
def test_a_unit_of_temperature_may_be_its_symbol(written, unit):
    assert _terms([f"Oven: top:arrhenius:{written}:0.7,Volts:power"]) == [
        {"stress": "Oven: top", "relationship": "arrhenius", "unit": unit, "known": 0.7},
        {"stress": "Volts", "relationship": "power"},
    ]


def drawn(kind, request):
    return figure_of(kind, **request).axes


def test_the_bands_of_both_plots_pass_through_the_bounds_on_b10():
    [b10] = ANALYSIS.answer(RegressionRequest.model_validate(OVENS)).use[0].quantiles
    [on_paper], [against_stress] = drawn("regression", OVENS), drawn("life-stress", OVENS)
    heights = [np.exp(np.interp(np.log(-np.log(0.9)), y, np.log(x))) for x, y in band(on_paper)]
    assert heights == pytest.approx([b10.lower, b10.upper], rel=2e-3)
    assert [y[0] for _, y in band(against_stress)] == pytest.approx([b10.lower, b10.upper], rel=1e-4)
    x, y = line(against_stress, "B10")
    assert np.diff(np.log(y)) / np.diff(x) == pytest.approx(np.log(y[-1] / b10.value) / np.ptp(x))


def test_residuals_and_adjusted_times_follow_from_the_coefficients():
    reply = ANALYSIS.answer(RegressionRequest.model_validate(SUPPLIERS))
    intercept, exponent, east = (row.value for row in reply.coefficients.values())
    rows = [(time, *each["at"].values()) for each in SUPPLIERS["samples"] for time in each["data"]["failures"]]
    as_north = np.array([np.log(time) - east * (supplier == "east") for time, _, supplier in rows])
    expected = (as_north - intercept - exponent * np.log([row[1] for row in rows])) / reply.parameters["sigma"].value
    assert sorted(line(drawn("residuals", SUPPLIERS)[1], "Failed")[1]) == pytest.approx(sorted(expected))
    for time in line(drawn("life-stress", SUPPLIERS)[0], "Failed")[1]:
        assert np.abs(as_north - np.log(time)).min() < 1e-9


def test_the_report_names_the_energy_and_each_use():
    page = report_of("regress", OVENS)
    assert {"Activation energy of oven (eV)", "The relationship fits", "oven=125"} <= {row[0] for row in page.rows}
    assert "B10 at oven=50" in page.text


def test_a_term_in_an_interaction_is_not_named_as_if_it_stood_alone():
    labels = {row[0] for row in report_of("regress", SUPPLIERS | {"interactions": [["volts", "supplier"]]}).rows}
    assert "Main effect of volts" in labels
    assert "Exponent of volts" not in labels
