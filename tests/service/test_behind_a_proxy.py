"""The service under a path prefix, behind nginx as docs/deployment.md sets it up."""

import re

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.nginx import Nginx
from tests.support.page import expect_plot, saved
from tests.support.servers import PATIENCE_SECONDS, ROOT, serving, wait_for
from tests.support.studies import SIMULATIONS, SMALL

PREFIX = "/tools/lifetest"
KEY = {"Authorization": "Bearer a-key"}
ESTIMATE = {"distribution": "exponential", "data": {"failures": [1, 2, 6]}}


@pytest.fixture(scope="module")
def behind(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("behind"), root_path=PREFIX, api_keys="a-key", workers=1) as service:
        yield service


@pytest.fixture
def proxy(behind, tmp_path, request):
    """The manual's strips the prefix. Without the last slash of `proxy_pass`, nginx passes it on."""
    [locations] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text("utf-8"), re.DOTALL)
    upstream = behind.url if getattr(request, "param", None) == "passes it on" else f"{behind.url}/"
    with Nginx(tmp_path, locations.replace("http://127.0.0.1:8000/", upstream)) as nginx:
        yield nginx.url


@pytest.mark.parametrize("proxy", ["strips it", "passes it on"], indirect=True)
def test_the_api_keeps_its_keys_and_its_links(proxy):
    with httpx.Client(base_url=proxy, timeout=PATIENCE_SECONDS, trust_env=False) as client:
        assert client.post(f"{PREFIX}/v1/estimates", json=ESTIMATE).status_code == 401
        assert client.get(f"{PREFIX}/v1/jobs").status_code == 401
        fit = client.post(f"{PREFIX}/v1/estimates", json=ESTIMATE, headers=KEY).json()
        assert fit["estimates"]["mle"]["parameters"]["scale"]["value"] == pytest.approx(3)
        location = client.post(PREFIX + SIMULATIONS, json=SMALL, headers=KEY).headers["Location"]
        assert location.startswith(f"{PREFIX}/v1/jobs/")
        wait_for(lambda: client.get(location, headers=KEY).json()["status"] == "succeeded")
        assert client.get(f"{PREFIX}/page/main.js").is_success
        assert client.get(f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]
        assert client.get(f"{PREFIX}/v1/estimates", headers=KEY).headers["Allow"] == "POST"
        assert 'route="/v1/jobs/{id}"' in client.get(f"{PREFIX}/metrics").text


def test_the_bare_prefix_leads_to_the_page(behind):
    assert behind.client.get(PREFIX).headers["Location"] == f"{PREFIX}/"


@pytest.mark.parametrize("path", ["/v1/jobs", f"{PREFIX}/v1/jobs", f"{PREFIX}{PREFIX}/v1/jobs", "//v1/jobs"])
def test_no_spelling_of_the_path_does_without_a_key(behind, path):
    assert behind.client.get(behind.url + path).status_code in (401, 404)


@pytest.mark.slow
def test_the_page_and_the_docs_work_in_a_browser(proxy, page):
    replies = []
    page.on("response", replies.append)
    page.add_init_script("sessionStorage.setItem('lifetest.key', 'a-key')")
    page.goto(proxy + PREFIX)
    page.get_by_label("Distribution").first.wait_for()
    page.locator("#data-text").fill("12\n30\n41\n77\n90")
    page.get_by_text("Plots as pictures").click()
    expect_plot(page)
    assert b"quantile" in saved(page, "Save as CSV")
    page.get_by_role("link", name="API docs").click()
    expect(page.get_by_text("Fit a distribution to a life test", exact=True)).to_be_visible()
    assert [
        reply.url for reply in replies if reply.status >= 400 or (PREFIX not in reply.url and "blob:" not in reply.url)
    ] == []
