"""The analyses that have forms of their own, on the page. They share a file, and so one start of the browser."""

import math

import pytest
from playwright.sync_api import expect

from estimators.analyses.degradation.schema import DEGRADATIONS
from tests.support.degradation_sweep import answer
from tests.support.page import ask, control, enter, expect_figure, expect_number, offer, paste, report, sheet, unfold

# The decisions, by closed forms.


def test_the_cost_of_running_to_failure(home):
    ask(home, "replacement")
    paste(home, "Hours,Status\n100,Failed\n300,Failed\n400,Running")
    control(home, "Distribution").select_option("exponential")
    enter(home, "Cost of a planned replacement", "100")
    enter(home, "Cost of a failure", "900")
    expect_figure(home, "Cost rate if run to failure", 900 / 400)
    expect(report(home)).to_contain_text("Run to failure")


@pytest.mark.slow
def test_a_system_of_known_and_tested_parts(home):
    ask(home, "system")
    fans = 1 - math.expm1(-1 / 9) ** 2
    expect_figure(home, "R(1,000)", fans * math.exp(-1 / 40))
    board = home.get_by_role("group", name="Part 2")
    control(board, "Given by").select_option("data")
    paste(home, "Hours,Status\n1000,Failed\n3000,Failed\n4000,Running", within=board)
    control(board, "Distribution").select_option("exponential")
    expect_figure(home, "R(1,000)", fans * math.exp(-1 / 4))


@pytest.mark.slow
def test_parts_in_two_units_wait_until_one_is_converted(home):
    ask(home, "system")
    parts = [home.get_by_role("group", name=f"Part {number}") for number in (1, 2)]
    for part, rows in zip(parts, ["Hours\n1000\n3000", "Minutes\n60000\n420000"], strict=True):
        control(part, "Given by").select_option("data")
        paste(home, rows, within=part)
        control(part, "Distribution").select_option("exponential")
    expect(parts[1]).to_contain_text("These data are in minutes, and others in hours.")
    control(parts[1], "Unit of time").fill("hours")
    expect_figure(home, "R(1,000)", (1 - math.expm1(-1 / 2) ** 2) * math.exp(-1 / 4))


def test_the_interference_of_two_normals(home):
    ask(home, "interference")
    expect_figure(home, "Chance of failure", math.erfc(3 / math.sqrt(2)) / 2)


def test_each_side_reads_its_own_column_and_both_must_be_in_one_unit(home):
    ask(home, "interference")
    expect(home.locator("#result")).to_contain_text("This is an example")
    sides = [home.get_by_role("group", name=name, exact=True) for name in ("Stress", "Strength")]
    table = "Load (kN),Strength (kN)\n270,410\n330,490\n270,\n330,"
    for side, rows in zip(sides, [table, "Strength (N)\n410000\n490000"], strict=True):
        control(side, "Given by").select_option("data")
        paste(home, rows, within=side)
    expect(home.locator("#result")).to_contain_text("These data are in N, and others in kN.")
    paste(home, table, within=sides[1])
    for side in sides:
        control(side, "Distribution").select_option("normal")
    expect_figure(home, "Chance of failure", math.erfc(3 / math.sqrt(2)) / 2)
    expect(home.locator("#result")).not_to_contain_text("This is an example")


def test_a_table_of_parts_is_a_system_and_not_one_part(home):
    table = sheet(["Part", "Hours", "Status"], *[["Fan", 1000, "F"], ["Fan", 3000, "F"], ["Pump", 4000, "F"]] * 2)
    control(home, "Distribution").select_option("exponential")
    paste(home, table)
    offer(home, "How reliable is a system, from one table?").click()
    expect_figure(home, "Mean life (MTTF)", 1 / (1 / 2000 + 1 / 4000))
    ask(home, "system")
    first = home.get_by_role("group", name="Part 1")
    control(first, "Given by").select_option("data")
    paste(home, table, within=first)
    expect(home.locator("#result")).to_contain_text('Part 1: The rows differ in "Part", but were read as one sample.')


# Warranty claims.


def test_sales_are_a_second_file_that_stays_with_its_claims(home):
    paste(home, "Sale date,Claim date\n2025-01-10,2025-02-20\n2025-01-15,2025-03-25\n2025-02-14,2025-03-18")
    with home.expect_file_chooser() as chooser:
        offer(home, "Add a table of sales").click()
    sales = b"Month,Units sold\nJan 2025,100\nFeb 2025,150\n"
    chooser.value.set_files({"name": "sold.csv", "mimeType": "text/csv", "buffer": sales})
    expect(report(home)).to_contain_text("250 units")
    home.reload()
    expect(report(home)).to_contain_text("247 suspended")
    paste(home, "Hours\n100\n200\n400")
    expect(report(home)).to_contain_text("3 units: 3 failed")


# A failure rate with no failure.


def test_the_one_temperature_of_a_qualification_is_its_stress(home):
    ask(home, "regression")
    control(home, "Distribution").select_option("exponential")
    paste(home, "Lot,Temp (C),Hours,Sample size,Rejects\nA,125,1000,50,0\nB,125,1000,50,0")
    enter(home, "Temp (C) in use", "125")
    unfold(home, "Activation energy")
    enter(home, "Known activation energy of Temp (C) (eV)", "0.7")
    expect(report(home)).to_contain_text("At most 36,900 FIT")  # −ln 0.025 over 100,000 hours


# Life from measured wear.


