"""One sampling job: the ``rarematrix`` command, with the care of its checkpoint.

Usage: python -m rarematrix._workflow.job JOB RUN.npz, where JOB is `Job.to_json`.
"""

import json
import os
import sys
from pathlib import Path

from rarematrix import _cli, _files, _process
from rarematrix._inputs import InputError
from rarematrix._process import NOT_CONVERGED
from rarematrix._workflow import fingerprint, own_files, receipts
from rarematrix._workflow.receipts import Job, Receipt


def run(job: Job, output: Path) -> int:
    """Sample, and return the job's exit code."""
    stamps = [each for each in job.arguments if each.startswith(own_files.FLAG)]
    own_files.check_unchanged(stamps)
    checkpoint = job.checkpoint(output)
    call, sampler = os.environ.get(receipts.CALL), fingerprint.sampler()
    finished = receipts.read(output)
    repeated = finished and call and (finished.job, finished.call) == (job, call)
    if finished and finished.job.identity == job.identity:
        if not (repeated or job.extends(finished.job)):
            checkpoint.unlink(missing_ok=True)
        elif checkpoint.exists():
            sampler = finished.sampler
    if not (repeated and checkpoint.exists()):
        receipts.path_of(output).unlink(missing_ok=True)
    print(f"Going on from {checkpoint}" if checkpoint.exists() else "Starting anew", flush=True)

    command, ensemble, *options = (each for each in job.arguments if each not in stamps)
    if job.laws:
        ensemble = str(checkpoint.with_suffix(".json"))
        laws = json.loads(job.laws)
        laws |= {key: os.path.abspath(name) for key, name in own_files.matrix_files(laws).items()}
        _files.write_text(ensemble, json.dumps(laws, ensure_ascii=False))
    options += [f"--error={job.error}", f"--checkpoint={checkpoint}", f"--save={output}"]
    if job.max_steps:
        options.append(f"--max-steps={job.max_steps}")
    if command == "density":
        options.append(f"--output={output.with_suffix('.csv')}")
    code = _cli.main([command, ensemble, *options, "--progress"])
    if code not in (0, NOT_CONVERGED):
        return code
    # Snakemake deletes the output of a failed job. An unconverged run must instead reach the
    # tables, which mark it; the workflow fails at its last step.
    Receipt(job, sampler, call).write(output)
    return 0


def main() -> int | str:
    """The exit code of the job that the command line names, or why it was not begun."""
    try:
        return run(Job(**json.loads(sys.argv[1])), Path(sys.argv[2]))
    except InputError as error:
        return f"error: {error}"


if __name__ == "__main__":
    _process.run(main)
