"""The data box and the fields."""

import json
import re
import subprocess
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from estimators.analyses.estimate.schema import ESTIMATES
from tests.support.page import (
    MEAN,
    ask,
    assumptions,
    control,
    enter,
    expect_figure,
    expect_plot,
    figure,
    offer,
    paste,
    report,
    saved,
    unfold,
)

# 1,000 hours on test and two failures: the exponential's mean life is 500, and its B10 is 52.68.
TEST = "Hours\tStatus\n100\tF\n200\tF\n300\tS\n400\tS"


@pytest.mark.slow
def test_the_keyboard_alone_types_rows_and_reaches_the_plots(home):
    def tab_to(target):
        for _ in range(40):
            home.keyboard.press("Tab")
            if target.evaluate("node => node === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    tab_to(home.locator("#data-text"))
    for row in TEST.split("\n"):
        first, second = row.split("\t")
        home.keyboard.type(first)
        home.keyboard.press("Tab")
        home.keyboard.type(f"{second}\n")
    tab_to(control(home, "Distribution"))
    home.keyboard.type("Exp")
    expect_figure(home, "B10", 52.68)
    expect(control(home, "Distribution")).to_be_focused()
    tab_to(home.get_by_text("Plots as pictures"))
    home.keyboard.press("Enter")
    tab_to(home.get_by_role("button", name="Hazard", exact=True))
    home.keyboard.press("Enter")
    expect_plot(home, "Hazard")
    assert saved(home, "Save as PNG").startswith(b"\x89PNG")


def test_a_bad_row_of_a_chosen_file_is_numbered_reached_and_mended(home, tmp_path):
    rows = [f"{hours},F" for hours in range(1, 60)]
    rows[39] = "4o,F"
    (tmp_path / "rig.csv").write_text("Hours,Status\r\n" + "\r\n".join(rows))
    control(home, "Distribution").select_option("exponential")
    with home.expect_file_chooser() as chooser:
        offer(home, "Choose a file").click()
    chooser.value.set_files(tmp_path / "rig.csv")
    offer(home, "Go to row 41").click()
    expect(home.locator(".numbers")).to_contain_text("41")
    home.keyboard.type("40,F")
    expect_figure(home, MEAN, 30)
    expect(report(home)).to_contain_text("rig.csv")


def test_a_refusal_offers_its_remedies_and_a_reload_keeps_the_answer(home):
    control(home, "Distribution").select_option("exponential")
    paste(home, "Installed,Failed\n01/02/2024,01/03/2024\n01/02/2024,01/05/2024")
    expect(home.locator(".reading")).to_contain_text("“Date order")
    expect(home.locator(".reading")).not_to_contain_text("date_order")
    offer(home, "Date order: Day first").press("Enter")
    expect_figure(home, MEAN, (29 + 90) / 2)
    expect(home.locator("#data-card :focus")).to_have_count(1)
    home.reload()
    expect_figure(home, MEAN, (29 + 90) / 2)


@pytest.mark.slow
def test_an_error_stands_at_its_field_until_it_is_mended(home):
    paste(home, TEST)
    unfold(home, "Known parameters")
    for label, text, message, mended in [
        ("R(t) at times", "1,500", "no thousands separator", "100,250"),
        ("B-lives (% failed)", "120", "between 0 and 100", "1,5,10"),
        ("Known shape", "-2", "shape must be positive", "1"),
    ]:
        enter(home, label, text)
        expect(control(home, label)).to_have_accessible_error_message(re.compile(message))
        expect(control(home, label)).to_be_focused()
        expect(report(home)).to_be_hidden()
        control(home, label).fill(mended)
    expect_figure(home, MEAN, 500)
    expect(assumptions(home)).to_contain_text(re.compile("1, 5, 10.*100, 250 hours"))
    expect(home.locator("[aria-invalid=true]")).to_have_count(0)


@pytest.mark.slow
def test_a_refusal_names_a_field_by_its_label(home):
    paste(home, TEST)
    ask(home, "forecast")
    offer(home, "Analyse").click()
    expect(control(home, "Time ahead")).to_have_accessible_error_message(re.compile("required"))
    enter(home, "Time ahead", "-1")
    expect(control(home, "Time ahead")).to_have_accessible_error_message(re.compile("^“Time ahead” must be"))


def scheme_of(sent):
    url = urlsplit(sent.url)
    if url.path.endswith("/file"):
        return json.loads(parse_qs(url.query).get("scheme", ["null"])[0])
    return sent.post_data_json.get("scheme") if url.path.endswith("/nonparametric") else None


@pytest.mark.slow
def test_every_scheme_can_be_entered(home):
    ask(home, "kaplan-meier")
    paste(home, "112\n187")
    schemes_sent = []
    home.on("request", lambda sent: schemes_sent.append(scheme_of(sent)))
    for request in (request for request in ESTIMATES.values() if "scheme" in request):
        scheme = dict(request["scheme"])
        control(home, "Censoring scheme").select_option(scheme.pop("type"))
        values = {name: str(value).strip("[]") for name, value in scheme.items()}
        values |= {"one": str(request["data"].get("unrecorded")), "group": values.get("group_size")}
        for field in home.locator("#model-fields > .fields > .field > input").all():
            last_word = field.evaluate("node => node.labels[0].textContent").split()[-1].lower()
            field.fill(values.get(last_word, ""))
        wanted = request["scheme"] | ({"removals": values["removals"]} if "removals" in scheme else {})
        home.keyboard.press("Enter")
        if wanted not in schemes_sent:  # a pause in the typing may have sent it already
            home.wait_for_event("request", lambda sent, wanted=wanted: scheme_of(sent) == wanted)


def test_the_curl_command_repeats_the_request_and_a_heading_stays_text(home):
    control(home, "Distribution").select_option("exponential")
    paste(home, TEST.replace("Hours", "<img src=x> rig's hours"))
    expect(report(home)).to_contain_text('"<img src=x> rig\'s hours"')
    expect(home.locator("main img")).to_have_count(0)
    expect(figure(home, "B10").locator("b")).to_have_css("color", "rgb(11, 98, 164)")  # the report's style applies
    unfold(home, "This request as curl")
    home.get_by_role("button", name="Copy").click()
    expect(home.get_by_role("status")).to_have_text("Copied.")
    command = f"{home.evaluate('navigator.clipboard.readText()')} --noproxy '*'"
    reply = json.loads(subprocess.run(["bash", "-c", command], capture_output=True, check=True).stdout)
    assert reply["estimates"]["mle"]["mean"]["value"] == pytest.approx(500)


def test_the_policy_allows_no_inline_code_and_no_other_host(service):
    policy = service.client.get("/").headers["content-security-policy"]
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources == {"'none'", "'self'", "blob:", "'script'", "report"}
