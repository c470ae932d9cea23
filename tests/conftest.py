import gc

import pytest
from hypothesis import HealthCheck, settings

from railrel_pipeline.core.messages import set_language
from tests.helpers.sandbox import Sandbox

# As in the command line: the libraries make many lasting objects, which the collector would walk again and again.
gc.set_threshold(100_000, 20, 100)

pytest_plugins = ["tests.helpers.report_fixtures"]

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def english():
    set_language("en")


@pytest.fixture
def box(tmp_path):
    return Sandbox(tmp_path)
