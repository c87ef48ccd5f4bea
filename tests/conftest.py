import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **common)
settings.register_profile("long", max_examples=600, derandomize=False, **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets and known optima."""
    folder = os.environ.get("FAIRK_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("FAIRK_DATA does not name the folder of public data (see docs/architecture.md)")
    return Path(folder).resolve()
