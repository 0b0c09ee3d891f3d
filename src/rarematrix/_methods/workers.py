"""Replicas that call Python functions, each in a process of its own.

A run gives the same numbers wherever it takes its turns. So if anything fails in a worker, the run
goes on here from its last state, and a fault of the function is raised here as on one core.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from multiprocessing import resource_tracker
from typing import Any, NamedTuple

import cloudpickle
import loky
from threadpoolctl import threadpool_limits

from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._problems.functions import loading
from rarematrix._problems.identity import differences

Turn = Callable[[Run], None]

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_logger = logging.getLogger("rarematrix")

_resident: dict[str, Run] = {}
"""In a worker, the run that lives there."""


class _Report(NamedTuple):
    steps: int
    progress: Progress
    state: dict[str, Any]
    outcome: Outcome | None


class _Remote(Run):
    """What is known here of a run in a worker, after its last turn."""

    def __init__(self, run: Run, report: _Report) -> None:
        self.problem, self.settings = run.problem, run.settings
        self.steps, self._report = report.steps, report

    @property
    def over(self) -> bool:
        return self._report.outcome is not None

    def advance(self, units: int) -> int:
        raise NotImplementedError("only its worker can advance it")

    def restore(self, state: dict[str, Any]) -> None:
        raise NotImplementedError("only its worker can restore it")

    def progress(self) -> Progress:
        return self._report.progress

    def state(self) -> dict[str, Any]:
        return self._report.state

    def outcome(self) -> Outcome:
        assert self._report.outcome
        return self._report.outcome


def _follow(parent: int) -> None:
    """A worker ends with its parent, even one that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _move_in(parcel: bytes, replica: int, state: dict[str, Any]) -> None:
    start, identity = cloudpickle.loads(parcel)
    threadpool_limits(1, "blas")
    _resident["run"] = run = start(replica)
    if differences(identity, run.problem.identity()):
        raise ValueError("imported anew, the function is another one")
    run.restore(state)
    threadpool_limits(1, "blas")  # Again, for the function may have loaded another BLAS.


def _work(turn: Turn) -> _Report:
    turn(run := _resident["run"])
    return _Report(run.steps, run.progress(), run.state(), run.outcome() if run.over else None)


def _new_worker() -> Any:
    return loky.ProcessPoolExecutor(
        1, initializer=_follow, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )


@contextmanager
def _signals_blocked() -> Iterator[None]:
    """A new worker inherits that, and so leaves Ctrl-C to its parent, which saves first."""
    resource_tracker.ensure_running()  # Its start would unblock them.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Workers:
    """Gives turns to the runs in a list, and puts in their places what their workers report."""

    def __init__(self, runs: list[Run], start: Callable[[int], Run], cores: int) -> None:
        """``start`` makes the replica of a number anew."""
        self._runs, self._start = runs, start
        # The workers of a multiprocessing.Pool may have no children.
        self._cores = 1 if multiprocessing.current_process().daemon else cores
        self._homes: dict[int, Any] = {}
        self._begun = False

    @cached_property
    def _parcel(self) -> bytes:
        """A file that was named as ``model.py:f`` cannot be imported, and so is sent whole."""
        for module in loading.modules():
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps((self._start, self._runs[0].problem.identity())))

    def take_turns(self, turn: Turn) -> None:
        """The very first turn is taken here, for it may be all that a short run needs."""
        busy = [k for k, run in enumerate(self._runs) if not run.over][: self._cores]
        begun, self._begun = self._begun, True
        if not (begun and (len(busy) > 1 or busy[0] in self._homes)):
            turn(self._fetched(busy[0]))
            return
        try:
            self._take_turns_in_workers(busy, turn)
        except Exception as error:
            self.close()
            self._cores = 1
            for k in busy:
                turn(self._fetched(k))
            cause = str(error).strip().partition("\n")[0]
            _logger.warning("rarematrix: the replicas share one core, for in a worker: %s", cause)

    def _take_turns_in_workers(self, busy: list[int], turn: Turn) -> None:
        free = [self._homes.pop(k) for k in list(self._homes) if k not in busy]
        moves = []
        for k in busy:
            if k not in self._homes:
                home = self._homes[k] = free.pop() if free else _new_worker()
                with _signals_blocked():
                    moves.append(home.submit(_move_in, self._parcel, k, self._runs[k].state()))
        for home in free:
            home.shutdown()
        for move in moves:
            move.result()
        for k, future in [(k, self._homes[k].submit(_work, turn)) for k in busy]:
            self._runs[k] = _Remote(self._runs[k], future.result())

    def _fetched(self, k: int) -> Run:
        if isinstance(remote := self._runs[k], _Remote):
            self._runs[k] = self._start(k)
            self._runs[k].restore(remote.state())
        return self._runs[k]

    def close(self) -> None:
        while self._homes:
            with suppress(Exception):  # It may be broken already.
                self._homes.popitem()[1].shutdown()
