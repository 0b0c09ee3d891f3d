"""Helpers shared by the folders of tests. pytest also puts this folder on the path."""

import pytest

pytest.register_assert_rewrite("comparisons")


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path_factory, monkeypatch):
    """No test sees, or adds to, what a user has left in the checkout, such as results/runs."""
    monkeypatch.chdir(tmp_path_factory.mktemp("cwd"))
