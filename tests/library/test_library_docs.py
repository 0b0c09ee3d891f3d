"""The examples in the documentation run, and print what it says."""

import math
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from comparisons import LIMIT, assert_agrees, counted

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def estimates(text):
    return [tuple(map(float, pair)) for pair in re.findall(r"(-?[\d.]+) ± ([\d.]+)", text)]


@pytest.mark.parametrize(
    "page", ["README.md", "docs/api.md", "docs/growth.md", "docs/laws.md", "docs/recipes.md"]
)
def test_examples(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / page).read_text(encoding="utf-8"), {}
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.DOTALL)
    assert blocks
    for code, shown in blocks:
        exec(code, names)
        printed = capsys.readouterr().out
        assert printed
        assert "NOT CONVERGED" not in printed
        # Another kernel build gives another sample, so the digits need not be the same.
        if shown:
            for (a, a_error), (b, b_error) in zip(
                estimates(shown), estimates(printed), strict=True
            ):
                assert abs(a - b) <= LIMIT * math.hypot(a_error, b_error)
    plt.close("all")


def test_ecosystem_example_with_few_species(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / "docs/ecosystem.md").read_text(encoding="utf-8"), {}
    assert "= 30, 0.2, 0.15" in text
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code.replace("= 30, 0.2, 0.15", "= 6, 0.7, 0.25"), names)
    plt.close("all")
    rng = np.random.default_rng(0)
    webs = [names["food_web"](6, rng) for _ in range(20_000)]
    assert_agrees(names["result"], *counted(np.linalg.eigvals(webs).real.max(axis=1) > 0))
    assert len(estimates(capsys.readouterr().out)) == 3
    assert (tmp_path / "ecosystem.png").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-").lower() for t in titles]
