import pytest

import epfd


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """Each built-in filing, written once. Tests that edit one must copy it."""
    root = tmp_path_factory.mktemp("examples")
    return lambda name: epfd.example(name, root / name)
