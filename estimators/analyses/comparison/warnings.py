"""The warnings of a comparison, and those of its models."""

from collections import defaultdict
from collections.abc import Iterator

from estimators.analyses.comparison.schema import ComparedModel, ComparisonReply, ComparisonRequest, NotCompared
from estimators.analyses.gathering import about
from estimators.analyses.replies import Caution
from estimators.analyses.unused_options import changed, unused
from estimators.wording import model_name


def unused_options(request: ComparisonRequest, reply: ComparisonReply) -> Iterator[Caution]:
    models: list[ComparedModel | NotCompared] = [*reply.models, *reply.not_fitted]
    if not any(model.three_parameter for model in models):
        reason = "only the weibull, lognormal, loglogistic, frechet and gamma have such a form, and none is listed."
        yield from unused(changed(request, "three_parameter"), reason)


def inner_warnings(request: ComparisonRequest, reply: ComparisonReply) -> Iterator[Caution]:
    yield from warnings_of_best(reply.models)
    for subjects, note in notes(reply):
        yield from about(subjects, [note])


def name_of(model: ComparedModel | NotCompared) -> str:
    return model_name(model.distribution, model.three_parameter)


def warnings_of_best(models: list[ComparedModel]) -> list[Caution]:
    if not models:
        return []
    best = models[0]
    common = [warning for warning in best.warnings if _is_common(warning, models)]
    return [*common, *about(name_of(best), (warning for warning in best.warnings if warning not in common))]


def notes(reply: ComparisonReply) -> list[tuple[str, Caution]]:
    """The other models' warnings and what is missing: each once, after all the models that it is about."""
    remarks = {}
    subjects = defaultdict(list)
    for name, remark in _remarks(reply):
        remarks[remark.message] = remark
        subjects[remark.message].append(name)
    everyone = len(reply.models) + len(reply.not_fitted)
    return [("All" if len(names) == everyone else ", ".join(names), remarks[text]) for text, names in subjects.items()]


def _is_common(warning: Caution, models: list[ComparedModel]) -> bool:
    return all(warning in model.warnings for model in models)


def _remarks(reply: ComparisonReply) -> Iterator[tuple[str, Caution]]:
    for model in reply.models:
        if model is not reply.models[0]:
            yield from ((name_of(model), each) for each in model.warnings if not _is_common(each, reply.models))
        if model.goodness_of_fit.detail:
            yield name_of(model), Caution(code="no_p_value", message=f"No p-value. {model.goodness_of_fit.marked}")
    for missing in reply.not_fitted:
        yield name_of(missing), Caution(code="not_fitted", message=f"Not fitted. {missing.marked}")
