import copy
import json
import re

import pytest
import schemathesis

from estimators.analyses.estimate.schema import ESTIMATES
from tests.support.marks import first_quick
from tests.support.openapi_contract import CONTRACT, breaking_changes, current_document

GONE = object()


@pytest.fixture(scope="module")
def document():
    return current_document()


def edited(document, pointer, value):
    node = document = copy.deepcopy(document)
    *parents, last = (["components", "schemas"] if not pointer.startswith("paths") else []) + pointer.split()
    for key in parents:
        node = node[key]
    if value is GONE:
        del node[last]
    else:
        node[last] = value
    return document


def test_nothing_published_is_broken(document):
    assert breaking_changes(json.loads(CONTRACT.read_text(encoding="utf-8")), document) == []


@pytest.mark.parametrize(
    ("pointer", "value", "change"),
    first_quick(
        [
            ("paths /healthz", GONE, "GET /healthz: is gone"),
            ("paths /v1/jobs get parameters", [], "parameters.query:limit is gone"),
            ("Data properties intervals", GONE, "request.data.intervals is gone"),
            ("Data required", ["failures"], "request.data.failures is now required"),
            ("Type1 properties n maximum", 100, "request.scheme.n has a lower maximum"),
            ("Type1 properties type const", "timed", "request.scheme no longer takes type1"),
            ("EstimateRequest properties sides enum", ["two", "lower"], "request.sides no longer takes upper"),
            ("EstimateRequest properties confidence x-default", 0.9, "request.confidence has another default"),
            ("SampleSummary properties units type", "string", "200.sample.units may now be string"),
            (
                "Interval properties method enum",
                ["wald", "r_star"],
                "200.estimates[].interval.method may now be r_star",
            ),
            ("SimulationJob required", [], "GET /v1/jobs/{id}: 200.id may now be absent"),
            ("Caution required", ["message"], "200.estimates[].warnings[].code may now be absent"),
        ],
        2,
    ),
)
def test_a_breaking_change_is_found(document, pointer, value, change):
    assert any(found.endswith(change) for found in breaking_changes(document, edited(document, pointer, value)))


@pytest.mark.parametrize("model", ["Data", "SampleSummary"])
def test_a_new_optional_field_breaks_nothing(document, model):
    assert breaking_changes(document, edited(document, f"{model} properties note", {"type": "string"})) == []


def test_the_document_is_valid_and_whole(document):
    schemathesis.openapi.from_dict(document).validate()
    referred_to = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document)))
    assert referred_to == set(document["components"]["schemas"])


def test_every_scheme_has_an_example(document):
    scheme, _ = document["components"]["schemas"]["EstimateRequest"]["properties"]["scheme"]["anyOf"]
    shown = {example["scheme"]["type"] for example in ESTIMATES.values() if "scheme" in example}
    assert shown == set(scheme["discriminator"]["mapping"])


def test_typescript_takes_no_optional_field_for_a_required_one(document):
    schemas = document["components"]["schemas"]
    assert not [
        name for name in schemas for field in schemas[name].get("properties", {}).values() if "default" in field
    ]
    assert schemas["EstimateRequest"]["properties"]["confidence"]["description"].endswith("Default: `0.95`.")


def test_the_python_generator_knows_every_body_and_one_form_of_every_reply(document):
    both_ways = {"application/json", "application/problem+json", "application/octet-stream"}
    for operation in (operation for path in document["paths"].values() for operation in path.values()):
        assert set(operation.get("requestBody", {}).get("content", {})) <= both_ways | {"multipart/form-data"}
        for forms in (reply["content"] for reply in operation["responses"].values() if "content" in reply):
            assert any(form in both_ways or form.startswith("text/") for form in forms)
