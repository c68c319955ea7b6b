import json
import re
import shlex
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest
from playwright.sync_api import expect

from estimators.analyses.estimate.schema import ESTIMATES
from tests.support.page import control, drop, enter, expect_plot, figure, paste, report, saved
from tests.support.probe import probed

# 1,000 hours on test and two failures: the exponential's mean life is 500, and its B10 is 52.68.
TEST = "Hours\tStatus\n100\tF\n200\tF\n300\tS\n400\tS"
CODED = "Hours,Censor\n100,0\n200,0\n300,0\n400,1\n"


def test_pasted_data_give_b10_with_bounds_and_the_plots(home):
    control(home, "Distribution").select_option("exponential")
    paste(home, TEST)
    expect(home.locator("#reading")).to_contain_text("4 units: 2 failed, 2 suspended")
    expect(figure(home, "B10")).to_contain_text(re.compile(r"52\.680 hours\s+95%: [\d.]+ to [\d.]+"))
    expect(report(home).locator(".warnings")).to_contain_text("2 of the units failed")
    expect(report(home).get_by_role("img", name="probability plot")).to_be_visible()
    home.get_by_text("Plots as pictures").click()
    for name in ("Probability", "Reliability", "Hazard", "Density"):
        home.get_by_role("button", name=name, exact=True).click()
        expect_plot(home, name)
    assert saved(home, "Save as PNG").startswith(b"\x89PNG")


def test_a_workbook_is_chosen_and_a_file_is_dropped(home, tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["Hours", "Status"], [10, "F"], [25, "F"], [30, "S"]):
        workbook.active.append(row)
    workbook.save(tmp_path / "test.xlsx")
    with home.expect_file_chooser() as chooser:
        home.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files(tmp_path / "test.xlsx")
    expect(report(home)).to_contain_text("3 units: 2 failed, 1 suspended")
    drop(home, TEST.encode())
    expect(report(home)).to_contain_text("4 units: 2 failed, 2 suspended")


def test_an_ambiguous_file_is_answered_and_the_answer_is_not_kept_for_the_next(home):
    paste(home, CODED)
    expect(home.get_by_role("alert").filter(has_text="leaves a question open")).to_contain_text("“Failure code”")
    enter(home, "Failure code", "0")
    expect(report(home)).to_contain_text("4 units: 3 failed, 1 suspended")
    paste(home, CODED.replace("100", "150"))
    expect(control(home, "Failure code")).to_have_attribute("aria-invalid", "true")
    expect(figure(home, "B10")).to_be_hidden()


def test_an_examples_scheme_does_not_stay_for_the_users_own_data(home):
    control(home, "Example data").select_option("Relays: stopped at the 7th failure of 20")
    expect(report(home)).to_contain_text("20 units: 7 failed, 13 suspended")
    paste(home, "1\n2\n3\n4\n5\n6\n7")
    expect(report(home)).to_contain_text("7 units: 7 failed")


def test_every_example_is_fitted_and_fits_a_narrow_screen(home):
    home.set_viewport_size({"width": 340, "height": 700})
    for name in control(home, "Example data").locator("option").all_inner_texts()[1:]:
        control(home, "Example data").select_option(name)
        expect(report(home).get_by_role("img").first).to_be_visible()
        expect(report(home)).not_to_contain_text("could not be drawn")
        assert home.evaluate("document.documentElement.scrollWidth") <= 340, name


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("R(t) at times", "1,500", "no thousands separator"),
        ("B-lives (% failed)", "120", "between 0 and 100"),
        ("Known shape", "-2", "shape must be positive"),
    ],
)
def test_an_error_stands_at_its_field_until_it_is_mended(home, label, text, message):
    paste(home, TEST)
    expect(figure(home, "B10")).to_be_visible()
    home.get_by_text("Known parameters").click()
    enter(home, label, text)
    expect(control(home, label)).to_have_accessible_error_message(re.compile(message))
    expect(figure(home, "B10")).to_be_hidden()
    enter(home, label, "10")
    expect(figure(home, "B10")).to_be_visible()
    expect(home.locator(".error")).to_have_count(0)


def scheme_of(sent):
    url = urlsplit(sent.url)
    if url.path.endswith("/file"):
        return json.loads(parse_qs(url.query).get("scheme", ["null"])[0])
    return sent.post_data_json.get("scheme") if url.path.endswith("/estimates") else None


