"""A case of a study that is a regression: a planned accelerated test, drawn and fitted many times."""

from collections.abc import Sequence

import numpy as np

from estimators.analyses.regression.compute import bounding_of, fitted_regression
from estimators.analyses.regression.data import regression_cost, within_sample
from estimators.analyses.regression.design import Design, basis_of, check_interval, condition_name, frees_life_alone
from estimators.analyses.study.moments import ShapeTail
from estimators.analyses.study.request import RegressionCase
from estimators.analyses.study.simulation import batch_sizes, case_result, check_lives, method_result
from estimators.analyses.study.tally import Recorder, Tally
from estimators.errors import InvalidRequest
from estimators.families import FAMILIES
from estimators.families.lifetime import Life, Lifetime
from estimators.fitting.model import point_of
from estimators.fitting.regression.existence import have_maxima
from estimators.fitting.regression.fit import RegressionFit, fit_regression
from estimators.fitting.regression.model import Basis, RegressionModel
from estimators.lifedata.levels import At
from estimators.lifedata.pooling import PooledSamples
from estimators.limits import Limits
from estimators.models.held_regression import fit_without_failures, has_bound_alone
from estimators.models.regression import INTERCEPT, FittedRegression, RegressionQuantities
from estimators.types import Array, Json
from estimators.uncertainty.life_quantities import Asked
from estimators.wording import listed


class RegressionSimulation:
    """Call its methods with floating-point warnings off."""

    def __init__(self, case: RegressionCase) -> None:
        threshold = {p.name for p in FAMILIES[case.distribution].parameters if p.is_threshold}
        known = {name: value for name, value in case.truth.items() if name in threshold} | case.known
        self.case = case
        self.model = RegressionModel.of(case.distribution, known)
        self.bounding = bounding_of(case, self.model)
        self.design, self.basis = self._design_and_basis()
        design = self.design
        self.tested = design.conditions(design.tested)
        asked = Asked(case.reliability_at, case.quantiles)
        use = design.conditions(design.use)
        self.quantities = RegressionQuantities(self.model, self.basis, design.names, asked, use)
        self.truth = Truth(case, self.model, design, self._conditions())
        self.lives = self._lives()
        """The true distribution of each sample."""

    def check(self, limits: Limits) -> None:
        for index, (sample, life) in enumerate(zip(self.case.samples, self.lives, strict=True)):
            with within_sample(index):
                limits.check_rows(sample.scheme.stated_rows(), "/scheme")
                limits.check_rows(sample.scheme.expected_rows(life), "/scheme")
        limits.check_rows(self._rows(), "/samples")
        check_interval(self.case, self.model, self.design, any(each.scheme.has_spans for each in self.case.samples))
        if not self.case.use and (self.case.quantiles or self.case.reliability_at):
            raise InvalidRequest("B-lives and R(t) are given at a use condition. Add one to use.", "/use")

    def cost(self) -> float:
        """Of one replication, in units of work."""
        case = self.case
        at_each_use = len(case.quantiles) + len(case.reliability_at)
        work = regression_cost(
            self.model,
            self.design,
            self._effective_rows(),
            late=False,
            interval=case.interval,
            uses=len(case.use),
            at_each_use=at_each_use,
        )
        return work + len(self.quantities)

    def run(self, seed: np.random.SeedSequence, replications: int) -> Json:
        tally = self._tally()
        failures = self.record(seed, replications, {"mle": tally})
        return {"failures": failures, "methods": {"mle": tally.to_json()}}

    def record(self, seed: np.random.SeedSequence, replications: int, tallies: dict[str, Recorder]) -> float:
        """Draws and fits the tests, and returns how many units failed in all."""
        rng = np.random.Generator(np.random.SFC64(seed))
        tally = tallies["mle"]
        failures = 0.0
        for size in batch_sizes(replications, self._width()):
            plans = zip(self.case.samples, self.lives, strict=True)
            samples = PooledSamples.of([each.scheme.draw(life, rng, size) for each, life in plans])
            failures += float(np.broadcast_to(samples.whole.failed(), size).sum())
            if fitted := self._with_estimates(samples, size):
                estimates = fitted.estimates(self.quantities)
                tally.add_estimates(estimates.values)
                if estimates.bounds:
                    tally.add_bounds(estimates.bounds, self.case.sides)
            if self.bounding and (fitted := self._with_bounds_alone(samples, size)):
                tally.add_bounds(fitted.bounds_on(self.quantities, self.bounding), self.case.sides)
        return failures

    def result(self, outcomes: list[Json], replications: int) -> Json:
        tally = self._tally()
        for outcome in outcomes:
            tally.add_json(outcome["methods"]["mle"])
        plans = [(each.scheme, life) for each, life in zip(self.case.samples, self.lives, strict=True)]
        tail = ShapeTail.of(self.model.stated, plans, 1 + len(self.design.columns), outcomes, replications)
        mle = method_result(tally, replications, self.bounding is not None, self._arranged, tail.of_method("mle"))
        return case_result(self.case.label, self.case.distribution, outcomes, replications, {"mle": mle})

    def _conditions(self) -> Sequence[At]:
        """Those that the design is made of."""
        return [sample.at for sample in self.case.samples]

    def _design_and_basis(self) -> tuple[Design, Basis]:
        design = Design(self.case, self._conditions())
        return design, basis_of(design, design.conditions(design.tested).design)

    def _lives(self) -> Sequence[Lifetime]:
        return self.truth.tested

    def _width(self) -> float:
        """The cells of one replication in a batch."""
        return max(self._rows(), len(self.quantities)) * len(self.quantities.parameters)

    def _effective_rows(self) -> float:
        return self._rows()

    def _on_axis(self, samples: PooledSamples) -> tuple[PooledSamples, Array]:
        """With the covariates of each sample."""
        return self.model.to_axis(samples, self.tested.offsets)[0], self.basis.covariates(self.tested.design)

    def _with_estimates(self, samples: PooledSamples, size: int) -> FittedRegression | None:
        """Of the replications for which a request would get an estimate, if there are any."""
        on_axis, covariates = self._on_axis(samples)
        exists = np.flatnonzero(have_maxima(on_axis, covariates, size, self.model.spread_may_vanish))
        if not len(exists):
            return None
        on_axis = on_axis.take(exists).with_covariates(covariates)
        fit = fit_regression(self.model.on_axis, on_axis.whole)
        found = np.flatnonzero(fit.found)
        return self._fitted(fit, on_axis).take(found) if len(found) else None

    def _with_bounds_alone(self, samples: PooledSamples, size: int) -> FittedRegression | None:
        """Of the replications with no failure, if a request would get bounds for them."""
        if not (self.bounding and frees_life_alone(self.model, self.design)):
            return None
        on_axis, _ = self._on_axis(samples)
        which = np.flatnonzero(has_bound_alone(on_axis, size))
        if not len(which):
            return None
        on_axis = on_axis.take(which)
        return self._fitted(fit_without_failures(self.model, on_axis, self.bounding, len(which)), on_axis)

    def _fitted(self, fit: RegressionFit, on_axis: PooledSamples) -> FittedRegression:
        fitted = fitted_regression(self.model, self.design, self.basis, fit, on_axis, self.case.known)
        return fitted.with_bounding(self.bounding)

    def _rows(self) -> float:
        return sum(each.scheme.expected_rows(life) for each, life in zip(self.case.samples, self.lives, strict=True))

    def _tally(self) -> Tally:
        quantities = self.quantities
        truth = np.empty((len(quantities), 1))
        for use, life in enumerate(self.truth.use):
            truth[quantities.at_use(use)] = quantities.each.values(life.point)
        truth[quantities.parameters, 0] = [self.truth.values[name] for name in self._parameter_names()]
        return Tally.empty(truth, np.where(quantities.of_kind("reliability")[:, None] | (truth == 0), 1, np.abs(truth)))

    def _parameter_names(self) -> list[str]:
        return [INTERCEPT, *self.design.names, *(parameter.name for parameter in self.model.common)]

    def _arranged(self, rows: list[Json]) -> Json:
        quantities, life = self.quantities, self.model.life.name
        parameters = dict(zip(self._parameter_names(), (rows[index] for index in quantities.parameters), strict=True))
        filed: Json = {"parameters": parameters, "reliability": [], "quantiles": []}
        for use, condition in enumerate(map(condition_name, self.case.use)):
            own = quantities.each.arranged([rows[index] for index in quantities.at_use(use)])
            parameters[f"{life} at {condition}"] = own["parameters"][life]
            for kind in ("reliability", "quantiles"):
                filed[kind] += [row | {"condition": condition} for row in own[kind]]
        return filed


