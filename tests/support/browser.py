"""Headless Chromium, as fixtures: the one on the PATH, or else Playwright's own."""

import os
import shutil

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.support.servers import PATIENCE_SECONDS


# Playwright runs an event loop in this thread for as long as it is open, which would upset other modules' tests.
@pytest.fixture(scope="module")
def browser():
    installed = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        for executable in dict.fromkeys([installed, None]):
            try:
                launched = playwright.chromium.launch(executable_path=executable, args=["--disable-gpu"])
                break
            except Error as error:
                cause = error.message.splitlines()[0]
        else:
            give_up = pytest.fail if os.environ.get("LIFETEST_REQUIRE_BROWSER") else pytest.skip
            give_up(f"needs Chromium: install it, or run `playwright install chromium` ({cause})")
        expect.set_options(timeout=PATIENCE_SECONDS * 1000)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def window(browser):
    """It costs more than a tab. The page remembers only in `sessionStorage`, of which each tab has its own."""
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        context.new_page()  # which keeps it open
        yield context


@pytest.fixture
def page(window):
    yield window.new_page()
    for tab in window.pages[1:]:
        tab.close()
