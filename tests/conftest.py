from pathlib import Path

import pytest

from classgroups.toolkit import execution


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public matrices and circuits that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data is not beside the checkout")
    return folder


@pytest.fixture(params=["interpreted", "compiled"])
def either_execution(request):
    """Run a test once with kernels in Python and once with them compiled."""
    with execution(request.param):
        yield
