from pathlib import Path

import pytest


@pytest.fixture(params=["sample.mps", "sample.lp"])
def sample(request):
    """One small model that uses every section, in each format."""
    return Path(__file__).parent / "data" / request.param
