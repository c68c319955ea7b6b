"""Answers belong to a data set: they survive an edit, do not pass to another, and stand beside the result.

The exponential's mean life is a closed form: the time on test over the failures.
"""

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
    offer,
    paste,
    report,
    saved,
    sheet,
    unfold,
)
from tests.support.probe import probed

TEST = sheet(["Hours", "Status"], [100, "F"], [200, "F"], [300, "S"], [400, "S"])
CODED = "Hours,Censor\n100,0\n200,0\n300,0\n400,1"
OWNED = sheet(["Hours", "Status", "Owner"], [100, "F", "Ann"], [300, "F", "Ann"], [700, "F", "Bo"], [900, "F", "Bo"])
OVENS = sheet(["Hours", "Status", "Oven (°C)"], [900, "S", 85], [900, "S", 85], [200, "F", 125], [400, "F", 125])


def exponential(page, text):
    control(page, "Distribution").select_option("exponential")
    paste(page, text)


def add_row(page, row):
    page.evaluate("text => navigator.clipboard.writeText(text)", f"\n{row}")
    page.locator("#data-text").press("ControlOrMeta+End")
    page.keyboard.press("ControlOrMeta+v")


@pytest.mark.slow
def test_a_new_sheet_is_asked_about_as_in_a_fresh_tab(home):
    def request_for_groups(tab):
        paste(tab, OWNED.replace("Owner", "Supplier"))
        with tab.expect_request("**/v1/groups/file*") as sent:
            offer(tab, "Which group lasts longest?").click()
        return sent.value.url

    paste(home, "100\n200\n350")
    control(home, "Censoring scheme").select_option("type2")
    control(home, "Units on test, n").fill("9")
    for section, label, text in ("Known parameters", "Known shape", "8"), ("Title", "Title of the report", "Old"):
        unfold(home, section)
        control(home, label).fill(text)
        unfold(home, section)
    expect(assumptions(home)).to_contain_text(re.compile("Type-II.*n: 9.*Known shape: 8.*Title of the report: Old"))
    after_other_data = request_for_groups(home)
    expect(assumptions(home)).not_to_contain_text("Known shape")

    fresh = home.context.new_page()
    fresh.goto(home.url.split("#")[0])
    assert request_for_groups(fresh) == after_other_data


@pytest.mark.slow
def test_a_held_energy_and_shipments_stay_with_their_own_data(home):
    exponential(home, OVENS)
    ask(home, "regression")
    control(home, "Oven (°C) in use").fill("55")
    unfold(home, "Activation energy")
    control(home, "Known activation energy of Oven (°C) (eV)").fill("0.7")
    ask(home, "forecast")
    offer(home, "Add a future shipment").click()
    home.keyboard.type("400")
    expect(assumptions(home)).to_contain_text("Future shipment, Units: 400")

    paste(home, OVENS.replace("00\t", "50\t"))
    expect(assumptions(home)).not_to_contain_text("shipment")
    ask(home, "regression")
    expect(control(home, "Known activation energy of Oven (°C) (eV)")).to_have_value("")
    offer(home, "Use them here too").click()
    expect(assumptions(home)).to_contain_text("(eV): 0.7")


def test_a_code_survives_one_more_row_but_is_asked_again_of_another_sheet(home):
    exponential(home, CODED)
    offer(home, "Failure code: 0").click()
    expect_figure(home, MEAN, 1000 / 3)
    add_row(home, "500,0")
    expect_figure(home, MEAN, 1500 / 4)
    paste(home, f"{CODED}\n500,0\n600,0")  # the whole sheet, copied again
    expect_figure(home, MEAN, 2100 / 5)
    expect(assumptions(home)).to_contain_text("Failure code: 0")
    paste(home, CODED.replace("00,", "50,"))
    expect(control(home, "Failure code")).to_have_attribute("aria-invalid", "true")
    expect(report(home)).to_be_hidden()


