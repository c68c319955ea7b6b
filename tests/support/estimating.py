"""The estimators, called as a client would call them."""

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.jobs.study import STUDY, StudyRequest, checked


def reply_to(**request):
    return ESTIMATE.answer(EstimateRequest.model_validate(request)).model_dump(exclude_unset=True)


def mle_of(**request):
    return reply_to(**request, methods=["mle"])["estimates"]["mle"]


def values_of(estimate):
    return {name: row["value"] for name, row in estimate["parameters"].items()}


def bounds_of(row):
    return row["lower"], row["upper"]


def warnings_of(estimate):
    return {warning["code"] for warning in estimate["warnings"]}


def run_study(cases, replications, seed=1):
    request = checked(StudyRequest.model_validate({"seed": seed, "replications": replications, "cases": cases}))
    return STUDY.result(request, [[STUDY.run(chunk) for chunk in STUDY.chunks(request, [])]])
