"""An analysis of repairable systems, from its request to its reply."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from estimators.analyses.analysis import Analysis
from estimators.analyses.intervals import bound_warnings, interval_of, numbers, rows_of
from estimators.analyses.repairs import significance, warnings
from estimators.analyses.repairs.handbook import handbook
from estimators.analyses.repairs.records import histories_of
from estimators.analyses.repairs.schema import (
    EXAMPLES,
    FleetSummary,
    ProcessAtAge,
    ProcessNow,
    RepairsForecast,
    RepairsInterval,
    RepairsReply,
    RepairsRequest,
    RepairsTest,
    RepairsTests,
    SystemGroup,
    Verdict,
)
from estimators.analyses.repairs.significance import FreeFailures
from estimators.analyses.replies import Caution, Estimated, EstimatedParameter
from estimators.analyses.unused_options import changed, unused
from estimators.fitting.nonparametric.mean_cumulative import MeanCumulative, Recurrences
from estimators.lifedata.histories import Histories
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.models.fitted import Estimates
from estimators.models.repairs.band import Band, band_at, failures_band_by
from estimators.models.repairs.imperfect import FittedImperfectRepair
from estimators.models.repairs.poisson import FittedProcess
from estimators.models.repairs.quantities import FittedRepairs
from estimators.types import Array, Index, Json, Sides, sides_on
from estimators.uncertainty.bounds import Bounding
from estimators.uncertainty.calibration import SIGNIFICANCE

MOST_LISTED, ABRIDGED = 20_000, 2000
"""A list that would be longer than the first is cut to the second."""


@dataclass(frozen=True)
class FittedFleet:
    histories: Histories
    process: FittedRepairs

    @cached_property
    def recurrences(self) -> Recurrences:
        return Recurrences.of(self.histories)

    @cached_property
    def groups(self) -> dict[str, Recurrences]:
        return {label: Recurrences.of(histories) for label, histories in self.histories.by_group().items()}


@np.errstate(all="ignore")
def fit(request: RepairsRequest, limits: Limits = DEFAULT_LIMITS) -> FittedFleet:
    histories = histories_of(request, limits)
    bounding = None if request.interval == "none" else Bounding(request.interval, request.confidence, request.sides)
    if request.model == "imperfect_repair":
        return FittedFleet(
            histories, FittedImperfectRepair.of(histories, request.kijima, bounding, request.seed, limits)
        )
    return FittedFleet(histories, FittedProcess.of(request.model, histories, bounding))


@np.errstate(all="ignore")
def write_reply(request: RepairsRequest, fitted: FittedFleet, limits: Limits) -> RepairsReply:
    histories, process = fitted.histories, fitted.process
    estimates = process.estimates_at(np.array(request.ages, dtype=float), limits)
    fields, about_bounds = _estimated_fields(request, fitted, estimates)
    forecasts, about_forecasts = _forecasts(request, process, limits)
    free = FreeFailures.of(histories)
    tests, about_fit = _tests(request, fitted, free)
    systems, about_systems = _systems(fitted, tests.same_rate)
    mcf = _steps(fitted.recurrences, process.bounding)
    if request.model == "power_law":
        scale, shape = fields["parameters"].values()
        fields["growth_rate"] = _growth_rate(shape, estimates, request.sides)
        fields["handbook"] = handbook(free, scale.value, shape.value, fields["current"].mtbf.value, process.bounding)
    if fitted.groups:
        fields["groups"] = _groups(fitted.groups, process.bounding)
    return RepairsReply.model_construct(
        model=request.model,
        fleet=fleet_summary(histories),
        trend=_verdict(tests.trend),
        log_likelihood=process.log_likelihood,
        forecasts=forecasts,
        tests=tests,
        mcf=mcf,
        systems=systems,
        warnings=[
            *about_systems,
            *about_fit,
            *warnings.about_the_records(request, histories),
            *warnings.extrapolation(request, histories),
            *about_bounds,
            *about_forecasts,
            *warnings.abridged("steps of the mean cumulative function", len(fitted.recurrences.times), len(mcf)),
        ],
        **fields,
    )


def _estimated_fields(request: RepairsRequest, fitted: FittedFleet, estimates: Estimates) -> tuple[Json, list[Caution]]:
    [rows] = rows_of(estimates)
    quantities = [Estimated(**row) for row in rows]
    parameters = {}
    by_kind = {}
    for group, place in estimates.quantities:
        if group.keys:
            parameters[group.keys[0]] = EstimatedParameter(**rows[place.start], known=False)
        by_kind[group.kind] = quantities[place]
    histories = fitted.histories
    mean_end = float(histories.count @ histories.end / histories.systems)
    fields: Json = {
        "parameters": parameters,
        "current": ProcessNow(age=mean_end, rate=by_kind["current_rate"][0], mtbf=by_kind["current_mtbf"][0]),
        "ages": [
            ProcessAtAge(age=age, **{kind: by_kind[kind][place] for kind in ("expected", "rate", "mtbf")})
            for place, age in enumerate(request.ages)
        ],
    }
    if (interval := interval_of(estimates)) is None:
        return fields, []
    fields["interval"] = RepairsInterval(**interval.model_dump(exclude_unset=True), robust=fitted.process.is_robust)
    named = dict(zip(estimates.quantities.names, quantities, strict=True))
    return fields, bound_warnings(named, interval, estimates)


def _growth_rate(shape: Estimated, estimates: Estimates, sides: Sides) -> Estimated:
    """It falls as the shape rises, so each side comes from the shape's other one."""
    assert shape.value is not None
    if estimates.bounds is None or estimates.bounds.links is None:
        return Estimated(value=1 - shape.value)
    upper, lower = 1 - np.exp(estimates.bounds.links[:, 1])
    [row] = _bounded(Band(np.array([1 - shape.value]), lower, upper), sides_on(sides, None))
    return Estimated(**row)


