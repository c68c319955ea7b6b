"""Spares on the page. With exponential lives they are the fleet's time over the mean life."""

from playwright.sync_api import expect

from tests.support.page import ask, control, enter, offer, paste, report, sheet


def ask_for_spares(page, *rows):
    control(page, "Distribution").select_option("exponential")
    paste(page, sheet(*rows))
    ask(page, "forecast")
    control(page, "Each failed unit is replaced by a new one").check()
    control(page, "Time ahead").fill("4000")


def test_spares_from_modes(home):
    rows = [[100, "Failed", "seal"], [200, "Failed", "seal"], [300, "Failed", "shaft"], [400, "Failed", "shaft"]]
    ask_for_spares(home, ["Hours", "Status", "Mode"], *rows, *[[500, "Running", ""]] * 2)
    control(home, "Fit").select_option("modes")
    expect(report(home)).to_contain_text("independent modes: seal")
    expect(report(home)).to_contain_text("16 expected")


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
