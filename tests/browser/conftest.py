import pytest
from harness import lab  # noqa: F401 (a fixture)
from page import Page


@pytest.fixture(scope="session")
def browser():
    with Page.start_browser() as driver:
        yield driver


@pytest.fixture
def page(browser, lab):  # noqa: F811 (asks for that fixture)
    """Depends on `lab` so that the page is closed before its server goes."""
    opened = Page(browser)
    yield opened
    errors = opened.console_errors()
    browser.get("about:blank")
    opened.console_errors()
    assert errors == []
