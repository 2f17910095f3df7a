import math

import pytest

from insideout.backends import polyhedra
from insideout.engine.running import run


@pytest.fixture(params=["cdd", "normaliz"])
def backend(request, monkeypatch):
    if request.param == "cdd" and polyhedra.cddlib is None:
        pytest.skip("pycddlib is not installed")
    monkeypatch.setenv("INSIDEOUT_NO_CDD", "0" if request.param == "cdd" else "1")
    return request.param


@pytest.fixture
def eager_workers(monkeypatch):
    """Send even the smallest job to worker processes."""
    monkeypatch.setattr(run, "_LONG_JOB_SECONDS", -math.inf)
