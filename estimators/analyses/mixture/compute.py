"""A mixture, from its request to its reply."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.estimate.compute import checked_sample
from estimators.analyses.intervals import (
    bound_warnings,
    endings_taken,
    interval_of,
    rows_of,
)
from estimators.analyses.mixture.one_population import OnePopulationTest
from estimators.analyses.mixture.schema import EXAMPLES, MixtureReply, MixtureRequest
from estimators.analyses.mixture.warnings import mixture_warnings, never_reached, unsimulated_test
from estimators.analyses.replies import Caution, Estimated, Interval, LikelihoodRatioTest, SampleSummary, finite
from estimators.fitting.mixture import check_model, maximise_mixture
from estimators.fitting.model import Model
from estimators.lifedata.condensing import condensed
from estimators.lifedata.sample import Sample
from estimators.lifedata.schemes.scheme import BaseScheme
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.mentions import option
from estimators.models.fitted import Estimates
from estimators.models.mixture import FRACTION, FittedMixture
from estimators.types import Json
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.cost import mixture_bounds_cost, mixture_fit_cost, row_weight
from estimators.uncertainty.life_quantities import Asked


@dataclass(frozen=True)
class MixtureAnalysis:
    request: MixtureRequest
    life: FittedMixture
    scheme: BaseScheme | None
    limits: Limits

    @cached_property
    @np.errstate(all="ignore")
    def against_one_population(self) -> tuple[LikelihoodRatioTest | None, str | None]:
        """The test, and why it was not simulated, where it needed to be."""
        fit, request = self.life.fit, self.request
        test = OnePopulationTest(fit, request.model, self.life.sample, self.scheme)
        result = test.run(request.resamples, request.seed, self.limits) if fit.single.found[0] else None
        return result, test.obstacle

    def check_work(self, quantities: int, limits: Limits) -> None:
        """Of bounds on so many quantities."""
        _check_work(self.request, self.life.model, self.life.sample, quantities, limits)


@np.errstate(all="ignore")
def fit(request: MixtureRequest, limits: Limits = DEFAULT_LIMITS) -> MixtureAnalysis:
    model = Model.of(request.distribution, request.known)
    check_model(model, request.model)
    sample, scheme = checked_sample(model, request.data.observations(limits), request.scheme, limits)
    _check_work(request, model, sample, _quantities_asked(request), limits)
    maximum = maximise_mixture(model, request.model, sample)
    maximum.require()
    bounding = Bounding.of(request)
    return MixtureAnalysis(request, FittedMixture(maximum, sample, request.known, bounding=bounding), scheme, limits)


def write_reply(request: MixtureRequest, fitted: MixtureAnalysis, limits: Limits) -> MixtureReply:
    if request is not fitted.request:
        fitted.check_work(_quantities_asked(request), limits)
    test, obstacle = fitted.against_one_population
    reply = reply_without_test(fitted.life, Asked(request.reliability_at, request.quantiles, request.hazard_at))
    reply.tests.one_population = test
    doubts = mixture_warnings(fitted.life.fit, fitted.life.sample, reply)
    reply.warnings = [*doubts, *reply.warnings, *unsimulated_test(obstacle)]
    return reply


@np.errstate(all="ignore")
def reply_without_test(fitted: FittedMixture, asked: Asked) -> MixtureReply:
    """The estimates and their bounds, with only the warnings about those bounds."""
    estimates = fitted.estimates(fitted.quantities(asked))
    [rows] = rows_of(estimates)
    log_likelihood = float(fitted.fit.log_likelihood[0])
    fields: Json = {
        "distribution": fitted.model.family.name,
        "model": "defective" if fitted.estimate.is_defective else "two_populations",
        "sample": SampleSummary.of(fitted.sample),
        "log_likelihood": log_likelihood,
        "aic": 2 * (fitted.fit.parameters - log_likelihood),
        "tests": {"one_population": None},
        "warnings": [],
    }
    if estimates.bounds:
        [ending] = endings_taken(fitted, estimates.bounds.methods)
        interval = interval_of(estimates, ending=ending.fields)
        assert interval
        fields["interval"] = interval
        fields["warnings"] = [*ending.warnings, *_about_bounds(fitted, estimates, rows, interval)]
        errors = np.hypot.reduce(fitted.parameter_sensitivities(), axis=0)
        for row, error in zip(rows, errors[:, 0].tolist(), strict=False):
            row["standard_error"] = finite(error)
    filed: Json = {"hazard": []} | estimates.quantities.arranged(rows)
    populations = _populations(fitted, filed.pop("parameters"))
    return MixtureReply.model_validate(fields | filed | {"populations": populations})


def _about_bounds(
    fitted: FittedMixture, estimates: Estimates, rows: list[Json], interval: Interval
) -> Iterator[Caution]:
    quantities = estimates.quantities
    named = {name: Estimated(**row) for name, row in zip(quantities.names, rows, strict=True)}
    highest_fraction = (rows[0]["upper"] or 1) if fitted.estimate.is_defective else 1
    beyond = compress(quantities.names, quantities.of_kind("quantiles") & (quantities.at > highest_fraction))
    never = [name for name in beyond if named[name].lower is None]
    yield from never_reached(never)
    yield from bound_warnings({name: row for name, row in named.items() if name not in never}, interval, estimates)


def _populations(fitted: FittedMixture, estimated: Json) -> list[Json]:
    def parameter(name: str, population: int) -> Json:
        row = estimated.get(fitted.key(name, population))
        return row | {"known": False} if row else {"value": fitted.known.get(name, 0.0), "known": True}

    names = [each.name for each in fitted.model.family.parameters]
    return [
        {FRACTION: parameter(FRACTION, population), "parameters": {name: parameter(name, population) for name in names}}
        for population in range(len(fitted.estimate.points))
    ]


def _quantities_asked(request: MixtureRequest) -> int:
    return len(request.reliability_at) + len(request.quantiles) + len(request.hazard_at)


def _check_work(request: MixtureRequest, model: Model, sample: Sample, quantities: int, limits: Limits) -> None:
    weight = row_weight(model, sample)
    rows = condensed(sample).rows
    work = mixture_fit_cost(model, request.model, weight * rows) + mixture_fit_cost(model, "defective", sample.rows)
    if request.interval not in ("none", "wald"):
        searched = sample.rows if request.interval != "likelihood" and len(sample.entries) else rows
        work += mixture_bounds_cost(model, request.model, weight * searched, quantities)
    advice = f"Ask for fewer quantities, or set {option('interval')} to likelihood, wald or none."
    limits.check_request_work(work, advice)


ANALYSIS = Analysis(
    name="mixture",
    path="/v1/mixtures",
    tag="Field data",
    summary="Fit a defective fraction, or two populations",
    description="Gives each population's fraction and parameters, and R(t), the hazard and B-lives of all units, with "
    "bounds, and a test against one population. It needs no starting values.\n\nWhere the likelihood has no proper "
    "maximum, the answer is a 422 with the code `no_estimate`.",
    examples=EXAMPLES,
    request=MixtureRequest,
    reply=MixtureReply,
    fit=fit,
    write_reply=write_reply,
)