@pytest.mark.slow
def test_a_group_column_survives_one_more_row(home):
    exponential(home, OWNED)
    ask(home, "groups")
    control(home, "Owner").check()
    expect(report(home)).to_contain_text("Ann")
    add_row(home, "1400\tF\tBo")
    expect_number(report(home).get_by_role("row", name="Bo"), 1000)


@pytest.mark.slow
def test_a_row_that_is_left_out_stays_the_same_row(home):
    exponential(home, TEST)
    unfold(home, "Reading options")
    control(home, "Ignore row").fill("5")
    expect_figure(home, MEAN, 600 / 2)
    home.locator("#data-text").press("ControlOrMeta+Home")
    home.keyboard.press("End")
    home.keyboard.type("\n60\tF")
    expect_figure(home, MEAN, 660 / 3)


@pytest.mark.slow
def test_the_one_field_for_the_unit_converts_the_data_and_the_times_typed(home):
    exponential(home, TEST)
    control(home, "R(t) at times").fill("480")
    expect(assumptions(home)).to_contain_text("480 hours")
    control(home, "Unit of time").fill("days")
    expect_figure(home, MEAN, 500 / 24)
    expect(assumptions(home)).to_contain_text("R(t) at times: 20 days")
    control(home, "Unit of time").fill("cycles")
    expect(control(home, "Unit of time")).to_have_accessible_error_message(re.compile("in hours, which cannot"))
    expect(report(home)).to_be_hidden()


def test_one_click_after_typing_saves_what_was_typed(home):
    exponential(home, TEST)
    expect_figure(home, MEAN, 500)
    unfold(home, "Title")
    control(home, "Title of the report").press_sequentially("A & <b>")
    assert "A &amp; &lt;b&gt;" in saved(home, "Save the report").decode()
    control(home, "R(t) at times").press_sequentially("777")
    table = saved(home, "Save as CSV").decode()
    assert "reliability,,777" in table
    assert "quantile,0.5," in table  # as the report shows


@pytest.mark.slow
def test_a_stray_key_loses_nothing(home):
    control(home, "Distribution").select_option("exponential")
    drop_workbook(home, ["Hours", "Status"], [100, "F"], [200, "F"], [300, "S"], [400, "S"])
    expect_figure(home, MEAN, 500)
    home.locator("#data-text").press("Space")
    expect(report(home)).to_contain_text("test.xlsx")
    for _ in range(2):
        control(home, "Example data").press("ArrowDown")
    expect(control(home, "Distribution")).to_have_value("lognormal")
    offer(home, "Back to test.xlsx").click()
    expect_figure(home, MEAN, 500)
    home.locator("#data-text").press("x")
    offer(home, "Back to test.xlsx").click()
    home.reload()
    expect_figure(home, MEAN, 500)


@pytest.mark.slow
def test_a_reload_shows_the_inputs_of_the_plan_beside_it(home):
    ask(home, "removals")
    control(home, "Distribution").select_option("exponential")
    for label, text in {"Your guess at scale": "600", "Units on test, n": "6", "Failures, m": "2"}.items():
        control(home, label).fill(text)
    enter(home, "Limit on the expected duration", "200")
    expect(control(home, "Limit on the expected duration")).to_have_accessible_error_message(re.compile("No scheme"))
    enter(home, "Limit on the expected duration", "400")
    expect(home.locator("#result")).to_contain_text("the best that is expected to end by 400")
    home.reload()
    expect(home.locator(".headlines")).to_contain_text("plain Type-II: 220")  # 600 / 6 + 600 / 5
    expect(control(home, "Your guess at scale")).to_have_value("600")


@pytest.mark.slow
def test_jobs_are_found_and_cancelled_from_another_tab(home, service):
    ask(home, "study")
    jobs = []
    for replications in "20000001", "20000002":
        with home.expect_response("**/v1/simulations") as started:
            enter(home, "Replications", replications)
        jobs.append(started.value.json()["id"])
        expect(home).to_have_url(re.compile(f"#study/{jobs[-1]}$"))
    other = home.context.new_page()
    home.close()
    other.goto(f"{service.url}/#jobs")
    other.get_by_role("row", name=jobs[1][:6]).get_by_role("button", name="Cancel").click()
    other.get_by_role("link", name=jobs[0][:6]).click()
    expect(control(other, "Replications")).to_have_value("20000001")
    other.get_by_role("button", name="Cancel").click()
    expect(other.locator("#result")).to_contain_text("The study was cancelled.")
    assert [service.client.get(f"/v1/jobs/{job}").json()["status"] for job in jobs] == ["cancelled"] * 2


