import os

import pytest
from sumo_replay import find_sumo


@pytest.fixture
def sumo():
    if find_sumo():
        return
    reason = 'SUMO is not installed: pip install -e ".[sumo]", or make test-slow'
    if os.environ.get("CI") == "true" and os.environ.get("VCPLAN_SUMO_EXTRA"):
        pytest.fail(reason)
    pytest.skip(reason)
