import re

from playwright.sync_api import expect


def opened(page, name, view):
    page.get_by_role("link", name=name).click()
    return page.locator(f"#{view}-view")


def test_each_papers_study_runs_to_its_table_and_plot(home):
    view = opened(home, "Run a study", "study")
    papers = view.get_by_label("Start from a paper")
    assert papers.locator("option").count() == 5
    for index in range(5):
        papers.select_option(index=index)
        view.get_by_label("Replications").fill(str(100 + index))
        view.get_by_role("button", name="Start the study").click()
        expect(view).to_contain_text(f"{100 + index} replications")
        expect(view.get_by_role("row", name="scale").first).to_contain_text(re.compile(r"0\.\d+ \("))
    expect(view.get_by_role("img")).not_to_have_js_property("naturalWidth", 0)
    with home.expect_download() as saved:
        view.get_by_role("button", name="as CSV").click()
    assert saved.value.path().read_text("utf-8-sig").startswith("case,label,")


def test_a_study_shows_progress_outlives_a_reload_and_is_cancelled(home, service):
    view = opened(home, "Run a study", "study")
    view.get_by_label("Replications").fill("20000000")
    with home.expect_response("**/v1/simulations") as started:
        view.get_by_role("button", name="Start the study").click()
    job = started.value.json()["id"]
    expect(view.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"0\.\d"))
    home.reload()
    view.get_by_role("button", name="Cancel").click()
    expect(view).to_contain_text("The study was cancelled.")
    assert service.client.get(f"/v1/jobs/{job}").json()["status"] == "cancelled"


def test_a_fault_in_the_cases_opens_them(home):
    view = opened(home, "Run a study", "study")
    view.get_by_text("The cases", exact=True).click()
    view.get_by_label("Cases, as JSON").fill('[{"distribution": "weibull", "truth": {"scale": 1, "shape": 2}}]')
    view.get_by_text("The cases", exact=True).click()
    view.get_by_role("button", name="Start the study").click()
    expect(view.get_by_label("Cases, as JSON")).to_be_focused()
    expect(view.locator(".error")).to_contain_text("scheme")


def test_a_plan_is_refused_at_its_limit_and_then_found(home):
    opened(home, "Plan a test", "plan")
    view = opened(home, "Progressive removals", "removals")
    view.get_by_label("Distribution").select_option("exponential")
    view.get_by_label("Most precise for").select_option("quantile_variance")
    for label, text in {"guess at scale": "600", "Units on test": "6", "Failures, m": "2", "Limit": "200"}.items():
        view.get_by_label(label).fill(text)
    view.get_by_role("button", name="Find the best plan").click()
    expect(view.get_by_label("Limit")).to_have_accessible_error_message(re.compile("No scheme is expected to end"))
    view.get_by_label("Limit").fill("")
    view.get_by_role("button", name="Find the best plan").click()
    # Plain Type-II is expected to last 600 / 6 + 600 / 5.
    expect(view.locator(".headlines")).to_contain_text("plain Type-II: 220")
    expect(view.get_by_role("region", name="simulated tests")).to_contain_text("B10")
    expect(view.get_by_role("img")).not_to_have_js_property("naturalWidth", 0)


def test_a_study_warns_of_an_unsettled_mse_and_shows_the_medians(home):
    view = opened(home, "Run a study", "study")
    view.get_by_text("The cases", exact=True).click()
    view.get_by_label("Cases, as JSON").fill(
        '[{"distribution": "weibull", "truth": {"scale": 1, "shape": 2}, "methods": ["mle"],'
        ' "scheme": {"type": "type1", "n": 20, "time": 0.4}}]'
    )
    view.get_by_role("button", name="Start the study").click()
    expect(view).to_contain_text("Case 0, MLE: A few replications with very large errors dominate")
    means, medians = (view.get_by_role("table", name=name) for name in ("Mean squared error", "Median absolute error"))
    expect(means.get_by_role("row", name="shape")).to_contain_text("unsettled")
    expect(medians.get_by_role("row", name="shape")).to_contain_text(re.compile(r"0\.\d+ \("))
