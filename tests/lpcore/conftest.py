from pathlib import Path

import pytest

from building import compiled


@pytest.fixture(scope="session")
def probe(tmp_path_factory):
    """Python handles on the kernels' insides."""
    return compiled(Path(__file__).with_name("probe.pyx"), tmp_path_factory.mktemp("probe"))
