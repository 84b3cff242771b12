"""A pytest plugin for the doctests. The hooks of conftest.py would apply only within `tests`."""


def pytest_ignore_collect(collection_path):
    """Keeps `--doctest-modules` from importing modules without examples, some of which are scripts."""
    if collection_path.suffix == ".py" and not collection_path.name.startswith("test_"):
        return b">>> " not in collection_path.read_bytes() or None
    return None