class Truth:
    """The true distribution at each tested condition and each use. A term's `known` may differ from its truth."""

    def __init__(self, case: RegressionCase, model: RegressionModel, design: Design, tested_at: Sequence[At]) -> None:
        family, life = model.at_condition.family, model.life.name
        _check_names(case, model, design)
        self.values = case.known | case.truth
        point = point_of(
            family, {p.name: self.values[p.name] for p in family.parameters if p.name in self.values}, "/truth"
        )
        terms = [
            term if term.known is None else term.model_copy(update={"known": case.truth.get(term.stress, term.known)})
            for term in case.terms
        ]
        self.design = Design(case.model_copy(update={"terms": terms}), tested_at)
        self.coefficients = coefficients = np.array([case.truth[name] for name in design.names])
        conditions = map(self.design.conditions, (design.tested, design.use))
        tested, use = (matrix @ coefficients + offsets for matrix, offsets in conditions)
        if life in case.truth:
            self.values[INTERCEPT] = float(point.location[0] - use[0])

        def lives(effects: Array) -> list[Life]:
            return [Life(family, point._replace(location=at)) for at in self.values[INTERCEPT] + effects[:, None]]

        self.tested, self.use = lives(tested), lives(use)
        for each in (*self.tested, *self.use):
            check_lives(each)


def _check_names(case: RegressionCase, model: RegressionModel, design: Design) -> None:
    life, own = model.life.name, [parameter.name for parameter in model.at_condition.family.parameters]
    coefficients = [*design.names, *(term.stress for term in case.terms if term.known is not None)]
    needed = [*design.names, *(parameter.name for parameter in model.common)]
    if shared := [name for name in coefficients if name in own]:
        raise InvalidRequest(f"{shared[0]} names both a stress and a parameter. Rename the stress.", "/terms")
    if unknown := [name for name in case.truth if name not in (INTERCEPT, *coefficients, *own)]:
        raise InvalidRequest(
            f"This model has no {unknown[0][:40]!a}. It needs {listed([INTERCEPT, *needed])}.", "/truth"
        )
    if missing := [name for name in needed if name not in case.truth]:
        raise InvalidRequest(f"truth lacks {listed(missing)}, which this model needs.", "/truth")
    if (INTERCEPT in case.truth) == (life in case.truth) or (life in case.truth and not case.use):
        raise InvalidRequest(f"truth needs either {INTERCEPT}, or {life} at the first condition in use.", "/truth")
