"""What the report and the terminal both say of groups."""

from collections.abc import Iterator

from estimators.analyses.estimate.schema import MethodEstimate
from estimators.analyses.groups.schema import GroupsReply, SampleError, SampleEstimates
from estimators.analyses.replies import Caution, LikelihoodRatioTest
from estimators.wording import counted, listed, sidedness
from service.views import labels
from service.views.numbers import percent

LEVEL = 0.05
HYPOTHESES = {
    "same_distribution": "Same distribution",
    "same_shape": "Same shape",
    "same_life": "Same life, given a common shape",
}
MOST_SPELT_OUT = 10
"""With more samples, their own warnings are gathered by kind."""


def name_of(sample: SampleEstimates) -> str:
    return labels.users_text(sample.label, 40)


def leading_estimates(reply: GroupsReply) -> list[tuple[SampleEstimates, MethodEstimate]]:
    return [(sample, estimate) for sample in reply.samples if (estimate := sample.leading)]


def finding(reply: GroupsReply) -> str:
    whole, shape, life = reply.tests.same_distribution, reply.tests.same_shape, reply.tests.same_life
    if whole is None:
        return ""
    if not _rejects(whole):
        text = f"The data do not show that the samples' distributions differ ({_p(whole)})."
        for name, test in (("shapes", shape), ("lives", life)):
            if test and _rejects(test):
                return f"{text} Tested alone, their {name} do differ ({_p(test)})."
        return f"{text} That is no proof that they are alike."
    if shape and _rejects(shape):
        return f"The samples differ ({_p(whole)}), also in shape ({_p(shape)}). Their order can change with age."
    if shape and life and _rejects(life):
        return f"The samples differ in life ({_p(life)}). The data do not show that their shapes differ ({_p(shape)})."
    return f"The samples differ ({_p(whole)})."


def rows_of_tests(reply: GroupsReply) -> list[list[str]]:
    """The hypothesis, the statistic, its degrees of freedom, the p-value, and how that was found."""
    return [
        [HYPOTHESES[name], f"{test.statistic:.2f}", str(test.degrees_of_freedom), _p_text(test), _calibration(test)]
        for name, test in reply.tests
        if test
    ]


def bounds_sentence(reply: GroupsReply) -> str:
    intervals = [estimate.interval for _, estimate in leading_estimates(reply) if estimate.interval]
    if not intervals:
        return ""
    sides = sidedness(intervals[0].sides)
    methods = "; ".join(dict.fromkeys(interval.method_name for interval in intervals))
    return f"Each sample has its own {percent(intervals[0].confidence)} {sides} bounds ({methods})."


def warnings_of_samples(reply: GroupsReply) -> Iterator[Caution]:
    """Each opens with the samples that it is about."""
    gathered: dict[tuple[str, str], tuple[str, list[str]]] = {}
    for sample in reply.samples:
        own = [_as_warning(sample.error)] if sample.error else []
        for warning in own + (sample.leading.warnings if sample.leading else []):
            key = warning.code, warning.message if len(reply.samples) <= MOST_SPELT_OUT else ""
            gathered.setdefault(key, (warning.message, []))[1].append(name_of(sample))
    for (code, is_shared), (message, names) in gathered.items():
        like = f", and likewise {listed(names[1:])}" if len(names) > 1 else ""
        yield Caution(code=code, message=f"{listed(names) if is_shared else names[0] + like}: {message}")


def _as_warning(error: SampleError) -> Caution:
    place, _, row = (error.pointer or "").rpartition("/")
    return Caution(code=error.code, message=f"Row {row}: {error.detail}" if place == "/file/rows" else error.detail)


def _rejects(test: LikelihoodRatioTest) -> bool:
    return test.p_value is not None and test.p_value <= LEVEL


def _p_text(test: LikelihoodRatioTest) -> str:
    return "-" if test.p_value is None else "< 0.001" if test.p_value < 0.001 else f"{test.p_value:.3f}"


def _p(test: LikelihoodRatioTest) -> str:
    text = _p_text(test)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def _calibration(test: LikelihoodRatioTest) -> str:
    simulations = counted(test.resamples or 0, "simulation", "simulations")
    ways = {"simulation": f"its rank among {simulations}", "simulated_mean": f"χ², scaled by {simulations}"}
    return ways.get(test.calibration, "the χ² limit")
