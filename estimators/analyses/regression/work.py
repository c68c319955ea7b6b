"""Until the plots take a `Regression`."""

from estimators.analyses.regression import data
from estimators.analyses.regression.design import Design
from estimators.analyses.regression.schema import RegressionOptions
from estimators.fitting.regression.model import RegressionModel


def regression_cost(
    options: RegressionOptions, model: RegressionModel, design: Design, rows: float, at_use: int, late: bool = False
) -> float:
    uses = len(options.use)
    return data.regression_cost(model, design, rows, late, interval=options.interval, uses=uses, at_each_use=at_use)
