"""The files that repeat pyproject.toml agree with it."""

import tomllib
from importlib import metadata
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = PYPROJECT["project"]
EXTRAS = PROJECT["optional-dependencies"]
BASE = [*PYPROJECT["build-system"]["requires"], *PROJECT["dependencies"]]


def bounds(lines):
    return {(canonicalize_name(one.name), one.specifier) for one in map(Requirement, lines)}


def pins():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pairs}


def test_conda_environment_has_the_same_bounds():
    *conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    *others, checkout = from_pip["pip"]
    assert checkout == "."
    tools = [f"python{PROJECT['requires-python']}", "c-compiler", "ninja", "pip"]
    expected = [*tools, *BASE, *EXTRAS["workflow"], *EXTRAS["test"], *EXTRAS["benchmark"]]
    assert bounds(conda + others) == bounds(expected)


def test_every_dependency_is_pinned_within_its_bounds():
    pinned = pins()
    for name, specifier in bounds(BASE + [line for extra in EXTRAS.values() for line in extra]):
        assert pinned[name] in specifier, name


def test_library_alone_needs_no_snakemake():
    always = [line for line in metadata.requires("rarematrix") if "extra ==" not in line]
    assert always
    assert not [line for line in always if "snakemake" in line]


def test_citation_has_the_version_and_credits_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
    authors = citation["references"][0]["authors"]
    assert [author["family-names"] for author in authors] == ["Saito", "Iba", "Hukushima"]
