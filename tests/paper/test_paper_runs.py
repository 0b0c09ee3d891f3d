"""From real runs of the sampler to tables and figures."""

import numpy as np
import pandas as pd
import pytest

import rarematrix
from rarematrix import exact
from rarematrix._paper import schema
from rarematrix._paper.__main__ import main

pytestmark = pytest.mark.filterwarnings("error")


def step(*arguments):
    return main([str(argument) for argument in arguments])


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    results = {
        "goe": rarematrix.probability("goe", 6, seed=2**64 - 1, matrices=64),
        "simple": rarematrix.probability("goe", 3, method="simple"),
        "N8-growth": rarematrix.probability("goe", 8, method="growth"),
        "short": rarematrix.probability("goe", 12, max_steps=1000),
        "two-stage": rarematrix.probability("sparse-bernoulli", 6, gamma=2.5),
        "impossible": rarematrix.probability("uniform", 4, below=-5),
        "density": rarematrix.density("goe", 5, depth=1e-6, error=0.2),
        "short-density": rarematrix.density("goe", 12, max_steps=1000),
    }
    for name, result in results.items():
        result.save(folder / f"{name}.npz")
    return {name: folder / f"{name}.npz" for name in results}


def tabulated(tmp_path, kind, *paths):
    assert step(kind, *paths, "--series", "mine", "--output", tmp_path / "table.csv") == 0
    return schema.read([tmp_path / "table.csv"])


def test_a_row_holds_the_estimate_its_exact_value_and_its_provenance(runs, tmp_path):
    (row,) = tabulated(tmp_path, "table", runs["goe"]).probabilities.to_dict("records")
    run = rarematrix.load(runs["goe"])
    assert (row["ln_p"], row["ln_p_error"]) == pytest.approx((run.ln_p, run.ln_p_error))
    assert row["deviation"] == pytest.approx((run.ln_p - exact.goe_ln_p(6)) / run.ln_p_error)
    assert (row["seed"], row["kernel_build"]) == (str(2**64 - 1), run.kernel_build)


@pytest.mark.parametrize(("name", "cell"), [("", "none"), ("annealing", "annealing")])
def test_a_row_says_which_method_confirmed_it(runs, tmp_path, monkeypatch, name, cell):
    monkeypatch.setattr(rarematrix.Probability, "confirmed_by", name)
    tabulated(tmp_path, "table", runs["goe"])
    assert pd.read_csv(tmp_path / "table.csv")["confirmed_by"].tolist() == [cell]


def test_one_added_run_by_growth_checks_each_smaller_size_of_the_chain(runs, tmp_path):
    names = ("goe", "simple", "short", "N8-growth")
    table = tabulated(tmp_path, "table", *(runs[name] for name in names)).probabilities
    added = table[table["grown_to"] == 8]
    assert added["size"].tolist() == [6, 8]
    assert set(added["method"]) == {"growth"}
    assert added["deviation"].abs().max() < 4
    assert table["kernel"].tolist() == ["spectrum"] * 2 + ["entries"] * 3


def test_the_two_stages_differ_by_the_chance_of_a_negative_diagonal(runs, tmp_path):
    (row,) = tabulated(tmp_path, "table", runs["two-stage"]).probabilities.to_dict("records")
    assert row["ln_p"] - row["ln_p_conditional"] == pytest.approx(6 * np.log(2.5 / 12))


def test_the_check_passes_real_bins_and_fails_those_of_another_size(runs, tmp_path, monkeypatch):
    check = ("check", tmp_path / "table.csv", "--output", tmp_path / "check.txt")
    table = tabulated(tmp_path, "density-table", runs["density"]).densities
    assert table["deviation"].notna().all()
    assert set(table["side"]) == {"below", "above"}
    assert step(*check) == 0
    true = exact.goe_ln_p
    monkeypatch.setattr(exact, "goe_ln_p", lambda size, **event: true(size + 1, **event))
    tabulated(tmp_path, "density-table", runs["density"])
    assert step(*check) == 1


@pytest.mark.parametrize(("kind", "name"), [("table", "short"), ("density-table", "short-density")])
def test_a_run_cut_short_is_reported(runs, tmp_path, kind, name):
    tabulated(tmp_path, kind, runs[name])
    assert step("verdict", tmp_path / "table.csv", "--output", tmp_path / "verdict.md") == 0
    reason = rarematrix.load(runs[name]).reason
    assert f"- mine, N = 12, fast: {reason}" in (tmp_path / "verdict.md").read_text("utf-8")


def test_the_spectrum_is_normalised_and_has_the_exact_mean(runs, tmp_path):
    table = tabulated(tmp_path, "spectrum-table", runs["simple"], runs["goe"]).spectra
    mass = table["eigenvalue_density"] * (table["upper"] - table["lower"])
    assert mass.sum() == pytest.approx(1)
    traces = np.trace(rarematrix.load(runs["goe"]).matrices, axis1=1, axis2=2) / 6**1.5
    expected = (exact.goe_ln_p(6, below=-1e-4) - exact.goe_ln_p(6, below=1e-4)) / 2e-4 / 6**1.5
    mean = mass @ (table["upper"] + table["lower"]) / 2
    assert abs(mean - expected) < 4 * pd.Series(traces).sem()
    figure = ("figure", "fig10_negative_spectrum", tmp_path / "table.csv")
    assert step(*figure, "--output", tmp_path / "figure.pdf") == 0


@pytest.mark.parametrize(
    "names",
    [("goe", "simple", "short", "N8-growth"), ("impossible",), ("density", "short-density")],
)
def test_diagnostics_are_drawn_whatever_became_of_the_runs(runs, tmp_path, names):
    paths, output = [runs[name] for name in names], tmp_path / "diagnostics.png"
    assert step("diagnostics", *paths, "--series", "mine", "--output", output) == 0
    assert output.read_bytes().startswith(b"\x89PNG")


def test_a_run_of_the_wrong_kind_is_named(runs, tmp_path, capsys):
    assert step("table", runs["density"], "--series", "a", "--output", tmp_path / "a.csv") == 2
    assert "density.npz is not a probability run" in capsys.readouterr().err
