from pathlib import Path

import pytest

from building import compiled


@pytest.fixture(scope="session")
def probe(tmp_path_factory):
    """Python handles on the kernels' insides."""
    return compiled(Path(__file__).with_name("probe.pyx"), tmp_path_factory.mktemp("probe"))


@pytest.fixture(scope="session")
def search_probe(tmp_path_factory):
    """The same for the parts of a search."""
    source = Path(__file__).with_name("search_probe.pyx")
    return compiled(source, tmp_path_factory.mktemp("search_probe"))
