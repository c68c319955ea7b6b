import pytest

DATA = {"failures": [112, 187, 241, 305, 362, 428], "right_censored": [{"time": 500, "count": 4}]}


def test_a_comparison_gives_the_same_fit_as_an_estimate(client):
    request = {"data": DATA, "distributions": ["exponential", "weibull"]}
    reply = client.post("/v1/comparisons", json=request).json()
    best = reply["models"][0]
    estimate = client.post(
        "/v1/estimates", json={"data": DATA, "distribution": best["distribution"], "interval": "none"}
    )
    assert best["parameters"] == estimate.json()["estimates"]["mle"]["parameters"]
    assert 0 < best["goodness_of_fit"]["p_value"] <= 1
    assert reply == client.post("/v1/comparisons", json=request).json()


def test_nonparametric_steps(client):
    reply = client.post("/v1/nonparametric", json={"data": DATA}).json()
    assert [step["reliability"] for step in reply["steps"]] == pytest.approx([0.9, 0.8, 0.7, 0.6, 0.5, 0.4])


@pytest.mark.parametrize("route", ["/v1/comparisons", "/v1/nonparametric"])
def test_data_that_contradict_their_scheme_are_refused(client, route):
    reply = client.post(route, json={"data": {"failures": [1, 2, 3]}, "scheme": {"type": "type2", "n": 2}})
    assert (reply.status_code, reply.json()["code"]) == (422, "invalid_request")
