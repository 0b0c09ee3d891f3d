"""Replicas that call Python functions, each in a process of its own.

A worker is a fork of the caller, so it samples the model as it is in the caller's memory. A replica
gives the same numbers wherever it takes its turns. So if anything fails in a worker, the replica
goes on here from its last state, and a fault of the function is raised here as on one core.
"""

import logging
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from rarematrix._methods.base import Outcome, Progress
from rarematrix._methods.forking import Fork, ForkError
from rarematrix._methods.replica import Replica
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

Turn = Callable[[Replica], None]

CAN_FORK = sys.platform == "linux"
"""The system libraries of macOS do not survive a fork. A process that is started afresh would
import the model from disk, and nothing could show that it is the one in the caller's memory."""

_logger = logging.getLogger("rarematrix")


class ReplicaView(Protocol):
    """What checkpoints, progress and results read of a replica, whichever process runs it."""

    problem: Problem
    settings: Settings

    @property
    def steps(self) -> int: ...

    @property
    def over(self) -> bool: ...

    def progress(self) -> Progress: ...

    def state(self) -> dict[str, Any]: ...

    def outcome(self) -> Outcome: ...


class _Report:
    """What a worker sends after each turn. It holds nothing of the user's model."""

    def __init__(self, replica: Replica) -> None:
        self.steps = replica.steps
        self.progress = replica.progress()
        self.state = replica.state()
        self.outcome = replica.outcome() if replica.over else None


class _Remote:
    """The view of a replica in a worker, after its last turn."""

    def __init__(self, problem: Problem, settings: Settings, report: _Report) -> None:
        self.problem, self.settings, self._report = problem, settings, report
        self.steps = report.steps
        self.over = report.outcome is not None

    def progress(self) -> Progress:
        return self._report.progress

    def state(self) -> dict[str, Any]:
        return self._report.state

    def outcome(self) -> Outcome:
        assert self._report.outcome
        return self._report.outcome


def _turn_and_report(turn: Turn, replica: Replica) -> _Report:
    turn(replica)
    return _Report(replica)


class Workers:
    """Gives turns to the replicas in a list, and puts in their places what their workers report."""

    def __init__(
        self, replicas: list[ReplicaView], start: Callable[[int], Replica], turn: Turn, cores: int
    ) -> None:
        """``start`` makes the replica of a number anew."""
        self._replicas, self._start, self._turn, self._cores = replicas, start, turn, cores
        self._forks: dict[int, Fork[_Report]] = {}
        self._has_begun = False
        self._failure: tuple[int, ForkError] | None = None
        """The number of a replica whose worker has just failed, and why."""

    def take_turns(self) -> None:
        """Give one turn to as many unfinished replicas as there are cores."""
        busy = [k for k, replica in enumerate(self._replicas) if not replica.over][: self._cores]
        if self._failure:
            number, error = self._failure
            self._turn(self._local(number))  # If the function is at fault, this raises.
            self._failure = None
            self._share_one_core(f"a worker process {error}")
        elif not self._has_begun or (len(busy) == 1 and not self._forks):
            # The first turn may be all that a short run needs, and it fills the model's caches.
            self._has_begun = True
            self._turn(self._local(busy[0]))
        elif CAN_FORK:
            self._take_turns_in_workers(busy)
        else:
            self._share_one_core("only on Linux can other processes get an exact copy of the model")

    def _share_one_core(self, cause: str) -> None:
        self._cores = 1
        _logger.warning(
            "rarematrix: the replicas share one core, because %s. The result is the same.", cause
        )

    def _take_turns_in_workers(self, busy: list[int]) -> None:
        try:
            for number in busy:
                if number not in self._forks:
                    task = partial(_turn_and_report, self._turn, self._local(number))
                    self._forks[number] = Fork(task)
                self._forks[number].ask()
            for number in busy:
                before, report = self._replicas[number], self._forks[number].answer()
                self._replicas[number] = _Remote(before.problem, before.settings, report)
                if self._replicas[number].over:
                    self._forks.pop(number).close()
        except ForkError as error:
            self.close()
            self._failure = number, error

    def _local(self, number: int) -> Replica:
        """The replica in this process, made anew from its last state if it was in a worker."""
        known = self._replicas[number]
        if isinstance(known, Replica):
            return known
        self._replicas[number] = replica = self._start(number)
        replica.restore(known.state())
        return replica

    def close(self) -> None:
        """End the workers. A later turn would start new ones."""
        while self._forks:
            self._forks.popitem()[1].close()
