"""What ./reproduce shows of a run: progress, warnings and failures, and a few lines at the end.

Only the screen is filtered. Snakemake's log file holds everything.
"""

import atexit
import logging
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake_interface_logger_plugins.common import LogEvent

PAUSE = 15
"""Least number of seconds between two lines of progress."""


class Brief(logging.Filter):
    """The filter of the screen. Once the jobs are counted it passes only progress and warnings.

    Before that it passes nearly everything, such as the work of --unlock.
    """

    def __init__(self, workflow, results: Path, figures: Path, log: str) -> None:
        self.workflow, self.results, self.figures, self.log = workflow, results, figures, log
        self.planned = False
        self.last_progress = -PAUSE

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if record.levelno > logging.INFO:
            return True
        if not self.planned and (
            event == LogEvent.RUN_INFO or record.msg == NOTHING_TO_BE_DONE_MSG
        ):
            self.planned = True
            atexit.register(lambda: print("", *self.summary(), sep="\n", file=sys.stderr))
            return True
        if event == LogEvent.PROGRESS and time.monotonic() - self.last_progress >= PAUSE:
            self.last_progress = time.monotonic()
            return True
        return not self.planned and event != LogEvent.WORKFLOW_STARTED

    def summary(self) -> Iterator[str]:
        """The last lines. They quote only files that this call asked for and left up to date."""
        dag = self.workflow.dag
        left = set(dag.needrun_jobs())
        asked = {Path(file): job not in left for job in dag.jobs for file in job.output}
        made = [file for file, done in asked.items() if done and file.exists()]
        yield f"FAILED. Jobs not done: {len(left)}; see above." if left else "Done."
        figures = [file for file in made if file.suffix == ".pdf" and file.parent == self.figures]
        if figures:
            yield f"Figures: {len(figures)} in {self.figures}/"
        if (report := self.results / "reproduction.md") in made:
            lines = report.read_text(encoding="utf-8").splitlines()
            yield from (line for line in lines if line.startswith("Verdicts on "))
            yield f"Report: {report}"
        if (check := self.results / "check.txt") in made:
            yield "The check passed."
            yield from (f"  {line}" for line in check.read_text(encoding="utf-8").splitlines())
        elif check in asked:
            yield "The check has not passed."
        yield f"Full log: {os.path.relpath(self.log)}"


def install(workflow, logger: logging.Logger, results: Path, figures: Path) -> None:
    """Filter the screen, unless the user has asked for a dry run, or for more or less output."""
    asked = workflow.output_settings
    if asked.dryrun or asked.verbose or asked.quiet or asked.printshellcmds or asked.debug_dag:
        return
    handlers = {handler.name: handler for handler in logger.handlers}
    screen, file = handlers.get("DefaultStreamHandler"), handlers.get("DefaultLogFileHandler")
    if screen and file:
        screen.addFilter(Brief(workflow, results, figures, file.baseFilename))
