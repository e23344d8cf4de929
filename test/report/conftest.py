"""A headless Chromium that opens pages from files and objects to any error or request."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--disable-3d-apis",  # the playback must not need WebGL
]


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=next(found, None), args=_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Writes a `Page` and gives the tab in which it is drawn."""
    context, complaints = browser.new_context(offline=True), []
    context.set_default_timeout(60_000)

    def open_page(page, width=1200):
        path = tmp_path / f"page{len(context.pages)}.html"
        page.write(path)
        tab = context.new_page()
        tab.set_viewport_size({"width": width, "height": 900})
        tab.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        tab.on("pageerror", lambda error: complaints.append(str(error)))
        tab.on("request", lambda request: request.url != path.as_uri() and complaints.append(request.url))
        tab.goto(path.as_uri())
        tab.wait_for_selector("body[data-drawn]")
        return tab

    yield open_page
    context.close()
    assert complaints == []


@pytest.fixture(autouse=True)
def _interpreted(monkeypatch):
    """These runs are so short that compiling them would take longer."""
    monkeypatch.setenv("ADCS_COMPILE", "0")