def test_a_study_names_the_case_that_was_run_and_keeps_its_inputs(home):
    ask(home, "study")
    control(home, "Replications").fill("100")
    unfold(home, "Case 1")
    removals = control(home, "Removals").first
    removals.fill("4, 5*0")
    removals.press("Enter")
    means = home.get_by_role("table", name="Mean squared error")
    expect(means.locator(".band").first).to_contain_text("removals = 4, 5*0")
    home.reload()
    expect(means.locator(".band").first).to_contain_text("removals = 4, 5*0")
    expect(removals).to_have_value("4, 5*0")
    expect(home.get_by_text("The form has changed")).to_be_hidden()
    control(home, "Replications").fill("200")
    expect(home.get_by_text("The form has changed")).to_be_visible()


@pytest.mark.slow
def test_a_percentage_is_judged_in_percent(home):
    home.get_by_role("link", name="Plan a test").click()
    control(home, "Assumed distribution").select_option("")
    enter(home, "Confidence (%)", "0.9")
    expect(control(home, "Confidence (%)")).to_have_accessible_error_message(re.compile("from 50 to 99.9999"))
    offer(home, "Use 90%").click()
    enter(home, "Reliability (%)", "0.95")
    expect(control(home, "Reliability (%)")).to_have_accessible_error_message(re.compile("Do you mean 95%"))
    offer(home, "Keep 0.95").click()
    expect(report(home)).to_contain_text("Test 1 unit")
    enter(home, "Reliability (%)", "95")
    expect(report(home)).to_contain_text("Test 45 units")  # ln 0.1 / ln 0.95 = 44.9


@pytest.mark.slow
def test_a_message_names_a_field_or_an_analysis_and_leads_to_it(home):
    result = home.locator("#result")
    paste(home, "Hours\n100\n100")
    result.get_by_role("link", name="“Known parameters”").first.click()
    expect(control(home, "Known shape")).to_be_focused()

    paste(home, OVENS)
    control(home, "Distribution").select_option("exponential")
    report(home).get_by_role("link", name="“Accelerated life test”").first.click()
    control(home, "Oven (°C) in use").fill("55")
    result.get_by_role("link", name="“Known activation energy of Oven (°C) (eV)”").first.click()
    expect(result).not_to_contain_text("VALUE")
    expect(control(home, "Known activation energy of Oven (°C) (eV)")).to_be_focused()


@pytest.mark.slow
def test_analyse_goes_on_once_the_network_is_back(home):
    home.route("**/v1/datasets*", lambda route: route.abort())
    exponential(home, TEST)
    expect(home.locator(".reading")).to_contain_text("did not answer")
    home.unroute("**/v1/datasets*")
    offer(home, "Analyse").click()
    expect_figure(home, MEAN, 500)


@pytest.mark.slow
def test_the_right_key_after_a_wrong_one_goes_on_and_is_never_shown(page):
    def use_key(key):
        page.get_by_label("Your API key").fill(key)
        page.keyboard.press("Enter")

    with probed(api_keys="a-key") as client:
        page.goto(str(client.base_url))
        expect(page.locator("#key-problem")).to_contain_text("needs a key")
        use_key("a-key")
        control(page, "Distribution").select_option("exponential")
        page.get_by_role("button", name="API key").click()
        use_key("wrong")
        paste(page, TEST)
        expect(page.locator("#key-problem")).to_contain_text("not known")
        use_key("a-key")
        expect_figure(page, MEAN, 500)
        command = page.locator("#result pre").text_content()
    assert "Bearer $API_KEY" in command
    assert "a-key" not in command
