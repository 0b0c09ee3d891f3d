"""Helpers shared by the folders of tests. pytest also puts this folder on the path."""

import pytest

pytest.register_assert_rewrite("comparisons")
