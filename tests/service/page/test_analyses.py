"""Each analysis on the page. The exponential's answers are closed forms: time on test over failures."""

import math
import re

from playwright.sync_api import expect

from service.views.numbers import number_text
from tests.support.page import control, drop_workbook, enter, figure, paste, report, saved

TEST = "Hours\tStatus\n100\tF\n200\tF\n300\tS\n400\tS"
FAILURES = "30\n49\n82\n90\n96"
# The mean life is 1,000 hours at 10 volts and 250 at 20, so by the inverse square it is 4,000 at 5.
VOLTS = [
    ["Hours", "Status", "Volts, DC"],
    *([hours, "F", 10] for hours in (400, 900, 1700)),
    *([hours, "F", 20] for hours in (100, 250, 400)),
]
MEAN = "Mean life (MTTF)"


def offer(page, name):
    return page.locator("#data-form").get_by_role("button", name=name)


def test_a_dropped_workbook_is_fitted_and_its_report_saved(home):
    drop_workbook(home, ["Hours", "Status"], [100, "F"], [200, "F"], [300, "S"], [400, "S"])
    expect(report(home).locator("dt")).to_have_text(["Shape β", "Scale η", "B10", MEAN])
    expect(report(home).locator(".method")).to_contain_text("r*-corrected likelihood-ratio")
    expect(figure(home, "B10").locator("b")).to_have_css("color", "rgb(11, 98, 164)")  # the report's style applies
    control(home, "Distribution").select_option("exponential")
    home.get_by_text("Title and unit").first.click()
    enter(home, "Title of the report", "Pumps & <seals>")
    expect(report(home).locator("h1")).to_have_text("Pumps & <seals>")
    html = saved(home, "Save the report").decode()
    assert html.startswith("<!DOCTYPE html>")
    assert all(part in html for part in ("Pumps &amp; &lt;seals&gt;", "<b>500.00</b> hours", "<svg", "Rows 2 to 5"))
    assert re.search(r"mle,mean,[^\n]*\b(500|499\.9999)", saved(home, "Save as CSV").decode())


def test_a_dropped_workbook_with_a_stress_leads_to_a_regressions_report(home):
    control(home, "Distribution").select_option("exponential")
    drop_workbook(home, *VOLTS)
    offer(home, "Accelerated life test, by Volts, DC").wait_for()
    expect(report(home).locator(".warnings")).to_contain_text("choose “Accelerated life test”")
    offer(home, "Accelerated life test").click()
    expect(home.locator("#estimate")).to_contain_text("Fill in “Life against Volts, DC” and “Volts, DC in use”")
    control(home, "Life against Volts, DC").select_option("power")
    enter(home, "Volts, DC in use", "5")
    expect(report(home).locator(".headlines")).to_contain_text("4000.0 hours")
    assert "<b>4000.0</b> hours" in saved(home, "Save the report").decode()

    home.reload()
    expect(report(home).locator(".headlines")).to_contain_text("4000.0 hours")
    control(home, "Analysis").select_option("fit")
    expect(figure(home, MEAN)).to_contain_text("625.00")
    expect(report(home).locator(".warnings")).to_contain_text("read as one sample")


def test_a_dropped_nevada_chart_leads_to_a_forecasts_report(home):
    control(home, "Distribution").select_option("exponential")
    drop_workbook(
        home,
        ["Month shipped", "Units shipped", "Feb 2025", "Mar 2025", "Apr 2025"],
        ["Jan 2025", 100, 3, 1, 2],
        ["Feb 2025", 100, None, 2, 1],
        ["Mar 2025", 100, None, None, 1],
    )
    offer(home, "Forecast failures").click()
    # 10 returns in 100 + 97 + 96 + 100 + 98 + 100 unit-months, and 290 units left, with 100 more to come.
    enter(home, "Time ahead", "1")
    enter(home, "Future shipments", "100 at 0")
    expected = number_text(390 * 10 / 591)
    expect(report(home).locator(".tables")).to_contain_text(expected)
    assert expected in saved(home, "Save the report").decode()


def test_groups_are_compared_by_a_column_that_the_user_picks(home):
    control(home, "Distribution").select_option("exponential")
    paste(home, "Hours\tStatus\tOwner\n100\tF\tAnn\n300\tF\tAnn\n700\tF\tBo")
    expect(figure(home, "B10")).to_be_visible()
    control(home, "Analysis").select_option("groups")
    expect(home.locator("#estimate")).to_contain_text("Which is the group column?")
    offer(home, "Group column: Owner").click()
    expect(report(home).get_by_role("row", name="Ann").first).to_contain_text("200.00")
    expect(report(home).get_by_role("row", name="Bo").filter(has_text="700.00")).to_have_count(1)


