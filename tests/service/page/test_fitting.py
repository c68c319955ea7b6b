import json
import re
import shlex

import openpyxl
import pytest
from playwright.sync_api import expect

from estimators.analyses.estimate.examples import ESTIMATES
from tests.support.probe import probed

# 1,000 hours on test and two failures: the exponential's mean life is 500, and its B10 is 52.68.
TEST = "Hours\tStatus\n100\tF\n200\tF\n300\tS\n400\tS"
CODED = "Hours,Censor\n100,0\n200,0\n300,0\n400,1\n"


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.get_by_label("Paste from a spreadsheet").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.press("ControlOrMeta+v")


def control(page, label):
    return page.locator("#fit-view").get_by_label(label, exact=True)


def enter(page, label, text):
    control(page, label).fill(text)
    control(page, label).press("Enter")


def figure(page, name):
    return page.locator("#estimate .headlines > div").filter(has=page.get_by_text(name, exact=True))


def expect_plot(page, name="Probability plot"):
    expect(page.get_by_role("img", name=name)).not_to_have_js_property("naturalWidth", 0)


def test_pasted_data_give_b10_with_bounds_and_the_plots(home):
    control(home, "Distribution").select_option("exponential")
    paste(home, TEST)
    expect(home.locator("#reading")).to_contain_text("4 units: 2 failed, 2 suspended")
    expect(figure(home, "B10")).to_contain_text(re.compile(r"52\.68.*95% bounds: [\d.]+ to [\d.]+"))
    expect(home.locator("#estimate .warning").first).to_contain_text("2 of the units failed")
    expect_plot(home)
    for name in ("Reliability", "Hazard"):
        home.get_by_role("button", name=name, exact=True).click()
        expect_plot(home, name)
    with home.expect_download() as saved:
        home.get_by_role("button", name="Save as PNG").click()
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")


def test_a_workbook_is_chosen_and_a_file_is_dropped(home, tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["Hours", "Status"], [10, "F"], [25, "F"], [30, "S"]):
        workbook.active.append(row)
    workbook.save(tmp_path / "test.xlsx")
    with home.expect_file_chooser() as chooser:
        home.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files(tmp_path / "test.xlsx")
    expect(home.locator("#estimate")).to_contain_text("3 units: 2 failed, 1 suspended")
    carry = "text => { const t = new DataTransfer(); t.items.add(new File([text], 'a.txt')); return t; }"
    home.dispatch_event("#data-text", "drop", {"dataTransfer": home.evaluate_handle(carry, TEST)})
    expect(home.locator("#estimate")).to_contain_text("4 units: 2 failed, 2 suspended")


def test_an_ambiguous_file_is_answered_and_the_answer_is_not_kept_for_the_next(home):
    paste(home, CODED)
    expect(home.get_by_role("alert").filter(has_text="leaves a question open")).to_contain_text("“Failure code”")
    enter(home, "Failure code", "0")
    expect(home.locator("#estimate")).to_contain_text("4 units: 3 failed, 1 suspended")
    paste(home, CODED.replace("100", "150"))
    expect(control(home, "Failure code")).to_have_attribute("aria-invalid", "true")
    expect(figure(home, "B10")).to_be_hidden()


def test_an_examples_scheme_does_not_stay_for_the_users_own_data(home):
    control(home, "Example data").select_option("Relays: stopped at the 7th failure of 20")
    expect(home.locator("#estimate")).to_contain_text("20 units: 7 failed, 13 suspended")
    paste(home, "1\n2\n3\n4\n5\n6\n7")
    expect(home.locator("#estimate")).to_contain_text("7 units: 7 failed")


def test_every_example_is_fitted_and_fits_a_narrow_screen(home):
    home.set_viewport_size({"width": 340, "height": 700})
    for name in control(home, "Example data").locator("option").all_inner_texts()[1:]:
        control(home, "Example data").select_option(name)
        expect(figure(home, "B10")).to_contain_text("%")
        expect_plot(home)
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
        with home.expect_request(lambda sent, wanted=wanted: (sent.post_data_json or {}).get("scheme") == wanted):
            home.keyboard.press("Enter")


def test_an_unfinished_scheme_is_an_error_only_once_it_is_submitted(home):
    paste(home, "112\n187")
    control(home, "Censoring scheme").select_option("type2")
    expect(home.locator("#estimate")).to_contain_text("How was the test run?")
    expect(home.locator(".error")).to_have_count(0)
    home.get_by_role("button", name="Fit", exact=True).click()
    expect(control(home, "Units on test, n")).to_have_accessible_error_message(re.compile("required"))


def test_a_comparison_leads_to_a_fit(home):
    paste(home, TEST)
    expect(figure(home, "B10")).to_be_visible()
    home.get_by_role("button", name="Compare all").click()
    # AICc = 2 + 4 / 2 − 2 × (−2 ln 500 − 2)
    expect(home.locator("#comparison tr", has_text="Exponential").first).to_contain_text("32.86")
    home.get_by_role("button", name="Exponential", exact=True).click()
    expect(figure(home, "Mean life").locator("strong")).to_have_text("500")


def test_the_curl_command_repeats_the_request(home, service):
    paste(home, TEST)
    home.get_by_text("This request as curl").click()
    home.get_by_role("button", name="Copy").click()
    expect(home.get_by_role("status")).to_have_text("Copied.")
    program, url, *_, body = shlex.split(home.evaluate("navigator.clipboard.readText()"))
    assert (program, url) == ("curl", f"{service.url}/v1/estimates")
    b10 = service.client.post(url, json=json.loads(body)).json()["estimates"]["mle"]["quantiles"][0]["value"]
    expect(figure(home, "B10").locator("strong")).to_have_text(f"{b10:.4g}")


def test_a_heading_stays_text(home):
    paste(home, TEST.replace("Hours", "<img src=x> hours"))
    expect(home.locator("#reading")).to_contain_text('"<img src=x> hours"')
    expect(home.locator("#reading img")).to_have_count(0)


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
    expect(home.locator("#estimate h2")).to_have_text("Normal fit")
    tab_to(home.get_by_role("button", name="Hazard", exact=True))
    home.keyboard.press("Enter")
    expect_plot(home, "Hazard of the Normal fit")


def test_a_key_is_asked_for_and_sent_but_never_shown(page):
    with probed(api_keys="a-key") as client:
        page.goto(str(client.base_url))
        for key, complaint in (("wrong", "needs a key"), ("a-key", "not known")):
            expect(page.locator("#key-problem")).to_contain_text(complaint)
            page.get_by_label("Your API key").fill(key)
            page.keyboard.press("Enter")
        paste(page, TEST)
        expect_plot(page)
        command = page.locator("#estimate pre").text_content()
    assert "Bearer $API_KEY" in command
    assert "a-key" not in command


def test_the_policy_allows_no_inline_code_and_no_other_host(service):
    policy = service.client.get("/").headers["content-security-policy"]
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources == {"'none'", "'self'", "blob:", "'script'"}
