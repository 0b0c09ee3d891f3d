"""One sampling job: the ``rarematrix`` command, with the care of its checkpoint.

Snakemake starts a job again both to continue it and to recompute it, and does not say which. A
receipt beside the run tells them apart: it exists only while the checkpoint is a finished one.

Usage: python -m rarematrix._workflow.job JOB RUN.npz, where JOB is `Job.to_json`.
"""

import json
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from rarematrix import _files

RECEIPT_FORMAT = 1
NOT_CONVERGED = 3
"""The exit code of a run that was saved although it did not converge."""


@dataclass(frozen=True)
class Job:
    """All that decides the result of a run. ``identity`` hashes all but its length."""

    arguments: list[str]
    laws: str
    identity: str
    error: float
    max_steps: int | None

    def to_json(self) -> str:
        """One line of text, which Snakemake compares with that of the last run."""
        return json.dumps(asdict(self))

    def extends(self, finished: "Job") -> bool:
        """Whether this job asks for more of the same run, and not for that run anew."""
        if self.error == finished.error:
            return self.max_steps != finished.max_steps
        return self.error < finished.error


def receipt_of(output: Path) -> Path:
    """Where the job that made this run is recorded."""
    return output.with_suffix(".json")


def finished_job(output: Path) -> Job | None:
    """The job that made this run, if it has left a receipt that can be read."""
    try:
        receipt = json.loads(receipt_of(output).read_bytes())
        return Job(**receipt["job"]) if receipt["format"] == RECEIPT_FORMAT else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def run(job: Job, output: Path) -> int:
    """Sample, and return the job's exit code."""
    from rarematrix import _cli

    checkpoint = output.parent / "checkpoints" / f"{output.stem}-{job.identity}.npz"
    finished = finished_job(output)
    if finished and finished.identity == job.identity and not job.extends(finished):
        checkpoint.unlink(missing_ok=True)
    receipt_of(output).unlink(missing_ok=True)
    print(f"Going on from {checkpoint}" if checkpoint.exists() else "Starting anew", flush=True)

    command, ensemble, *options = job.arguments
    if job.laws:
        ensemble = str(checkpoint.with_suffix(".json"))
        _files.write_text(ensemble, job.laws)
    options += [f"--error={job.error}", f"--checkpoint={checkpoint}", f"--save={output}"]
    if job.max_steps:
        options.append(f"--max-steps={job.max_steps}")
    if command == "density":
        options.append(f"--output={output.with_suffix('.csv')}")
    code = _cli.main([command, ensemble, *options])
    if code not in (0, NOT_CONVERGED):
        return code
    # Snakemake deletes the output of a failed job. An unconverged run must instead reach the
    # tables, which mark it; the workflow fails at its last step.
    receipt = {"format": RECEIPT_FORMAT, "job": asdict(job)}
    _files.write_text(receipt_of(output), json.dumps(receipt, indent=2) + "\n")
    return 0


if __name__ == "__main__":
    sys.exit(run(Job(**json.loads(sys.argv[1])), Path(sys.argv[2])))
