# Reads the configuration into `plan`, from which every rule takes its files and settings.

import os
import re
import runpy
import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

ROOT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).resolve().parents[1]
runpy.run_path(ROOT / "workflow" / "current_source.py")["activate"](ROOT)

from rarematrix._inputs import InputError, read_yaml
from rarematrix._workflow import config as configuration
from rarematrix._workflow import cost, fingerprint
from rarematrix._workflow.plan import Plan

# Jobs use the interpreter whose package was fingerprinted. As a param, its path would make all
# results stale whenever the folder moves.
os.environ.update(PYTHON=sys.executable)


def read_plan():
    """Merge config/config.yaml, each --configfile and --config, and stop at the first mistake."""
    default = Path("config", "config.yaml")
    files = [default if default.exists() else ROOT / default, *workflow.overwrite_configfiles]
    if workflow.overwrite_configfiles and workflow.config_settings.replace_workflow_config:
        del files[0]
    try:
        merged = configuration.merge([*map(read_yaml, files), workflow.config_settings.config])
        config.clear()
        config.update(merged)
        return Plan(configuration.parse(merged))
    except InputError as error:
        sys.exit(f"error: {error}")


def force_if_due(wildcards):
    """Do what --forcerun does, for a run that `redo` names or a stale one that Snakemake may miss.

    This poses as an input function, for the graph of jobs does not exist before those are called.
    """
    if workflow.is_main_process and plan.must_run(wildcards.run):
        workflow.dag.forcefiles.add(str(plan.run_file(wildcards.run)))
    return []


def environment(wildcards):
    """The environment made from environment.yml, if Snakemake was asked to use conda.

    Were it named in any case, Snakemake would call conda after each job, installed or not.
    """
    methods = workflow.deployment_settings.deployment_method
    return "rarematrix" if DeploymentMethod.CONDA in methods else None


def one_of(names):
    """A wildcard constraint that matches these names and nothing else."""
    return "|".join(map(re.escape, names)) or "(?!)"


plan = read_plan()
RESULTS, FIGURES, LOGS = plan.results, plan.figures, plan.results / "logs"
TABLE_CODE, FIGURE_CODE = fingerprint.tables(), fingerprint.figures()

if workflow.is_main_process and plan.redo and plan.redo.added:
    logger.warning(
        f"N = {plan.redo.size} joins {', '.join(plan.redo.names)} for this call only. "
        "To keep it in the tables, add it to the sizes; it will not be sampled again."
    )


wildcard_constraints:
    run=one_of(plan.runs),
    point=one_of(plan.replicas),
    series=one_of(plan.series),