def test_a_mode_is_designed_out_and_given_its_own_model(home):
    rows = [(100, "F", "seal"), (200, "F", "seal"), (250, "F", "seal"), (300, "F", "gear: worn"), (350, "S", "")]
    paste(home, "Hours\tStatus\tMode\n" + "\n".join("\t".join(map(str, row)) for row in rows))
    control(home, "Distribution").select_option("exponential")
    offer(home, "Competing failure modes, by Mode").click()
    expect(figure(home, MEAN)).to_contain_text("300.00")
    control(home, "Design out seal").check()
    expect(figure(home, MEAN)).to_contain_text("1200.0")
    home.get_by_text("A model for each mode", exact=True).click()
    control(home, "gear: worn: distribution").select_option("weibull")
    enter(home, "gear: worn: known shape", "2")
    scale = math.sqrt(sum(hours**2 for hours, *_ in rows))
    expect(figure(home, MEAN)).to_contain_text(number_text(scale * math.gamma(1.5)))


def test_a_defective_fraction_is_found(home):
    paste(home, "Hours\tStatus\tCount\n5\tF\t1\n10\tF\t1\n15\tF\t1\n100000\tS\t9")
    control(home, "Distribution").select_option("exponential")
    control(home, "Analysis").select_option("mixtures")
    expect(figure(home, "Defective fraction").locator("b")).to_have_text("0.25000")


def test_remaining_life_leads_with_its_mean(home):
    paste(home, FAILURES)
    control(home, "Analysis").select_option("remaining")
    enter(home, "Age already reached", "90")
    mean = figure(home, "Mean remaining life").locator("b")
    median = report(home).get_by_role("row", name="Remaining B50").get_by_role("cell").nth(1)
    assert [round(float(each.inner_text()), 2) for each in (mean, median)] == [13.47, 10.77]


def test_other_methods_are_shown_only_when_asked_for(home):
    control(home, "Example data").select_option("Relays: stopped at the 7th failure of 20")
    expect(figure(home, "B10")).to_be_visible()
    expect(report(home)).not_to_contain_text("AMLE")
    control(home, "Method").select_option(label="MLE, beside approximate MLEs")
    expect(report(home).get_by_role("row", name="AMLE 2")).to_be_visible()
    control(home, "Method").select_option("rrx")
    expect(report(home).locator(".method")).to_contain_text("rank regression of time on rank")


def test_a_three_parameter_model_is_compared_and_chosen(home):
    control(home, "Example data").select_option("Pumps: failures and suspensions")
    expect(figure(home, "B10")).to_be_visible()
    home.get_by_role("button", name="Compare all").click()
    home.get_by_label("Include three-parameter models").check()
    b10 = home.locator("#comparison tr", has_text="Weibull, 3-parameter").locator("td").first.inner_text()
    home.get_by_role("button", name="Weibull, 3-parameter").click()
    expect(figure(home, "Threshold γ")).to_be_visible()
    expect(figure(home, "B10").locator("b")).to_have_text(b10)


def test_a_refusal_offers_its_remedies_and_a_reload_keeps_the_answer(home):
    control(home, "Distribution").select_option("exponential")
    paste(home, "Installed,Failed\n01/02/2024,01/03/2024\n01/02/2024,01/05/2024")
    expect(home.locator("#reading")).to_contain_text("“Date order”")
    expect(home.locator("#reading")).not_to_contain_text("date_order")
    offer(home, "Date order: Day first").click()
    expect(figure(home, MEAN)).to_contain_text("59.500 days")  # 29 and 90 days
    home.reload()
    expect(figure(home, MEAN)).to_contain_text("59.500 days")


def test_a_demonstration_is_the_first_plan(home):
    home.get_by_role("link", name="Plan a test").click()
    expect(report(home)).to_contain_text("Test 10 units")  # ln 0.1 / (1.5² ln 0.9) = 9.7
    control(home, "Assumed distribution").select_option("")
    expect(control(home, "Test time per unit")).to_have_accessible_error_message(re.compile("“Test time per unit”"))
    enter(home, "Test time per unit", "")
    expect(report(home)).to_contain_text("Test 22 units")  # ln 0.1 / ln 0.9 = 21.9
    assert b"Test 22 units" in saved(home, "Save the report")


def test_a_refusal_names_a_field_by_its_label(home):
    paste(home, TEST)
    control(home, "Analysis").select_option("forecasts")
    enter(home, "Time ahead", "-1")
    expect(control(home, "Time ahead")).to_have_accessible_error_message(re.compile("^“Time ahead” must be"))


def test_the_page_writes_a_number_as_the_reports_do(home):
    values = [0, 1, -2.5, 52.68026, 0.99999912, 9999.96, 123456.7, 3.2e13, 0.00012345678, 1.5e-5, 2e-134]
    script = (
        "async values => { const { number } = await import('./page/format.js'); return values.map(v => number(v)) }"
    )
    assert home.evaluate(script, values) == [number_text(value) for value in values]
