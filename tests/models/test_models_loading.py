"""Functions that are named as ``model.py:name``."""

import os
import subprocess
import sys

import pytest

from rarematrix import InputError
from rarematrix._problems.functions.loading import digest, load, names_a_function


@pytest.fixture(autouse=True)
def own_import_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def write(path, text):
    """All at one time, as edits within a second look to Python's bytecode cache."""
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    os.utime(path, (1e9, 1e9))


def test_names():
    assert all(map(names_a_function, ["m.py:f", r"C:\my files\m.py:f", "m.py", "a:b/é.py: f"]))
    assert not any(map(names_a_function, ["goe", "mine.yaml", "a.py:b/mine.yaml", None, len]))


def test_awkward_path_dataclass_and_script_block(tmp_path):
    write(
        tmp_path / "a: b.py:c/modèle 1.py",
        "\ufefffrom __future__ import annotations\nimport dataclasses\n"
        "@dataclasses.dataclass\nclass Web:\n    size: int\n"
        "def f():\n    return Web(3).size\n"
        "if __name__ == '__main__':\n    raise SystemExit\n",
    )
    assert load("a: b.py:c/modèle 1.py:f", "ensemble", tmp_path)() == 3
    assert load(f"{tmp_path}/a: b.py:c/modèle 1.py:f", "ensemble", "elsewhere")() == 3


def test_edits_to_the_file_and_its_neighbours_are_seen(tmp_path):
    digests = set()
    for own, neighbours in ((1, 10), (2, 10), (2, 20)):
        write(tmp_path / "web_parts.py", f"VALUE = {neighbours}")
        write(tmp_path / "m.py", f"from web_parts import VALUE\ndef f(): return VALUE + {own}")
        assert load("m.py:f", "ensemble", tmp_path)() == own + neighbours
        digests.add(digest("m.py:f", tmp_path))
    write(tmp_path / "unrelated.py", "")
    assert len(digests) == 3
    assert digest("m.py:f", tmp_path) in digests


def test_each_folder_has_its_own_neighbours(tmp_path):
    for name in "ab":
        write(tmp_path / name / "web_parts.py", f"VALUE = {name!r}")
        write(tmp_path / name / "m.py", "import web_parts\ndef f(): return web_parts.VALUE")
    functions = [load(f"{name}/m.py:f", "ensemble", tmp_path) for name in "ab"]
    assert [function() for function in functions] == ["a", "b"]


def test_two_names_share_one_import(tmp_path):
    write(tmp_path / "m.py", "WEB = []\ndef f(): return WEB\ndef g(): return WEB")
    assert load("m.py:f", "ensemble", tmp_path)() is load("m.py:g", "statistic", tmp_path)()


@pytest.mark.parametrize(
    ("source", "text", "message"),
    [
        ("", "modle.py:f", "no file .*modle.py; did you mean 'model.py'"),
        ("def food_web(): pass", "model.py:foodweb", "did you mean 'food_web'"),
        ("def food_web(): pass", "model.py", "needs a colon.*food_web"),
        ("\ndef f(:", "model.py:f", "line 2 of .* is not valid Python"),
        ("\nimport no_such_module", "model.py:f", "no_such_module.* in line 2"),
        ("raise SystemExit(2)", "model.py:f", "SystemExit.*__main__"),
        ("f = 3", "model.py:f", "of type int, not a function"),
        ("", "model:f", "names no function"),
    ],
)
def test_faults_are_named(tmp_path, source, text, message):
    write(tmp_path / "model.py", source)
    with pytest.raises(InputError, match=f"^statistic: .*{message}"):
        load(text, "statistic", tmp_path)


def test_digest_runs_nothing_and_needs_no_numpy(tmp_path):
    write(tmp_path / "m.py", "import numpy\nraise SystemExit(1)")
    code = (
        "import sys; from rarematrix._problems.functions.loading import digest;"
        "print(len(digest('m.py:f')), 'numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split() == [
        b"64",
        b"False",
    ]
