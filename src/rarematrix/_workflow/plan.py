"""The entry point of the rules that ``rarematrix init`` of 0.1.0 copied into projects.

Those copies never change, so all that they use is released, private as its names look:

- `Plan`, with every attribute of `Grid` that they read, and ``redo.added``, ``size`` and ``names``;
- ``_inputs.InputError`` and ``read_yaml``, ``config.merge`` and ``parse``;
- ``cost.seconds``, ``minutes``, ``megabytes`` and ``SMALL``;
- ``fingerprint.tables`` and ``figures``;
- the command lines of ``_workflow.job``, ``_workflow.convergence`` and ``_paper``.

They are stored in tests/workflow/project-0.1.0.tar.gz. Today's rules use `Grid` itself.
"""

import sys

from rarematrix._workflow import handover, slurm
from rarematrix._workflow.config import Config
from rarematrix._workflow.grid import Grid


class Plan(Grid):
    """A grid as those rules see it. It also does what today's rules do around their grid."""

    # They make a rule for each figure that is shown, and have captions for these alone.
    # A series that only a later figure shows gets a figure of its own.
    NUMBERS = range(1, 11)

    def __init__(self, config: Config) -> None:
        # Snakemake passes --mode to the processes that it starts for jobs.
        if "--mode" in sys.argv:
            super().__init__(handover.receive("") or config)
            return
        super().__init__(config)
        handover.send("", config)
        slurm.mend_plugin()
        for line in self.begin():
            print(line, file=sys.stderr)
