"""Make Snakemake's SLURM plugin see every job that has ended, so that it can be retried.

Version 2.8 waits for ever for a job that sacct calls ``CANCELLED by 1000``, for one that was
preempted and not requeued, and for any job at a site whose sacct has no accounting behind it.
It also retries a job whose node failed, while SLURM may run that again on the same checkpoint.
No setting cures that, so its one query of the states is wrapped.
"""

import shlex
import sys
from collections.abc import Awaitable, Callable
from typing import Any

PLUGIN = "snakemake_executor_plugin_slurm"

REQUEUED = ("PREEMPTED", "NODE_FAIL", "BOOT_FAIL")
"""The states after which SLURM may start a job again by itself."""

Answer = tuple[dict[str, str] | None, float | None]
"""The state of each job by its id, or None if the command failed; and the seconds that it took."""


class States:
    """The plugin's query, with answers in the words that the plugin knows."""

    def __init__(
        self, query: Callable[[str, Any], Awaitable[Answer]], squeue: Callable[[str], str]
    ) -> None:
        self._query = query
        self._squeue = squeue
        self._listed: set[str] = set()
        """Every job that the queue has ever shown."""

    async def __call__(self, command: str, logger: Any) -> Answer:
        """Ask as the plugin would, and ask the queue where accounting is missing or may lag."""
        words = shlex.split(command)
        squeue = self._squeue(words[words.index("--name") + 1])
        states, seconds = await self._query(command, logger)
        from_queue = words[0] == "squeue"
        if states is None and not from_queue:
            (states, seconds), from_queue = await self._query(squeue, logger), True
        if states is None:
            return None, None
        # The plugin knows CANCELLED, but not CANCELLED by 1000.
        states = {job: state.partition(" ")[0] for job, state in states.items()}
        if from_queue:
            # The queue forgets a job soon after its end, so one that is gone counts as failed.
            # If it had in fact finished, its retry finds the checkpoint and is instant.
            self._listed |= set(states)
            states = dict.fromkeys(self._listed, "FAILED") | states
        if stopped := [job for job, state in states.items() if state in REQUEUED]:
            # Accounting lags behind the queue, which knows whether SLURM runs the job again itself.
            queue = states if from_queue else (await self._query(squeue, logger))[0]
            for job in stopped:
                state = "PENDING" if queue is None else queue.get(job, states[job])
                states[job] = "CANCELLED" if state == "PREEMPTED" else state
        return states, seconds


def mend_plugin() -> None:
    """Wrap the plugin's query, if Snakemake has loaded the plugin and it still has that form."""
    plugin = vars(sys.modules[PLUGIN]) if PLUGIN in sys.modules else {}
    query, squeue = plugin.get("query_job_status"), plugin.get("query_job_status_squeue")
    if query and squeue and not isinstance(query, States):
        plugin["query_job_status"] = States(query, squeue)
