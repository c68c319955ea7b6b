"""What a regression costs, in the units of `estimators.uncertainty.cost`, so that a huge one is refused at once."""

from estimators.analyses.regression.design import Design
from estimators.analyses.regression.schema import RegressionOptions, RegressionRequest
from estimators.fitting.mle.location_scale import OTHER_STARTS
from estimators.fitting.regression.corners import BETWEEN, FIRST_SHAPES, RIVALS, ROUNDINGS, ZOOMS
from estimators.fitting.regression.fit import SHAPES
from estimators.fitting.regression.model import RegressionModel
from estimators.limits import Limits
from estimators.uncertainty.cost import LEAST_ROWS

MOST_BOUNDED_FACTORS = 64  # with more conditions than this, the acceleration factors have no bounds
MOST_TESTED_CONDITIONS = 64
PER_SAMPLE = 5000  # the reading of one sample, and its part of the reply
TESTING = 2e7  # the most that a fit with a free life at each condition may cost
SIMULATING = 1e6  # what such fits may cost in all, to calibrate one test


def fit_cost(model: RegressionModel, rows: float, coefficients: int, late: bool) -> float:
    """`coefficients` counts the intercept, and `late` says whether any unit enters late."""
    if model.on_axis.family.form.kinked:
        shapes = FIRST_SHAPES + ZOOMS * RIVALS * len(BETWEEN) if model.common else 1
        return len(ROUNDINGS) * shapes * _climb_cost(model, rows, coefficients)
    climbs = 1 + len(SHAPES) / (coefficients + len(model.common)) if "shape" in model.on_axis.free else 1
    return (
        climbs
        * _plateau_factor(model, late)
        * _climb_cost(model, rows, coefficients)
        * (1 + (len(OTHER_STARTS) + 2 * coefficients) * late)
    )


def regression_cost(
    options: RegressionOptions, model: RegressionModel, design: Design, rows: float, at_use: int, late: bool = False
) -> float:
    """Of one fit and its bounds, with `at_use` quantities at each use condition."""
    coefficients = 1 + len(design.columns)
    fit, climb = fit_cost(model, rows, coefficients, late), _climb_cost(model, rows, coefficients)
    if options.interval in ("none", "wald"):
        return fit + climb
    size = coefficients + len(model.common)
    factors = min(len(design.tested[design.terms[0].stress]), MOST_BOUNDED_FACTORS + 1) * bool(options.use)
    quantities = size + factors * (factors <= MOST_BOUNDED_FACTORS) + len(options.use) * (2 + at_use)
    if model.on_axis.family.form.kinked:
        quantities *= 5 * (FIRST_SHAPES if model.common else 1)
    return fit + 4 * quantities * (climb + size**4 / 20) * (1 + late) * _plateau_factor(model, late)


def check_work(
    request: RegressionRequest, model: RegressionModel, design: Design, rows: int, limits: Limits, late: bool = False
) -> None:
    at_use = len(request.quantiles) + len(request.reliability_at) + len(request.hazard_at)
    work = regression_cost(request, model, design, rows, at_use, late) + PER_SAMPLE * len(request.samples)
    work += 500 * len(request.use) * at_use
    limits.check_request_work(work, "Ask for fewer use conditions or quantities, or for wald bounds or none.")


def _plateau_factor(model: RegressionModel, late: bool) -> int:
    """With late entry and a free shape, many searches cross a plateau and run to their last step."""
    return 30 if late and "shape" in model.on_axis.free else 1


def _climb_cost(model: RegressionModel, rows: float, coefficients: int) -> float:
    """Of one Newton search, whose sums over the rows and whose linear algebra both grow with the number of parameters.
    With a free shape, the derivatives are found by differences."""
    size = coefficients + len(model.common)
    cost = max(rows, LEAST_ROWS) * (1 + size / 2 + size**2 / 50) * (5 if model.stated.family.name == "gamma" else 1)
    return cost * size if "shape" in model.on_axis.free and not model.on_axis.family.form.kinked else cost
