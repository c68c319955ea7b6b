"""An error carries the options and routes that it names, and each way in spells them as its user would."""

import pickle

import pytest

from estimators.analyses.estimate.schema import EstimateRequest
from estimators.errors import InvalidRequest
from estimators.mentions import option, respelled, route, taken_apart
from service.analyses.registry import command_at
from service.errors.problems import MAX_DETAIL_LENGTH, Problem
from service.errors.spelling import CommandSpelling, PythonSpelling
from service.errors.validation import validated

OPTIONS = ["date_order", "sample_size", "header", "data.failures"]


@pytest.mark.parametrize(
    ("marked", "in_command", "in_python"),
    [
        (option("date_order"), "--date-order", "date_order"),
        (option("date_order", "dmy"), "--date-order=dmy", 'date_order="dmy"'),
        (option("date_order", ""), "--date-order=", "date_order="),
        (option("sample_size", 20), "--sample-size=20", "sample_size=20"),
        (option("header", "false"), "--header=false", "header=False"),
        (option("right_censored", "x"), "right_censored=x", "right_censored=x"),
        (route("/v1/groups"), "lifetest groups", "lifetest.groups"),
        (route("/v1/regressions/file"), "lifetest regress", "lifetest.regress"),
        (route("/v1/datasets"), "/v1/datasets", "/v1/datasets"),
    ],
)
def test_each_way_in_has_its_spelling(marked, in_command, in_python):
    text, mentions = taken_apart(f'"date_order" needs {marked}.')
    assert respelled(text, mentions, CommandSpelling(OPTIONS, command_at)) == f'"date_order" needs {in_command}.'
    assert respelled(text, mentions, PythonSpelling(OPTIONS, command_at)) == f'"date_order" needs {in_python}.'


def test_a_problem_document_keeps_the_mentions_that_survive_shortening():
    detail = f"Give {option('known')}.{' ' * MAX_DETAIL_LENGTH}{option('sides')}"
    document = pickle.loads(pickle.dumps(Problem.of(InvalidRequest(detail, "/known")))).document()
    for part in (document, *document.errors):
        assert [(mention.start, mention.option) for mention in part.mentions] == [(5, "known")]


def test_a_validation_error_mentions_its_field_but_not_an_unknown_one():
    with pytest.raises(Problem) as refusal:
        validated(EstimateRequest, {"distribution": "weibull", "data": {"failures": [1, "x"]}, "colour": 1})
    unknown, wrong = refusal.value.document().errors
    assert unknown.mentions == []
    assert wrong.detail.startswith("data.failures[1] must be")
    assert respelled(wrong.detail, wrong.mentions, PythonSpelling(OPTIONS, command_at)).startswith("failures[1] must")
