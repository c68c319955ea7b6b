import json
from pathlib import Path

import pytest

from tests.support.probe import problem

EXAMPLES = sorted((Path(__file__).parents[3] / "examples" / "files").iterdir())
CSV = "Hours,State,Qty\n100,F,1\n200,F,2\n500,S,3\n"
FIT = "/v1/estimates/file?distribution=exponential"


def test_a_dataset_is_the_data_of_a_request(client):
    text = "entry,lower,upper,count\n0,*,50,2\n0,100,100,1\n20,100,200,4\n0,300,*,3\n"
    reply = client.post("/v1/datasets", content=text).json()
    assert reply["data"] == {
        "failures": [100],
        "right_censored": [{"time": 300, "count": 3}],
        "left_censored": [{"time": 50, "count": 2}],
        "intervals": [{"lower": 100, "upper": 200, "count": 4, "entry": 20}],
    }
    assert reply["sample"] == {"units": 10, "failures": 1, "right_censored": 3, "left_censored": 2, "intervals": 4}
    assert (reply["scheme"], reply["warnings"], reply["read_as"]["layout"]) == (None, [], "intervals")


def test_a_refusal_offers_its_option_and_a_pooled_column_its_analysis(client):
    text = "Q7,Hours,Censor\na,100,0\na,200,0\na,500,1\nb,50,0\nb,70,0\nb,90,1\n"
    assert client.post(FIT, content=text).json()["remedies"] == [{"option": "failure_code", "values": ["0", "1"]}]
    (pooled,) = client.post("/v1/datasets?failure_code=0", content=text).json()["read_as"]["pooled"]
    route = f"/v1/{pooled['analysis']}/file?distribution=exponential&failure_code=0"
    for query in (f"&{pooled['option']}={pooled['column']}", ""):  # where only one column can be meant, it is found
        samples = client.post(route + query, content=text).json()["samples"]
        assert [sample["label"] for sample in samples] == pooled["values"] == ["a", "b"]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_example_file_fits_as_its_dataset_does(client, path):
    as_of = "as_of=2025-06-30" * (path.name == "valves.csv")
    dataset = client.post(f"/v1/datasets?{as_of}", files={"file": path.read_bytes()}).json()
    request = {"distribution": "weibull", "quantiles": [0.1], "data": dataset["data"], "scheme": dataset["scheme"]}
    expected = client.post("/v1/estimates", json=request).json()
    reply = client.post(
        f"/v1/estimates/file?distribution=weibull&quantiles=0.1&{as_of}", content=path.read_bytes()
    ).json()
    assert reply == expected | {"read_as": dataset["read_as"], "warnings": dataset["warnings"] + expected["warnings"]}
    assert {warning["code"] for warning in dataset["warnings"]} <= {"groups_pooled"}
    assert reply["sample"] == dataset["sample"]


@pytest.mark.parametrize(
    "body",
    [
        {"content": CSV, "headers": {"Content-Type": "application/json"}},
        {"content": CSV, "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
        {"content": CSV, "headers": {"Content-Type": "multipart/form-data"}},
        {"files": {"file": ("life.xlsx", CSV)}},
        {"files": {"file": (None, CSV)}},
    ],
)
def test_the_file_is_the_body_or_the_forms_part(client, body):
    scale = client.post(FIT, **body).json()["estimates"]["mle"]["parameters"]["scale"]
    assert scale["value"] == pytest.approx(2000 / 3)  # the time on test over the failures


def test_the_query_takes_every_option_of_an_estimate(client):
    scheme = {"type": "type2", "n": 10}
    same = {"distribution": "weibull", "confidence": 0.9, "sides": "lower", "age": 10, "reliability_at": [50, 100]}
    query = same | {"known": "shape=2", "scheme": json.dumps(scheme), "quantiles": "0.1,0.5", "methods": "mle"}
    query["reliability_at"] = "50,100"
    request = same | {"known": {"shape": 2}, "scheme": scheme, "quantiles": [0.1, 0.5], "methods": ["mle"]}
    as_json = {name: value if isinstance(value, str) else json.dumps(value) for name, value in request.items()}
    expected = client.post("/v1/estimates", json=request | {"data": {"failures": [100, 200, 400]}}).json()
    for params in (query, as_json):
        reply = client.post("/v1/estimates/file", params=params, content="Hours\n100\n200\n400\n").json()
        assert reply["estimates"] == expected["estimates"]


def test_a_misspelt_option_is_met_with_the_right_spelling(client):
    assert 'Did you mean "quantiles"?' in client.post(f"{FIT}&quantile=0.1", content=CSV).json()["detail"]


@pytest.mark.parametrize(
    ("query", "body", "code", "pointer"),
    [
        ("", {"content": "Hours,Censor\n1,0\n2,1\n"}, "ambiguous_file", "/failure_code"),
        ("", {"content": CSV + "12O,F,1\n"}, "invalid_request", "/file/rows/5"),
        ("", {"content": CSV + "-4,F,1\n"}, "invalid_request", "/file/rows/5"),
        ("", {"content": ""}, "invalid_request", "/file"),
        ("", {"files": {"upload": CSV}}, "invalid_request", "/file"),
        ("", {"files": {"file": CSV}, "data": {"failure_code": "0"}}, "invalid_request", "/file"),
        (
            "",
            {"content": CSV, "headers": {"Content-Type": "multipart/form-data; boundary=x"}},
            "invalid_request",
            "/file",
        ),
        ("&failurecode=1", {"content": CSV}, "invalid_request", "/failurecode"),
        ("&confidence=95", {"content": CSV}, "invalid_request", "/confidence"),
        ("&age=nan", {"content": CSV}, "invalid_request", "/age"),
        ("&reliability_at=1,500", {"content": CSV}, "invalid_request", "/reliability_at"),
        ("&hazard_at=20,000", {"content": CSV}, "invalid_request", "/hazard_at"),
        ("&known=scale", {"content": CSV}, "invalid_request", "/known"),
        ("&scheme=type2", {"content": CSV}, "invalid_request", "/scheme"),
        ('&scheme={"type":"complete"}', {"content": "X,R\n1.5,0\n2.5,3\n"}, "invalid_request", "/scheme"),
    ],
)
def test_a_refusal_points_at_its_cause(client, query, body, code, pointer):
    document = problem(client.post(FIT + query, **body), 422, code)
    assert document["errors"][0]["pointer"] == pointer
    assert document["detail"].startswith("Row 5") == pointer.endswith("/5")
