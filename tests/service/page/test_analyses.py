"""Each analysis on the page. The exponential's answers are closed forms: time on test over failures."""

import math
import re

import pytest
from playwright.sync_api import expect

from tests.support.page import (
    MEAN,
    ask,
    assumptions,
    control,
    drop_workbook,
    enter,
    expect_figure,
    expect_number,
    figure,
    offer,
    paste,
    report,
    saved,
    sheet,
    unfold,
)

# The mean life is 1,000 hours at 10 volts and 250 at 20, so by the inverse square it is 4,000 at 5 and 25,000 at 2.
VOLTS = [
    ["Hours", "Status", "Volts, DC"],
    *([hours, "F", 10] for hours in (400, 900, 1700)),
    *([hours, "F", 20] for hours in (100, 250, 400)),
]


def test_a_stress_suggests_a_regression_which_takes_several_use_conditions(home):
    control(home, "Distribution").select_option("exponential")
    drop_workbook(home, *VOLTS)
    offer(home, "“Volts, DC” looks like the stress").click()
    expect(home.locator("#result")).to_contain_text("Fill in “Life against Volts, DC” and “Volts, DC in use”")
    control(home, "Life against Volts, DC").select_option("power")
    control(home, "Volts, DC in use").fill("5")
    offer(home, "Add a use condition").click()
    home.keyboard.type("2")
    expect_number(report(home).locator(".tables"), 25_000)
    expect_number(report(home).locator(".headlines"), 4000)
    offer(home, "Remove use condition 1").click()
    expect_number(report(home).locator(".headlines"), 25_000)


def test_a_nevada_chart_suggests_a_forecast(home):
    control(home, "Distribution").select_option("exponential")
    drop_workbook(
        home,
        ["Month shipped", "Units shipped", "Feb 2025", "Mar 2025", "Apr 2025"],
        ["Jan 2025", 100, 3, 1, 2],
        ["Feb 2025", 100, None, 2, 1],
        ["Mar 2025", 100, None, None, 1],
    )
    offer(home, "How many more will fail?").click()
    control(home, "Time ahead").fill("1")
    offer(home, "Add a future shipment").click()
    control(home, "Units").fill("100")
    enter(home, "From now", "0")
    # 10 returns in 100 + 97 + 96 + 100 + 98 + 100 unit-months, and 290 units left, with 100 more to come.
    expect_number(report(home).locator(".tables"), 390 * 10 / 591)


def test_a_mode_is_designed_out_and_given_its_own_model(home):
    rows = [(100, "F", "seal"), (200, "F", "seal"), (250, "F", "seal"), (300, "F", "gear: worn"), (350, "S", "")]
    control(home, "Distribution").select_option("exponential")
    paste(home, sheet(["Hours", "Status", "Mode"], *rows))
    offer(home, "Which failure mode limits the life?").click()
    control(home, "seal").check()
    expect_figure(home, MEAN, 1200)
    unfold(home, "A model for each mode")
    gear = home.get_by_role("group", name="gear: worn")
    control(gear, "Distribution").select_option("weibull")
    enter(gear, "Known shape", "2")
    expect_figure(home, MEAN, math.sqrt(sum(hours**2 for hours, *_ in rows)) * math.gamma(1.5))


def test_one_sheet_answers_one_question_after_another(home):
    control(home, "Distribution").select_option("exponential")
    paste(home, "Hours\tStatus\tCount\n5\tF\t1\n10\tF\t1\n15\tF\t1\n100000\tS\t9")
    ask(home, "mixture")
    expect_figure(home, "Defective fraction", 0.25)
    ask(home, "kaplan-meier")
    expect_number(report(home).get_by_role("row", name=re.compile("^10 11 1")), 10 / 12)
    ask(home, "remaining")
    enter(home, "Age already reached", "90")
    expect_figure(home, "Mean remaining life", 900_030 / 3)


@pytest.mark.slow
def test_other_methods_are_shown_only_when_asked_for(home):
    control(home, "Example data").select_option("Relays: stopped at the 7th failure of 20")
    expect(report(home)).to_contain_text("20 units: 7 failed, 13 suspended")
    expect(report(home)).not_to_contain_text("AMLE")
    control(home, "Method").select_option(label="MLE, beside approximate MLEs")
    expect(report(home).get_by_role("row", name="AMLE 2")).to_be_visible()
    paste(home, "1\n2\n3\n4\n5\n6\n7")
    expect(report(home)).to_contain_text("7 units: 7 failed")


