"""A step-stress test on the page."""

from playwright.sync_api import expect

from tests.support.page import ask, control, enter, expect_number, offer, paste, report, sheet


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
