"""The decisions on the page, by closed forms."""

import math

from playwright.sync_api import expect

from tests.support.page import ask, control, enter, expect_figure, paste, report


def test_the_cost_of_running_to_failure(home):
    ask(home, "replacement")
    paste(home, "Hours,Status\n100,Failed\n300,Failed\n400,Running")
    control(home, "Distribution").select_option("exponential")
    enter(home, "Cost of a planned replacement", "100")
    enter(home, "Cost of a failure", "900")
    expect_figure(home, "Cost rate if run to failure", 900 / 400)
    expect(report(home)).to_contain_text("Run to failure")


def test_a_system_of_known_and_tested_parts(home):
    ask(home, "system")
    fans = 1 - math.expm1(-1 / 9) ** 2
    expect_figure(home, "R(1,000)", fans * math.exp(-1 / 40))
    board = home.get_by_role("group", name="Part 2")
    control(board, "Given by").select_option("data")
    paste(home, "Hours,Status\n1000,Failed\n3000,Failed\n4000,Running", within=board)
    control(board, "Distribution").select_option("exponential")
    expect_figure(home, "R(1,000)", fans * math.exp(-1 / 4))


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
