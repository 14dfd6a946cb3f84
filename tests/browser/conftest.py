import pytest
from harness import Lab
from page import Page


@pytest.fixture(scope="session")
def browser():
    with Page.start_browser() as driver:
        yield driver


@pytest.fixture
def lab(tmp_path):
    owner = Lab(tmp_path)
    yield owner
    owner.close()


@pytest.fixture
def page(browser, lab):
    """Depends on `lab` so that the page is closed before its server goes."""
    opened = Page(browser)
    yield opened
    errors = opened.console_errors()
    browser.get("about:blank")
    opened.console_errors()
    assert errors == []