def _forecasts(request: RepairsRequest, process: FittedRepairs, limits: Limits) -> tuple[list[Any], list[Caution]]:
    if not request.horizons:
        return [], []
    expected, bounds = process.forecasts(np.array(request.horizons, dtype=float), limits)
    rows: list[Json] = [
        {"horizon": horizon, "expected": count} for horizon, count in zip(request.horizons, expected, strict=True)
    ]
    sides = sides_on(request.sides, "upper")
    for row, found in zip(rows, bounds or (), strict=False):
        row["lower"] = None if sides == "upper" else found.lower
        row["upper"] = None if sides == "lower" else found.upper
    cautions = []
    if sides != "lower" and any(found.upper is None for found in bounds or ()):
        cautions.append(Caution(code="open_bound", message="These data set no upper bound on the failures to come."))
    return [RepairsForecast(**row) for row in rows], cautions


def _tests(request: RepairsRequest, fitted: FittedFleet, free: FreeFailures) -> tuple[RepairsTests, list[Caution]]:
    histories, process = fitted.histories, fitted.process
    of_fit = None
    if isinstance(process, FittedProcess):
        has_growth = request.model != "constant"
        if len(histories.failures.age):
            of_fit = significance.fit_to_ages(free, process.estimate, has_growth, request.seed)
        else:
            of_fit = significance.fit_to_periods(histories, process.estimate, has_growth)
    tests = RepairsTests(
        trend=significance.trend(free, on_log_age=request.model != "log_linear"),
        laplace=significance.laplace(free),
        mil_hdbk_189=significance.mil_hdbk_189(free),
        fit=of_fit[0] if of_fit else None,
        same_rate=significance.same_rate(histories, process.expected_each),
    )
    if fitted.groups:
        tests.same_mcf = significance.same_mcf(fitted.recurrences)
    return tests, list(warnings.poor_fit(request, *of_fit)) if of_fit else []


def _verdict(test: RepairsTest | None) -> Verdict:
    if test is None or test.p_value > SIGNIFICANCE:
        return "none_shown"
    return "worsening" if test.statistic > 0 else "improving"


def _systems(fitted: FittedFleet, same_rate: RepairsTest | None) -> tuple[list[Any], list[Caution]]:
    histories, process = fitted.histories, fitted.process
    expected = process.expected_each
    chances = significance.chances_of_so_many(histories, expected)
    stands_out = chances * histories.systems < SIGNIFICANCE
    shown = np.arange(len(histories)) if len(histories) <= MOST_LISTED else np.sort(np.argsort(chances)[:ABRIDGED])
    columns = {
        "label": list(map(histories.label, shown.tolist())),
        "count": histories.count[shown].astype(int).tolist(),
        "failures": histories.failures_each[shown].astype(int).tolist(),
        "expected": expected[shown].tolist(),
        "p_value": chances[shown].tolist(),
        "stands_out": stands_out[shown].tolist(),
    }
    cautions = [
        *warnings.systems_differ(histories, same_rate, expected, chances, stands_out, process.is_robust),
        *warnings.abridged("systems", len(histories), len(shown)),
    ]
    return _records(columns), cautions


