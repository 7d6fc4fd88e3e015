import os
from pathlib import Path

import pytest

os.environ["QDK_PYTHON_TELEMETRY"] = "none"
os.environ["XASCC_CACHE"] = "off"
if "PYTEST_XDIST_WORKER" in os.environ:  # the workers already fill the cores
    os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared():
    """The reference material beside the checkout. Tests that need it skip without it."""
    path = Path(__file__).parents[2] / "shared"
    if not path.is_dir():
        pytest.skip("../shared is not here")
    return path
