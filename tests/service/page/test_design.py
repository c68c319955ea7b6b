"""The design of a test, on the page."""

from playwright.sync_api import expect

from tests.support.page import ask, control, enter, report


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