def fleet_summary(histories: Histories) -> FleetSummary:
    failures, time = histories.total_failures, histories.total_time
    mtbf = time / failures if failures else None
    return FleetSummary(systems=histories.systems, failures=round(failures), total_time=time, cumulative_mtbf=mtbf)


def _steps(recurrences: Recurrences, bounding: Bounding | None, most: int = MOST_LISTED) -> list[Any]:
    steps = _listed(len(recurrences.times), most)
    if not len(steps):
        return []

    def bounded(function: MeanCumulative) -> list[Json]:
        if bounding is None:
            return _records({"value": function.value[steps].tolist()})
        return _bounded(band_at(steps, recurrences, function, bounding), sides_on(bounding.sides, "upper"))

    of_failures = recurrences.mean_cumulative(recurrences.failures)
    columns = {
        "time": recurrences.times[steps].tolist(),
        "at_risk": recurrences.at_risk[steps].astype(int).tolist(),
        "standard_error": np.sqrt(of_failures.robust_variance[steps]).tolist(),
    }
    if recurrences.cost is not None:
        columns["cost"] = bounded(recurrences.mean_cumulative(recurrences.cost))
    return [step | value for step, value in zip(_records(columns), bounded(of_failures), strict=True)]


def _groups(groups: dict[str, Recurrences], bounding: Bounding | None) -> list[SystemGroup]:
    """Together, their lists are no longer than the whole fleet's may be."""
    first = next(iter(groups.values()))
    most = MOST_LISTED // len(groups)
    listed = []
    for label, group in groups.items():
        fields: Json = {"label": label, "fleet": fleet_summary(group.histories), "mcf": _steps(group, bounding, most)}
        if group is not first:
            fields["difference"] = _difference(group, first, bounding, most)
        listed.append(SystemGroup.model_construct(**fields))
    return listed


def _difference(group: Recurrences, first: Recurrences, bounding: Bounding | None, most: int) -> list[Json]:
    ages = np.union1d(group.times, first.times)
    ages = ages[ages <= min(group.histories.end.max(), first.histories.end.max())]
    ages = ages[_listed(len(ages), most)]
    own, other = (failures_band_by(ages, each, bounding or Bounding()) for each in (group, first))
    band = own.less(other)
    rows = _bounded(band, sides_on(bounding.sides, None)) if bounding else _records({"value": band.value.tolist()})
    return [{"time": age} | row for age, row in zip(ages.tolist(), rows, strict=True)]


def _listed(steps: int, most: int) -> Index:
    return np.arange(steps) if steps <= most else np.linspace(0, steps - 1, min(most, ABRIDGED)).round().astype(int)


def _bounded(band: Band, sides: str) -> list[Json]:
    def side(name: str, ends: Array) -> list[float | None]:
        return numbers(ends[:, None], 1)[0] if sides in ("two", name) else [None] * len(ends)

    return _records(
        {"value": band.value.tolist(), "lower": side("lower", band.lower), "upper": side("upper", band.upper)}
    )


def _records(columns: dict[str, Any]) -> list[Json]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _unused_options(request: RepairsRequest, _: RepairsReply) -> Iterator[Caution]:
    if request.model != "imperfect_repair":
        yield from unused(changed(request, "kijima"), "it applies only to imperfect repair.")


ANALYSIS = Analysis(
    name="repairs",
    path="/v1/repairs",
    tag="Field data",
    summary="Analyse repairable systems, or a reliability growth test",
    description="For systems that are repaired and run on. Says whether their failures are coming faster or slower, "
    "and gives the MTBF now, the failures to come, the mean cumulative function of failures and of cost, and the "
    "systems that stand out. By default the bounds hold on few failures, and where the systems differ.",
    examples=EXAMPLES,
    request=RepairsRequest,
    reply=RepairsReply,
    fit=fit,
    write_reply=write_reply,
    unused_options=_unused_options,
    from_file="repairs",
)
