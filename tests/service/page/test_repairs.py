"""A log of repairs on the page. At a constant rate, the MTBF is the time watched over the failures."""

from tests.support.page import ask, control, expect_figure, paste, sheet


def test_a_log_is_read_once_its_codes_are_explained(home):
    ask(home, "repairs")
    control(home, "Model").select_option("constant")
    rows = [("A", 100, 1), ("A", 450, 1), ("A", 700, 0), ("B", 300, 1), ("B", 500, 0)]
    paste(home, sheet(["Pump", "Days", "Event"], *rows))
    home.locator("#result").get_by_role("button", name="Failure code: 1").click()
    expect_figure(home, "MTBF now", 400)
