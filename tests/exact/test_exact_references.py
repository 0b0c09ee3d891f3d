"""The exact references against values that were computed by other methods."""

import math
import subprocess
import sys

import pytest
from comparisons import reference_rows

from rarematrix import exact

REFERENCES = reference_rows()


def references(ensemble):
    rows = [row for row in REFERENCES if row["ensemble"] == ensemble]
    assert rows
    return pytest.mark.parametrize("row", rows, ids=lambda row: f"{row['size']}@{row['argument']}")


@references("goe")
def test_goe_matches_every_digit(row):
    side = "above" if ">" in row["quantity"] else "below"
    value = exact.goe_ln_p(int(row["size"]), **{side: float(row["argument"])})
    assert f"{value:.12f}" == row["value"]


@references("uniform")
def test_uniform_matches_within_the_errors(row):
    value, error = exact.uniform_ln_p(int(row["size"]))
    assert 0 < error < 2e-4
    assert abs(value - float(row["value"])) < 3 * math.hypot(error, float(row["error"]))


@references("")
def test_tracy_widom_matches_every_digit(row):
    assert f"{exact.tracy_widom_density(float(row['argument'])):.8g}" == row["value"]


def test_no_part_of_the_sampler_is_imported():
    script = "import sys, rarematrix.exact; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    parts = {name.split(".")[1] for name in modules if name.startswith("rarematrix.")}
    assert parts == {"exact"}


@pytest.mark.parametrize("size", [0, -3, 2.5, math.nan, math.inf, True, 10**6])
@pytest.mark.parametrize("function", [exact.goe_ln_p, exact.uniform_ln_p])
def test_bad_sizes_are_refused(function, size):
    with pytest.raises(ValueError, match="size"):
        function(size)


@pytest.mark.parametrize(
    ("event", "message"),
    [({"below": 0, "above": 0}, "not both"), ({"above": math.nan}, "NaN"), ({"above": 1e6}, "far")],
)
def test_bad_events_are_refused(event, message):
    with pytest.raises(ValueError, match=message):
        exact.goe_ln_p(3, **event)
