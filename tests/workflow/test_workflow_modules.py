"""The workflow as a module of another one."""

import shutil
import subprocess

import pytest
from workflow_project import ROOT, Project, outputs

PARENT = """
configfile: "parent.yaml"

module rare:
    snakefile: {source}
    config: config["rare"]
    prefix: "part"

use rule * from rare as rare_*

module other:
    snakefile: {source}
    config: {{"results": "other", "figures": "other", "probabilities": {{"gue": {{"sizes": 2}}}}}}

use rule * from other as other_*

rule everything:
    default_target: True
    input: rules.rare_all.input, rules.other_all.input
"""


def parent(folder, source, block="{probabilities: {goe: {sizes: 3}}}"):
    folder.mkdir(exist_ok=True)
    (folder / "Snakefile").write_text(PARENT.format(source=repr(source)))
    (folder / "parent.yaml").write_text(f"meeting: 4:30\nrare: {block}\n")
    return Project(folder)


def from_folder(tmp_path):
    return str(ROOT / "Snakefile")


def from_git(tmp_path):
    repository = tmp_path / "rules"
    shutil.copytree(ROOT / "workflow", repository / "workflow")
    identity = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Rules"], ["tag", "v1"]):
        subprocess.run(["git", *identity, *command], cwd=repository, check=True)
    return f"git+file://{repository}/workflow/Snakefile@v1"


@pytest.mark.parametrize("source", [from_folder, from_git])
def test_each_module_runs_its_own_block_alone(tmp_path, source):
    project = parent(tmp_path / "parent", source(tmp_path))
    run = "part/results/runs/goe/N3.npz"
    assert outputs(project.snakemake(run)) == [run]

    # Its receipt is found below the prefix, so `redo` and nothing else has it sampled again.
    assert {name for name in project.planned() if name.endswith((".npz", ".pdf"))} == {
        *("part/figures/fig3_goe_negative.pdf", "part/figures/fig10_negative_spectrum.pdf"),
        *("other/runs/gue/N2.npz", "other/series_gue.pdf"),
    }
    if source is from_git:
        assert project.planned(run, "--config", "rare={redo: 3}") == [run]


def test_number_that_the_parents_yaml_misread_is_refused(tmp_path):
    project = parent(tmp_path, from_folder(tmp_path), "{probabilities: {goe: {sizes: [010]}}}")
    printed = project.snakemake("--dry-run", succeeds=False)
    assert "parent.yaml, line 2: Snakemake reads 010 as 8" in printed
