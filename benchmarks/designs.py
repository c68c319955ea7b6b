"""A design with its simulation, beside one step-stress fit with default bounds: python -m benchmarks designs"""

from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import Row, costs, seconds_for
from benchmarks.regressions import step_test
from estimators.analyses.design.compute import ANALYSIS as DESIGN
from estimators.analyses.design.schema import EXAMPLES, DesignRequest
from estimators.analyses.regression.compute import ANALYSIS as REGRESSION


def designs() -> Iterator[Row]:
    stepped, *_ = step_test()
    one_fit = seconds_for(partial(REGRESSION.answer, stepped))
    for units in (60, 300):
        request = DesignRequest.model_validate(EXAMPLES["The best plans for 60 units"] | {"units": units})
        what = f"the two best plans for {units} units, each simulated under 7 truths"
        yield costs(what, seconds_for(partial(DESIGN.answer, request)), "a step-stress fit with bounds", one_fit)
