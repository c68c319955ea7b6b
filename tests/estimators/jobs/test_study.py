import json
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from estimators.errors import InvalidRequest, LimitExceeded
from estimators.families import FAMILIES
from estimators.jobs.study import STUDY, StudyRequest, StudyResult, checked
from tests.estimators.lifedata.test_schemes import SCHEMES
from tests.support.estimating import run_study
from tests.support.independent import TRUTH, frozen, known_shape
from tests.support.marks import first_quick

EXAMPLES = sorted((Path(__file__).parents[3] / "examples" / "studies").glob("*.json"))
CLOCKS = ("time", "times", "t1", "t2", "t3")
EXPONENTIAL = {"distribution": "exponential", "truth": {"scale": 10}, "scheme": {"type": "type2", "n": 20, "r": 5}}


def test_bias_and_mse_match_closed_forms():
    """The scale's MLE is a gamma variate: unbiased, with variance scale² / r."""
    methods = run_study([EXPONENTIAL | {"quantiles": [0.5]}], 100_000)["cases"][0]["methods"]
    scale, median = methods["mle"]["parameters"]["scale"], methods["mle"]["quantiles"][0]
    assert abs(scale["bias"]) < 4 * scale["bias_se"]
    assert abs(scale["mse"] - 20) < 4 * scale["mse_se"]
    assert scale["bias_se"] == pytest.approx(np.sqrt(20 / 100_000), rel=0.02)
    assert scale["mse_se"] == pytest.approx(20 * np.sqrt((2 + 6 / 5) / 100_000), rel=0.05)
    assert median["mse"] == pytest.approx(scale["mse"] * np.log(2) ** 2)
    # The first AMLE is the MLE here, so equal figures show that they saw the same samples.
    assert methods["amle1"]["parameters"]["scale"] == pytest.approx(scale, rel=1e-6)


@pytest.mark.slow
def test_medians_match_closed_forms():
    mle = run_study([EXPONENTIAL | {"methods": ["mle"]}], 700_000)["cases"][0]["methods"]["mle"]
    scale, law = mle["parameters"]["scale"], stats.gamma(5, scale=2)
    typical = optimize.brentq(lambda error: law.cdf(10 + error) - law.cdf(10 - error) - 0.5, 0, 10)
    assert abs(scale["median_bias"] - (law.median() - 10)) < 4 * scale["median_bias_se"]
    assert abs(scale["median_absolute_error"] - typical) < 4 * scale["median_absolute_error_se"]
    assert scale["median_bias_se"] == pytest.approx(0.5 / np.sqrt(700_000) / law.pdf(law.median()), rel=0.25)
    assert (scale["dominated"], mle["warnings"]) == (False, [])


def test_an_mse_that_a_few_replications_dominate_is_flagged_and_the_medians_settle():
    case = {"distribution": "weibull", "truth": {"scale": 1, "shape": 2}, "methods": ["mle"], "reliability_at": [0.3]}
    case |= {"scheme": {"type": "type1", "n": 20, "time": 0.4}}
    results = [run_study([case], 10_000, seed) for seed in (1, 2, 3)]
    mles = [result["cases"][0]["methods"]["mle"] for result in results]
    for mle in mles:
        [warning] = mle["warnings"]
        assert (warning["code"], "shape" in warning["message"]) == ("dominated_mse", True)
        assert (mle["parameters"]["shape"]["dominated"], mle["reliability"][0]["dominated"]) == (True, False)
    typical = [mle["parameters"]["shape"]["median_absolute_error"] for mle in mles]
    assert np.ptp(typical) < 0.1 * min(typical)
    header, rows = STUDY.table(results[0])
    shape = next(dict(zip(header, row, strict=True)) for row in rows if "shape" in row)
    assert (shape["dominated"], shape["median_absolute_error"]) == (True, typical[0])


def test_coverage_counts_the_bound_of_a_test_with_no_failures():
    """Its lower bound is 10 / ln 2 at 50%, so every such test misses, and a test with a failure never does."""
    case = EXPONENTIAL | {"scheme": {"type": "type1", "n": 5, "time": 2}, "interval": "weibayes", "methods": ["mle"]}
    mle = run_study([case | {"confidence": 0.5, "sides": "lower"}], 4000)["cases"][0]["methods"]["mle"]
    assert mle["bounded"] == 4000
    assert mle["parameters"]["scale"]["truth_below"] == mle["failed"] / 4000 == pytest.approx(np.exp(-1), abs=0.03)


