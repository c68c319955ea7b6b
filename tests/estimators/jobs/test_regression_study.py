import numpy as np
import pytest
from scipy import stats

from estimators.errors import InvalidRequest, NoEstimate
from estimators.jobs.study import STUDY, StudyRequest, StudyResult, checked
from service.errors.problems import Problem
from service.errors.validation import validated
from tests.support.studies import CASE as ONE_SAMPLE


def planned(scheme, levels=(1, 2, 3)):
    return [{"at": {"x": x}, "scheme": scheme} for x in levels]


CASE = {
    "distribution": "normal",
    "terms": [{"stress": "x", "relationship": "linear"}],
    "truth": {"location": 50, "x": -6, "scale": 2},
    "samples": planned({"type": "complete", "n": 5}),
    "use": [{"x": 0.5}],
    "quantiles": [0.1],
}


def studied(*cases, replications=4000):
    request = checked(StudyRequest.model_validate({"seed": 1, "replications": replications, "cases": list(cases)}))
    result = STUDY.result(request, [[STUDY.run(chunk) for chunk in STUDY.chunks(request, [])]])
    StudyResult.model_validate(result)
    return result


def test_least_squares_has_its_known_error_and_the_bounds_hold_on_each_side():
    result = studied(CASE | {"interval": "auto"}, ONE_SAMPLE)
    mle = result["cases"][0]["methods"]["mle"]
    slope, [b10] = mle["parameters"]["x"], mle["quantiles"]
    assert slope["mse"] == pytest.approx(4 / 10, abs=3 * slope["mse_se"])
    assert (mle["parameters"]["intercept"]["truth"], b10["truth"]) == pytest.approx((53, stats.norm.ppf(0.1, 50, 2)))
    for row in (*mle["parameters"].values(), b10):
        assert (row["truth_below"], row["truth_above"]) == pytest.approx((0.025, 0.025), abs=0.008)
    header, rows = STUDY.table(result)
    assert {row[header.index("condition")] for row in rows} == {None, "x=0.5"}


def test_a_replication_fails_just_where_a_request_has_no_estimate():
    case = CASE | {"distribution": "exponential", "truth": {"intercept": 2, "x": -1}}
    result = studied(case | {"samples": planned({"type": "type1", "n": 2, "time": 1}, (1, 2))})
    both_fail = -np.expm1(-2 / np.e) * -np.expm1(-2)
    assert result["cases"][0]["methods"]["mle"]["used"] / 4000 == pytest.approx(both_fail, abs=0.025)


def test_a_wrongly_held_coefficient_shows_as_a_bias():
    case = CASE | {"terms": [CASE["terms"][0] | {"known": -5}]}
    life = studied(case, replications=500)["cases"][0]["methods"]["mle"]["parameters"]["location at x=0.5"]
    assert life["bias"] == pytest.approx(-1.5, abs=3 * life["bias_se"])


@pytest.mark.parametrize(
    ("change", "words", "pointer"),
    [
        ({"truth": {"location": 50, "scale": 2}}, "lacks x", "/truth"),
        ({"truth": {"x": 1, "scale": 2}}, "either intercept", "/truth"),
        ({"truth": CASE["truth"] | {"y": 1}}, "no 'y'", "/truth"),
        ({"samples": planned({"type": "type2", "n": 5})}, "r is needed", "/samples/0/scheme/r"),
        ({"samples": planned({"type": "complete", "n": 5}, (1, 1))}, "the same x", ""),
    ],
)
def test_a_bad_case_is_refused_at_submission(change, words, pointer):
    with pytest.raises((InvalidRequest, NoEstimate), match=words) as refusal:
        studied(CASE | change)
    assert refusal.value.pointer == f"/cases/0{pointer}"


def test_a_misspelt_field_is_named_for_its_own_kind_of_case():
    with pytest.raises(Problem) as refusal:
        validated(StudyRequest, {"cases": [CASE | {"uses": []}]})
    assert refusal.value.document().detail == 'cases[0].uses is not a known field. Did you mean "use"?'
