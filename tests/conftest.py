"""Helpers shared by the folders of tests. pytest also puts this folder on the path."""

import os

import pytest

pytest.register_assert_rewrite("comparisons")


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path_factory, monkeypatch):
    """No test sees, or adds to, what a user has left in the checkout, such as results/runs."""
    monkeypatch.chdir(tmp_path_factory.mktemp("cwd"))


def pytest_configure():
    """No test depends on the settings that a user's shell holds for these tools."""
    for name in list(os.environ):
        if name.startswith(("SNAKEMAKE_", "TQDM_")):
            del os.environ[name]