@pytest.mark.slow
def test_a_comparison_leads_to_the_fit_of_a_model(home):
    ask(home, "comparison")
    unfold(home, "Bounds and more")
    control(home, "Simulated samples").fill("19")
    control(home, "Include three-parameter models").check()
    paste(home, sheet(["Hours"], *([hours] for hours in (415, 690, 845, 1010, 1175, 1290, 1460, 1585, 1770, 2430))))
    report(home).get_by_role("link", name="3-parameter Weibull").first.click()
    expect(figure(home, "Threshold γ")).to_be_visible()
    expect(assumptions(home)).to_contain_text("Estimate the threshold")


def test_a_demonstration_is_planned_with_an_acceleration_factor(home):
    home.get_by_role("link", name="Plan a test").click()
    expect(report(home)).to_contain_text("Test 10 units")  # ln 0.1 / (1.5² ln 0.9) = 9.7
    enter(home, "Acceleration factor", "2")
    expect(report(home)).to_contain_text("Test 3 units")  # ln 0.1 / (3² ln 0.9) = 2.4


@pytest.mark.slow
def test_every_example_is_answered_and_fits_a_narrow_screen(home):
    home.set_viewport_size({"width": 340, "height": 700})
    for name in control(home, "Example data").locator("option").all_inner_texts()[1:]:
        control(home, "Example data").select_option(name)
        expect(report(home).get_by_role("img").first).to_be_visible()
        expect(report(home)).not_to_contain_text("could not be drawn")
        assert home.evaluate("document.documentElement.scrollWidth") <= 340, name


@pytest.mark.slow
def test_each_papers_study_runs_to_its_table_and_plot(home):
    home.get_by_role("link", name="Run a study").click()
    for index in range(5):
        control(home, "Start from").select_option(index=index)
        enter(home, "Replications", str(100 + index))
        expect(home.locator("#result")).to_contain_text(f"{100 + index} replications")
        expect(home.get_by_role("row", name=re.compile("^scale")).first).to_contain_text(re.compile(r"0\.\d+ \("))
    expect(home.locator("#result").get_by_role("img")).not_to_have_js_property("naturalWidth", 0)
    assert saved(home, "as CSV").decode("utf-8-sig").startswith("case,label,")


@pytest.mark.slow
def test_a_case_of_ones_own_is_refused_at_its_field_and_then_warned_of(home):
    ask(home, "study")
    control(home, "Start from").select_option("own")
    unfold(home, "Case: Weibull")
    control(home, "Censoring scheme").select_option("type1")
    control(home, "Time").fill("0.4")
    control(home, "Units on test, n").fill("0")
    unfold(home, "Case: Weibull")
    offer(home, "Start the study").click()
    expect(control(home, "Units on test, n")).to_be_focused()
    expect(control(home, "Units on test, n")).to_have_accessible_error_message(re.compile("^“Units on test, n” must"))
    enter(home, "Units on test, n", "20")
    expect(home.locator("#result")).to_contain_text(re.compile("Case 1, MLE: .*very large errors dominate"))
    means, medians = (home.get_by_role("table", name=name) for name in ("Mean squared error", "Median absolute error"))
    expect(means.get_by_role("row", name=re.compile("^shape"))).to_contain_text("unsettled")
    expect(medians.get_by_role("row", name=re.compile("^shape"))).to_contain_text(re.compile(r"0\.\d+ \("))


ADDED = """
import { life } from "../form/life.js";
const added = [
  { key: "life", route: "estimates", question: "Life?", name: "Life", fields: (form) => form.group("", "Pump", life) },
  {
    key: "own", route: "groups", question: "Own roles?", name: "Own roles", takesFile: true, readsItself: true,
    columns: (form) => form.column("group_column", "Owner's column", { required: true }),
    fields: (form) => form.put("distribution", "exponential"),
  },
];
TOPICS["Analyse data"].push(...added);
ANALYSES.push(...added);
"""


@pytest.mark.slow
def test_an_analysis_is_added_by_listing_it(home):
    def with_added(route):
        real = route.fetch()
        route.fulfill(response=real, body=real.text() + ADDED)

    home.route("**/analyses/index.js", with_added)
    home.reload()
    ask(home, "life")
    pump = home.get_by_role("group", name="Pump")
    control(pump, "Distribution").select_option("exponential")
    paste(home, "Hours,Censor\n100,0\n200,0\n300,1\n400,1", within=pump)
    offer(home, "Failure code: 0").click()
    expect_figure(home, MEAN, 500)
    expect(assumptions(home)).to_contain_text("Pump, Failure code: 0")

    ask(home, "own")
    paste(home, "Hours,Censor,Owner\n100,0,Ann\n300,0,Ann\n700,0,Bo\n900,1,Bo")
    control(home, "Owner's column").fill("Owner")
    home.locator("#result").get_by_role("button", name="Failure code: 0").click()
    expect_number(report(home).get_by_role("row", name="Bo"), 1600)
