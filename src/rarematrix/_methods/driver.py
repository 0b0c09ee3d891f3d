"""Running replicas to their end: side by side, with checkpoints, signals and progress."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np

from rarematrix import _cores, _signals
from rarematrix._methods.base import Outcome
from rarematrix._methods.checkpoint import Checkpoint
from rarematrix._methods.progress import Display
from rarematrix._methods.replica import Replica
from rarematrix._methods.settings import Settings
from rarematrix._methods.workers import ReplicaView, Turn, Workers
from rarematrix._numerics import one_blas_thread
from rarematrix._problems.problem import Problem

TURN = 0.25
"""Seconds for which runs go on before signals, checkpoints and progress are attended to."""


def sample(problem: Problem, settings: Settings, identity: dict[str, Any]) -> list[Outcome]:
    """Run each replica of the method that the settings name."""
    each = settings.of_one_replica()
    start = partial(_replica, problem, each, settings.seed)
    replicas = [start(number) for number in range(settings.replicas)]
    checkpoint = None
    if settings.checkpoint is not None:
        chains = {"seed": settings.seed, "replicas": settings.replicas, "matrices": each.matrices}
        chains["kernel"] = problem.kernel
        checkpoint = Checkpoint(settings.checkpoint, settings.checkpoint_every, identity | chains)
        if settings.stored:
            checkpoint.resume(replicas, settings.stored)

    cores = min(settings.replicas, _cores.granted())
    turn = partial(_take_turn, seconds=min(TURN, checkpoint.every) if checkpoint else TURN)
    # Workers put their reports in the places of the replicas, so this is a list of `ReplicaView`.
    views: list[Any] = list(replicas)
    calls_user_code = problem.model.python_calls > 0
    workers = Workers(views, start, turn, cores)
    take_turns: Callable[[], None]
    if calls_user_code:  # Threads would wait for each other at Python's global lock.
        take_turns = workers.take_turns
    else:
        take_turns = partial(_take_turns_in_threads, replicas, turn, cores)

    # Again, for starting the runs may have loaded another BLAS.
    with one_blas_thread(), Display(views, settings) as display:
        # The run goes on after a signal, if the caller's own handler of it returns.
        while not _all_over(views):
            with _signals.deferred(calls_user_code) as received, closing(workers):
                _run_until_stopped(views, take_turns, received, checkpoint, display)
    return [view.outcome() for view in views]


def _replica(problem: Problem, settings: Settings, seed: int, number: int) -> Replica:
    return Replica(problem, settings, np.random.SeedSequence(seed, spawn_key=[number]))


def _all_over(replicas: list[ReplicaView]) -> bool:
    return all(replica.over for replica in replicas)


def _run_until_stopped(
    replicas: list[Any],
    take_turns: Callable[[], None],
    signals: list[int],
    checkpoint: Checkpoint | None,
    display: Display,
) -> None:
    """Give turns until every replica is over or a signal has come, and then save."""
    saved = -math.inf  # A first save at once finds an unwritable path before any work.
    while not signals and not _all_over(replicas):
        if checkpoint and time.monotonic() - saved >= checkpoint.every:
            saved = time.monotonic()
            checkpoint.save(_states(replicas))
        with _saved_if_interrupted(replicas, checkpoint):
            take_turns()
        display.update()
    if checkpoint:
        checkpoint.save(_states(replicas))


def _states(replicas: list[ReplicaView]) -> list[dict[str, Any]]:
    return [replica.state() for replica in replicas]


@contextmanager
def _saved_if_interrupted(
    replicas: list[ReplicaView], checkpoint: Checkpoint | None
) -> Iterator[None]:
    """A signal may end a slow function of the user in the middle of a turn. That leaves the
    replicas in no state to be saved, so their states from before the turn are.
    """
    if not (checkpoint and replicas[0].problem.model.python_calls):
        yield
        return
    before = _states(replicas)
    try:
        yield
    except KeyboardInterrupt:
        checkpoint.save(before)
        raise


def _take_turns_in_threads(replicas: list[Replica], turn: Turn, cores: int) -> None:
    """Give one turn to as many unfinished replicas as there are cores, in this process."""
    busy = [replica for replica in replicas if not replica.over][:cores]
    if len(busy) == 1:
        turn(busy[0])
        return
    with ThreadPoolExecutor(len(busy)) as pool:
        list(pool.map(one_blas_thread()(turn), busy))


def _take_turn(run: Replica, seconds: float) -> None:
    """Advance a replica for about this long, in slices after each of which the clock is read.

    A unit of work may take a microsecond or a second. So a slice starts at one unit, and doubles
    while it is a small part of the turn. After a long slice, the units have become dearer.
    """
    short_slice, long_slice = seconds / 8, seconds / 2
    end, units = time.monotonic() + seconds, 1
    while True:
        start = time.monotonic()
        made = run.advance(units)
        now = time.monotonic()
        if run.over or now >= end:
            return
        if made == units and now - start < short_slice:
            units *= 2
        elif now - start > long_slice:
            units = 1