def test_coverage_leaves_out_what_a_request_would_be_refused():
    scheme = {"type": "type1", "n": 20, "time": 2}
    case = EXPONENTIAL | {"scheme": scheme, "interval": "bootstrap", "resamples": 199, "methods": ["mle"]}
    weibull = {"distribution": "weibull", "truth": {"scale": 30, "shape": 1}, "scheme": scheme, "interval": "wald"}
    bootstrap, no_bound = (each["methods"]["mle"] for each in run_study([case, weibull], 300)["cases"])
    assert bootstrap["bounded"] / 300 == pytest.approx(stats.binom.sf(3, 20, 1 - np.exp(-0.2)), abs=0.15)
    assert no_bound["bounded"] == no_bound["used"] < 300


def test_replications_with_no_estimate_are_counted():
    case = run_study([EXPONENTIAL | {"scheme": {"type": "type1", "n": 5, "time": 2}}], 20_000)["cases"][0]
    for method in case["methods"].values():
        assert method["used"] + method["failed"] == 20_000
        assert method["failed"] / 20_000 == pytest.approx(np.exp(-1), abs=0.014)
    assert case["mean_failures"] == pytest.approx(5 * (1 - np.exp(-0.2)), abs=0.025)


def test_a_case_that_never_has_an_estimate_gives_nulls():
    result = run_study([EXPONENTIAL | {"scheme": {"type": "type1", "n": 5, "time": 1e-12}, "interval": "auto"}], 50)
    scale = StudyResult.model_validate(json.loads(json.dumps(result, allow_nan=False))).cases[0].methods["mle"]
    assert (scale.used, scale.parameters["scale"].mse, scale.parameters["scale"].median_bias) == (0, None, None)
    assert (scale.bounded, scale.parameters["scale"].coverage, scale.warnings) == (50, 1, [])


@pytest.mark.parametrize("name", first_quick(FAMILIES, 4))
def test_every_scheme_can_be_simulated(name):
    law = frozen(name, TRUTH[name])

    def on_its_clock(time):  # the same failed fraction as in the tests of the schemes
        return law.ppf(-np.expm1(-np.square(time))).tolist()

    schemes = [s | {key: on_its_clock(s[key]) for key in s if key in CLOCKS} for s in SCHEMES.values()]
    case = {"distribution": name, "truth": TRUTH[name], "known": known_shape(name), "quantiles": [0.3]}
    result = run_study([case | {"scheme": scheme} for scheme in schemes], 300)
    for method in (method for case in result["cases"] for method in case["methods"].values()):
        assert method["used"] > 280
        assert method["quantiles"][0]["truth"] == pytest.approx(law.ppf(0.3))
        assert np.sqrt(method["quantiles"][0]["mse"]) < law.ppf(0.75) - law.ppf(0.25)


@pytest.mark.slow
def test_chunks_may_run_in_any_order():
    request = checked(StudyRequest.model_validate({"replications": 300_000, "cases": [EXPONENTIAL] * 2}))
    chunks = STUDY.chunks(request, [])
    assert len(chunks) > 2
    backwards = [json.loads(json.dumps(STUDY.run(chunk))) for chunk in reversed(chunks)][::-1]
    result = STUDY.result(request, [backwards])
    assert result == run_study([EXPONENTIAL] * 2, 300_000, request["seed"])
    assert result["cases"][0] != result["cases"][1]


def test_counts_may_be_written_as_floats():
    as_floats = EXPONENTIAL | {"scheme": {"type": "type2", "n": 2e1, "r": 5.0}}
    assert run_study([as_floats], 1e2) == run_study([EXPONENTIAL], 100)


def test_a_threshold_is_held_at_its_truth():
    plain, shifted = (run_study([EXPONENTIAL | {"truth": {"scale": 10, "location": at}}], 500) for at in (0, 70))
    mses = [result["cases"][0]["methods"]["mle"]["parameters"]["scale"]["mse"] for result in (plain, shifted)]
    assert mses[0] == pytest.approx(mses[1])


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"truth": {}}, "/cases/1/truth"),
        ({"truth": {"scale": -1}}, "/cases/1/truth/scale"),
        ({"scheme": {"type": "type2", "n": 5}}, "/cases/1/scheme/r"),
        ({"methods": ["amle4"]}, "/cases/1/methods/0"),
        ({"methods": ["amle1"], "interval": "wald"}, "/cases/1/interval"),
        ({"known": {"scale": 1}}, "/cases/1/known"),
    ],
)
def test_a_bad_case_is_refused_with_a_pointer(change, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        run_study([EXPONENTIAL, EXPONENTIAL | change], 10)
    assert refusal.value.pointer == pointer


def test_too_much_work_is_refused():
    with pytest.raises(LimitExceeded, match="max_job_work"):
        run_study([EXPONENTIAL] * 100, 10**9)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples_are_sound(path):
    request = StudyRequest.model_validate_json(path.read_bytes())
    assert len(checked(request)["cases"]) == len(request.cases)
