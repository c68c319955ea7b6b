import pytest
from playwright.sync_api import expect

from tests.support.probe import probed
from tests.support.servers import PATIENCE_SECONDS


@pytest.mark.slow
def test_docs_sends_an_example_with_a_key_and_needs_no_other_host(page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    with probed(api_keys="a-key") as client:
        page.goto(f"{client.base_url}/docs")
        page.get_by_role("button", name="Authorize", exact=True).click()
        page.locator(".modal-ux input").fill("a-key")
        page.locator(".modal-ux .authorize").click()
        page.locator(".modal-ux .btn-done").click()
        page.get_by_text("Fit a distribution to a life test", exact=True).click()
        page.locator(".opblock-section-request-body .examples-select select").select_option(label="Type-II")
        expect(page.locator("textarea")).to_contain_text('"type2"', timeout=PATIENCE_SECONDS * 1000)
        with page.expect_response("**/v1/estimates*") as sent:
            page.get_by_role("button", name="Execute").click()
        assert sent.value.json()["sample"]["right_censored"] == 4
    assert all(url.startswith((str(client.base_url), "data:")) for url in requested)