def test_every_scheme_can_be_entered(home):
    paste(home, "112\n187")
    expect(figure(home, "B10")).to_be_visible()
    for request in (request for request in ESTIMATES.values() if "scheme" in request):
        scheme = dict(request["scheme"])
        control(home, "Censoring scheme").select_option(scheme.pop("type"))
        values = {f"/scheme/{name}": value for name, value in scheme.items()}
        values |= {"/data/unrecorded": 1} if "unrecorded" in request["data"] else {}
        for name, value in values.items():
            home.locator(f"#fit-view [name='{name}']").fill(str(value).strip("[]"))
        wanted = request["scheme"] | ({"removals": "2"} if "times" in scheme else {})
        with home.expect_request(lambda sent, wanted=wanted: scheme_of(sent) == wanted):
            home.keyboard.press("Enter")


def test_an_unfinished_scheme_is_an_error_only_once_it_is_submitted(home):
    paste(home, "112\n187")
    control(home, "Censoring scheme").select_option("type2")
    expect(home.locator("#estimate")).to_contain_text("How was the test run?")
    expect(home.locator(".error")).to_have_count(0)
    home.get_by_role("button", name="Analyse", exact=True).click()
    expect(control(home, "Units on test, n")).to_have_accessible_error_message(re.compile("required"))


def test_a_comparison_leads_to_a_fit(home):
    paste(home, TEST)
    expect(figure(home, "B10")).to_be_visible()
    home.get_by_role("button", name="Compare all").click()
    # AICc = 2 + 4 / 2 − 2 × (−2 ln 500 − 2)
    expect(home.locator("#comparison tr", has_text="Exponential").first).to_contain_text("32.86")
    expect(home.locator("#comparison tr", has_text="Exponential").first).to_contain_text("52.680")
    expect(home.get_by_role("columnheader", name="B10 (hours)")).to_be_visible()
    home.get_by_role("button", name="Exponential", exact=True).click()
    expect(figure(home, "Mean life (MTTF)").locator("b")).to_have_text("500.00")


def test_the_curl_command_repeats_the_request(home, service):
    paste(home, TEST)
    home.get_by_text("This request as curl").click()
    home.get_by_role("button", name="Copy").click()
    expect(home.get_by_role("status")).to_have_text("Copied.")
    program, url, *_, body = shlex.split(home.evaluate("navigator.clipboard.readText()"))
    assert (program, url) == ("curl", f"{service.url}/v1/estimates")
    b10 = service.client.post(url, json=json.loads(body)).json()["estimates"]["mle"]["quantiles"][0]["value"]
    expect(figure(home, "B10").locator("b")).to_have_text(f"{b10:#.5g}")


def test_a_heading_stays_text(home):
    paste(home, TEST.replace("Hours", "<img src=x> hours"))
    expect(home.locator("#reading")).to_contain_text('"<img src=x> hours"')
    expect(report(home)).to_contain_text('"<img src=x> hours"')
    expect(home.locator("main img")).to_have_count(0)


def test_the_keyboard_alone_reaches_the_plots(home):
    def tab_to(target):
        for _ in range(30):
            home.keyboard.press("Tab")
            if target.evaluate("node => node === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    tab_to(home.locator("#data-text"))
    home.keyboard.type("100\n200\n350")
    tab_to(control(home, "Distribution"))
    home.keyboard.type("Normal")
    expect(report(home).locator("h1")).to_have_text("Normal analysis")
    tab_to(home.get_by_text("Plots as pictures"))
    home.keyboard.press("Enter")
    tab_to(home.get_by_role("button", name="Hazard", exact=True))
    home.keyboard.press("Enter")
    expect_plot(home, "Hazard")


def test_a_key_is_asked_for_and_sent_but_never_shown(page):
    with probed(api_keys="a-key") as client:
        page.goto(str(client.base_url))
        for key, complaint in (("wrong", "needs a key"), ("a-key", "not known")):
            expect(page.locator("#key-problem")).to_contain_text(complaint)
            page.get_by_label("Your API key").fill(key)
            page.keyboard.press("Enter")
        paste(page, TEST)
        page.get_by_text("Plots as pictures").click()
        expect_plot(page)
        command = page.locator("#estimate pre").text_content()
    assert "Bearer $API_KEY" in command
    assert "a-key" not in command


def test_the_policy_allows_no_inline_code_and_no_other_host(service):
    policy = service.client.get("/").headers["content-security-policy"]
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources == {"'none'", "'self'", "blob:", "'script'", "report"}
