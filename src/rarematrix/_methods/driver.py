"""Running replicas to their end: side by side, with checkpoints, signals and progress."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np

from rarematrix import _cores
from rarematrix._methods.base import Outcome, Run
from rarematrix._methods.checkpoint import Checkpoint
from rarematrix._methods.progress import Display
from rarematrix._methods.replica import Replica
from rarematrix._methods.settings import Settings
from rarematrix._methods.workers import Workers
from rarematrix._numerics import one_blas_thread
from rarematrix._problems.problem import Problem

TURN = 0.25
"""Seconds for which runs go on before signals, checkpoints and progress are attended to."""


def sample(problem: Problem, settings: Settings, identity: dict[str, Any]) -> list[Outcome]:
    """Run each replica of the method that the settings name."""
    each = settings.of_one_replica()
    start = partial(_replica, problem, each, settings.seed)
    runs = list(map(start, range(settings.replicas)))
    checkpoint = None
    if settings.checkpoint is not None:
        chains = {"seed": settings.seed, "replicas": settings.replicas, "matrices": each.matrices}
        chains["kernel"] = problem.kernel
        checkpoint = Checkpoint(settings.checkpoint, settings.checkpoint_every, identity | chains)
        if settings.stored:
            checkpoint.resume(runs, settings.stored)
    # Again, for starting the runs may have loaded another BLAS.
    with one_blas_thread(), Display(runs, settings) as display:
        _complete(runs, start, checkpoint, display)
    return [run.outcome() for run in runs]


def _replica(problem: Problem, settings: Settings, seed: int, number: int) -> Run:
    return Replica(problem, settings, np.random.SeedSequence(seed, spawn_key=[number]))


def _complete(
    runs: list[Run], start: Callable[[int], Run], checkpoint: Checkpoint | None, display: Display
) -> None:
    """Advance every run until it is over. A signal takes effect after the state is saved."""
    cores = min(len(runs), _cores.granted())
    turn = partial(_take_turn, seconds=min(TURN, checkpoint.every if checkpoint else 1))
    saved = -float("inf")  # a first save at once finds an unwritable path before any work
    with ThreadPoolExecutor(cores) as pool:
        while not all(run.over for run in runs):
            with _deferred_signals() as received, closing(Workers(runs, start, cores)) as workers:
                while not received and (busy := [run for run in runs if not run.over][:cores]):
                    if checkpoint and time.monotonic() - saved >= checkpoint.every:
                        saved = time.monotonic()
                        checkpoint.save(runs)
                    if runs[0].problem.model.python_calls:  # Threads would share one lock.
                        workers.take_turns(turn)
                    elif len(busy) > 1:
                        list(pool.map(one_blas_thread()(turn), busy))
                    else:
                        turn(busy[0])
                    display.update()
                if checkpoint:
                    checkpoint.save(runs)


def _take_turn(run: Run, seconds: float) -> None:
    """Slices grow while they are short, for a cycle may take a microsecond or a second."""
    end, cycles = time.monotonic() + seconds, 1
    while True:
        start = time.monotonic()
        made = run.advance(cycles)
        now = time.monotonic()
        if run.over or now >= end:
            return
        if made == cycles and now - start < seconds / 8:
            cycles *= 2
        elif now - start > seconds / 2:
            cycles = 1


@contextmanager
def _deferred_signals() -> Iterator[list[int]]:
    """Note Ctrl-C and SIGTERM, and hand them to their own handlers on the way out."""
    received: list[int] = []
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) not in (None, signal.SIG_IGN):
                previous[number] = signal.signal(number, lambda heard, _: received.append(heard))
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    if received:
        signal.raise_signal(received[0])
