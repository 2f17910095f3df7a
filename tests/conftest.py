from contextlib import ExitStack

import pytest

from insideout.backends import polyhedra
from insideout.routes import Switch, forcing


@pytest.fixture(params=["cdd", "normaliz"])
def backend(request, monkeypatch):
    if request.param == "cdd" and polyhedra.installed_cdd() is None:
        pytest.skip("pycddlib is not installed")
    monkeypatch.setenv("INSIDEOUT_NO_CDD", "0" if request.param == "cdd" else "1")
    return request.param


@pytest.fixture
def eager_workers():
    """Send even the smallest job to worker processes."""
    with forcing(Switch.WORKERS):
        yield


@pytest.fixture
def force():
    """Give a function that forces routes until the test ends."""
    with ExitStack() as stack:
        yield lambda *routes: stack.enter_context(forcing(*routes))
