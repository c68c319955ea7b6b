"""Life from measured wear, on the page."""

from estimators.analyses.degradation.schema import DEGRADATIONS
from tests.support.degradation_sweep import answer
from tests.support.page import ask, enter, expect_figure, paste, sheet


def test_a_sheet_of_readings_gives_a_life(home):
    cells = DEGRADATIONS["Six cells that fade to 80%"]
    rows = [
        (unit["label"], *pair) for unit in cells["units"] for pair in zip(unit["times"], unit["values"], strict=True)
    ]
    ask(home, "degradation")
    paste(home, sheet(("Cell", "Cycles", "Capacity"), *rows))
    enter(home, "A unit fails at the reading", "80")
    expect_figure(home, "B10", answer(cells).use[0].quantiles[0].value)
