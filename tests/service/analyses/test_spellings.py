"""Bare values for lists, any letter case, and `threshold` for `location`."""

import pytest

from estimators.analyses.estimate.schema import EstimateRequest
from estimators.analyses.study.request import RegressionCase
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.api.jobs.kinds import JOB_KINDS
from service.errors.problems import Problem
from service.errors.validation import validated
from tests.support.probe import problem

FIT = {"distribution": "weibull", "data": {"failures": [410, 760, 1130, 1380]}}
EXAMPLES = [
    *((entry.analysis.request, example) for entry in ANALYSES for example in entry.analysis.examples.values()),
    *((kind.request, kind.example) for kind in JOB_KINDS),
]


def as_from_r(node, name=""):
    """With each list of one number or text unboxed, as jsonlite writes it, and the distribution in capitals."""
    if isinstance(node, dict):
        return {key: as_from_r(value, key) for key, value in node.items()}
    if isinstance(node, list):
        entries = [as_from_r(entry, name) for entry in node]
        return entries[0] if len(node) == 1 and not isinstance(node[0], dict | list) else entries
    return node.upper() if name.startswith("distribution") and isinstance(node, str) else node


def test_every_example_means_the_same_as_r_writes_it():
    for model, example in EXAMPLES:
        assert model.model_validate(as_from_r(example)).model_dump() == model.model_validate(example).model_dump()


def test_bare_values_are_lists_of_one():
    scheme = {"type": "progressive_type2", "removals": 4}
    bare = FIT | {"data": {"failures": 7.5}, "scheme": scheme, "quantiles": 0.1, "methods": "MLE"}
    request = EstimateRequest.model_validate(bare)
    assert (request.data.failures, request.scheme.removals) == ([7.5], [4])
    assert (request.quantiles, request.methods) == ([0.1], ["mle"])


@pytest.mark.parametrize(
    ("change", "pointer", "cause"),
    [
        ({"quantiles": 10}, "/quantiles", "must be below 1"),
        ({"quantiles": "0.1,0.5"}, "/quantiles", "must be a list"),
        ({"data": {"failures": True}}, "/data/failures", "must be a list"),
        ({"data": {"intervals": 5}}, "/data/intervals", "must be a list"),
        ({"known": {"threshold": 1, "location": 1}}, "/known", "the same parameter"),
    ],
)
def test_a_fault_is_named_where_it_was_written(change, pointer, cause):
    with pytest.raises(Problem) as refusal:
        validated(EstimateRequest, FIT | change)
    [error] = refusal.value.document().errors
    assert (error.pointer, cause in error.detail) == (pointer, True)


@pytest.mark.parametrize("entry", ANALYSES, ids=lambda entry: entry.command)
def test_every_analysis_knows_a_threshold_by_that_name(entry):
    for example in entry.analysis.examples.values():
        if example.get("distribution") == "weibull" and "known" in entry.analysis.request.model_fields:
            request = entry.analysis.request.model_validate(example | {"known": {"threshold": 2}})
            assert request.known == {"location": 2}


def test_a_job_is_stored_in_the_standard_spelling():
    study, plan = JOB_KINDS
    truth = {"distribution": "Weibull", "truth": {"scale": 9, "shape": 2, "threshold": 1}}
    [case] = study.checked(
        validated(study.request, {"cases": [study.example["cases"][0] | truth | {"estimate": "threshold"}]}),
        DEFAULT_LIMITS,
    )["cases"]
    assert (case["distribution"], case["truth"]["location"], case["estimate"]) == ("weibull", 1, ["location"])
    assert validated(plan.request, plan.example | truth).truth["location"] == 1


def test_a_query_takes_the_same_spellings(client):
    query = "distribution=Exponential&known=threshold=100&methods=MLE,RRX"
    estimates = client.post(f"/v1/estimates/file?{query}", content="Time\n200\n300\n700\n").json()["estimates"]
    assert list(estimates) == ["mle", "rrx"]
    assert estimates["mle"]["parameters"]["scale"]["value"] == pytest.approx(300)


@pytest.mark.parametrize("change", [{"known": {"threshold": 0}}, {"estimate": ["threshold"]}])
def test_a_normals_mean_is_never_taken_for_a_threshold(client, change):
    reply = client.post("/v1/estimates", json=FIT | {"distribution": "normal"} | change)
    assert problem(reply, 422, "invalid_request")["detail"].startswith("normal has no parameter 'threshold'")


@pytest.mark.parametrize(("suspended", "warned"), [(8, True), ([8], False), (1500, False)])
def test_a_bare_suspension_that_looks_like_a_count_gets_a_warning(client, suspended, warned):
    reply = client.post("/v1/estimates", json=FIT | {"data": FIT["data"] | {"right_censored": suspended}}).json()
    assert reply["sample"]["right_censored"] == 1
    assert ("possible_count" in [warning["code"] for warning in reply["estimates"]["mle"]["warnings"]]) == warned


def test_a_mode_with_the_requests_distribution_may_have_a_threshold(client):
    def reply(name):
        modes = [{"label": "seal", "failures": FIT["data"]["failures"], "known": {name: 100}}]
        return client.post("/v1/modes", json={"distribution": "weibull", "modes": modes}).raise_for_status().json()

    assert reply("threshold") == reply("location")


@pytest.mark.parametrize(("stress", "name"), [("volts", "location"), ("threshold", "threshold")])
def test_a_stress_named_threshold_keeps_its_name(stress, name):
    samples = [{"at": {stress: 5}, "scheme": {"type": "complete", "n": 5}}]
    case = {"distribution": "weibull", "terms": [{"stress": stress, "relationship": "linear"}], "samples": samples}
    assert RegressionCase.model_validate(case | {"truth": {"threshold": 2}}).truth == {name: 2}
