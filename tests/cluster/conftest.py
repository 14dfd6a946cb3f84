import pytest
from harness import Lab


@pytest.fixture
def lab(tmp_path):
    owner = Lab(tmp_path)
    yield owner
    owner.close()
