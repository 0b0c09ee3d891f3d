"""A project of ``rarematrix init`` in a scratch folder, driven through Snakemake's command line."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rarematrix._workflow.layout import lay_out

ROOT = Path(__file__).parents[2]
TINY = Path(__file__).with_name("tiny.yaml")


@dataclass(frozen=True)
class Project:
    folder: Path

    @classmethod
    def create(cls, folder, config=None):
        lay_out(folder)
        if config is not None:
            (folder / "config/config.yaml").write_text(config, encoding="utf-8")
        return cls(folder)

    def snakemake(self, *arguments, succeeds=True, launcher=("-m", "snakemake")):
        """All that Snakemake printed."""
        done = subprocess.run(
            [sys.executable, *launcher, "--cores", "2", "--nocolor", *arguments],
            cwd=self.folder,
            env=os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def reproduce(self, *arguments, succeeds=True):
        """The same as ./reproduce starts it, once all is installed."""
        return self.snakemake(*arguments, succeeds=succeeds, launcher=[ROOT / "scripts/launch.py"])

    def planned(self, *arguments):
        """The files that Snakemake would write."""
        return outputs(self.snakemake("--dry-run", *arguments))

    def edit(self, name, old, new):
        text = self.read(name)
        assert old in text
        (self.folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def table(self, name):
        return pd.read_csv(self.folder / name)

    def add_source(self):
        """Make the project a checkout."""
        ignore = shutil.ignore_patterns("__pycache__")
        for name in ("src", "workflow"):
            shutil.copytree(ROOT / name, self.folder / name, ignore=ignore)
        for name in ("Snakefile", "pyproject.toml", "meson.build", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, self.folder)
        for options in ROOT.glob("meson*options*"):
            shutil.copy(options, self.folder)


def outputs(printed):
    """The outputs of the jobs that Snakemake listed, in its order."""
    lines = re.findall(r"^ +output: (.*)$", printed, re.MULTILINE)
    return [name for line in lines for name in line.split(", ")]


def runs(files):
    return {name[len("results/runs/") : -len(".npz")] for name in files if name.endswith(".npz")}


def tables(files):
    return {Path(name).stem for name in files if name.startswith("results/tables/")}


def figures(files):
    return {Path(name).stem.split("_")[0] for name in files if name.startswith("figures/")}