def test_a_sheet_of_readings_gives_a_life(home):
    cells = DEGRADATIONS["Six cells that fade to 80%"]
    rows = [
        (unit["label"], *pair) for unit in cells["units"] for pair in zip(unit["times"], unit["values"], strict=True)
    ]
    ask(home, "degradation")
    paste(home, sheet(("Cell", "Cycles", "Capacity"), *rows))
    enter(home, "A unit fails at the reading", "80")
    expect_figure(home, "B10", answer(cells).use[0].quantiles[0].value)


# The design of a test.


@pytest.mark.slow
def test_a_test_is_designed_with_a_stress_and_without(home):
    home.get_by_role("link", name="Plan a test").click()
    ask(home, "design")
    expect(report(home)).to_contain_text("12 units at Oven=")  # a fifth of 60
    control(home, "Find").select_option("own")
    for index, level in enumerate(["110", "150"]):
        control(home, "Oven").nth(index).fill(level)
        control(home, "Units").nth(index).fill("15")
    enter(home, "Test time", "3000")
    expect(report(home)).to_contain_text("Your plan tests 15 units at Oven=110 and 15 units at Oven=150")
    control(home, "Find").select_option("plain")
    enter(home, "Guessed scale", "3000")
    expect(report(home)).to_contain_text("37.9")  # 60 (1 − 1 / e) failures


# Spares. With exponential lives they are the fleet's time over the mean life.


def ask_for_spares(page, *rows):
    control(page, "Distribution").select_option("exponential")
    paste(page, sheet(*rows))
    ask(page, "forecast")
    control(page, "Each failed unit is replaced by a new one").check()
    control(page, "Time ahead").fill("4000")


@pytest.mark.slow
def test_spares_from_modes(home):
    rows = [[100, "Failed", "seal"], [200, "Failed", "seal"], [300, "Failed", "shaft"], [400, "Failed", "shaft"]]
    ask_for_spares(home, ["Hours", "Status", "Mode"], *rows, *[[500, "Running", ""]] * 2)
    control(home, "Fit").select_option("modes")
    expect(report(home)).to_contain_text("independent modes: seal")
    expect(report(home)).to_contain_text("16 expected")


@pytest.mark.slow
def test_spares_at_a_use_condition(home):
    """The mean life is 1,000 hours at 10 volts and 250 at 20, and so 4,000 at 5."""
    rows = [*([hours, "F", 10] for hours in (400, 900, 1700)), *([hours, "F", 20] for hours in (100, 250, 400))]
    ask_for_spares(home, ["Hours", "Status", "Volts"], *rows)
    control(home, "Fit").select_option("stresses")
    control(home, "Life against Volts").select_option("power")
    control(home, "Volts in use").fill("5")
    offer(home, "Add a batch in use").click()
    control(home, "Units").fill("30")
    enter(home, "Age", "100")
    expect(report(home)).to_contain_text("30 expected")


# A prior.


@pytest.mark.slow
def test_a_range_for_the_shape_gives_credible_bounds(home):
    """Two failures at one time have no MLE. With the shape near 1, the median scale is the total time over 1.678."""
    paste(home, sheet(["Hours", "Status"], [839, "F"], [839, "F"]))
    unfold(home, "Prior knowledge")
    enter(home, "Shape from", "0.999")
    enter(home, "Shape to", "1.001")
    expect(report(home)).to_contain_text("95% credible")
    expect_figure(home, "Scale η", 1000)
    control(home, "Shape: probability of that range (%)").fill("90")
    expect(report(home)).to_contain_text("90% probable")


# A log of repairs. At a constant rate, the MTBF is the time watched over the failures.


def test_a_log_is_read_once_its_codes_are_explained(home):
    ask(home, "repairs")
    control(home, "Model").select_option("constant")
    rows = [("A", 100, 1), ("A", 450, 1), ("A", 700, 0), ("B", 300, 1), ("B", 500, 0)]
    paste(home, sheet(["Pump", "Days", "Event"], *rows))
    home.locator("#result").get_by_role("button", name="Failure code: 1").click()
    expect_figure(home, "MTBF now", 400)


# A step-stress test.


@pytest.mark.slow
def test_steps_on_test_and_a_duty_cycle_are_typed_in(home):
    """The mean life is 1,000 / 2 at 10 V and 250 / 2 at 20 V, so it is 2,000 at 5 V, and 800 half the day at each."""
    control(home, "Distribution").select_option("exponential")
    paste(home, sheet(["Hours", "Status"], *[[hours, "Failed"] for hours in (150, 250, 400, 450)]))
    ask(home, "regression")
    enter(home, "Stresses that were stepped or ramped", "Volts")
    control(home, "Life against Volts").select_option("power")
    enter(home, "Volts in use", "5")
    for _ in range(2):
        offer(home, "Add a step").last.click()
        if control(home, "Volts").count() == 2:
            offer(home, "Add a use profile").click()
    for place, level in enumerate((10, 20, 5, 10)):
        control(home, "Volts").nth(place).fill(str(level))
    until = home.get_by_label("Until")
    for place, time in ((0, 300), (2, 0.5), (3, 1)):
        until.nth(place).fill(str(time))
    home.get_by_label("It repeats").check()
    expect(report(home)).to_contain_text("under the duty cycle")
    for mean in (2000, 800):
        expect_number(report(home).locator(".tables"), mean)
    expect(report(home)).not_to_contain_text("could not be drawn")
