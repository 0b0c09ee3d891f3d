"""A copy of this process, which repeats one task on request. For Linux only.

A fork has the caller's memory: its modules as they were imported and changed since, with every
patch and cache. It lacks the caller's other threads, and it must not use the caller's open files
and connections, for two readers would take each other's data. So it opens each file anew, and each
connection gives way to a decoy that nobody answers. A task that writes to the decoy, fails, or
waits for ever has not done what it does in the caller, and `Fork.answer` then raises `ForkError`.
"""

import ctypes
import fcntl
import gc
import os
import random
import signal
import socket
import stat
import sys
import warnings
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Generic, NoReturn, TypeVar

from threadpoolctl import threadpool_limits

from rarematrix._signals import STOPPING

Answer = TypeVar("Answer")

IDLE_SECONDS, IDLE_SHARE = 10, 0.2
"""A fork that has used less than this share of a core for so long is taken to wait for ever.

Polling in a loop uses a little. A mistake costs only speed.
"""

_PR_SET_PDEATHSIG = 1
"""The option of prctl(2) that names the signal which a process gets when its parent ends."""


class ForkError(Exception):
    """A fork gave no answer. The message says why, as the end of a sentence about it."""


class Fork(Generic[Answer]):
    """A child process that runs ``task`` once for each `ask`, and sends back what it returns."""

    def __init__(self, task: Callable[[], Answer]) -> None:
        try:
            self._connection, theirs = Pipe()
            with theirs:
                self._pid = _start(task, theirs)
        except OSError as error:
            raise ForkError(f"could not be started ({error.strerror})") from None

    def ask(self) -> None:
        """Have the task run once, without waiting for it."""
        with suppress(OSError):  # If the child has died, `answer` will say so.
            self._connection.send(None)

    def answer(self) -> Answer:
        """Wait for what the task returns."""
        try:
            self._wait_while_it_works()
            reply: Answer | ForkError = self._connection.recv()
        except (EOFError, OSError):
            raise ForkError("crashed or was killed") from None
        if isinstance(reply, ForkError):
            raise reply
        return reply

    def _wait_while_it_works(self) -> None:
        """Seconds are counted, not read from a clock, since both processes may be suspended."""
        ticks: deque[int] = deque(maxlen=IDLE_SECONDS + 1)
        least_ticks = IDLE_SHARE * IDLE_SECONDS * os.sysconf("SC_CLK_TCK")
        while not self._connection.poll(1):
            ticks.append(_processor_ticks(self._pid))
            if len(ticks) == ticks.maxlen and ticks[-1] - ticks[0] < least_ticks:
                raise ForkError(
                    f"did next to nothing for {IDLE_SECONDS} s, as when the function waits for a "
                    "thread or a connection that only the main process has"
                )

    def close(self) -> None:
        """End the child, whatever it is doing, and the programs that it has started."""
        with suppress(ProcessLookupError):
            os.killpg(self._pid, signal.SIGKILL)
        with suppress(ChildProcessError):  # The caller may have its children reaped for it.
            os.waitpid(self._pid, 0)
        self._connection.close()


def _processor_ticks(pid: int) -> int:
    """The time that a process and its finished children have run: fields 14 to 17 of proc(5)."""
    from_third_field = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    return sum(map(int, from_third_field[11:15]))


def _start(task: Callable[[], object], connection: Connection) -> int:
    """Fork, and return the child's process id. The child leads a process group of its own."""
    _flush_output()  # Or the child would print it again.
    parent, random_state = os.getpid(), random.getstate()
    # Until the child has its own handlers, a signal would make it run the caller's.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)
    try:
        with warnings.catch_warnings():
            # Python 3.12 warns that a fork may wait for a lost thread. `Fork.answer` sees to that.
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            _live_as_child(task, connection, parent, random_state)
        with suppress(ProcessLookupError):
            os.setpgid(pid, pid)
        return pid
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _live_as_child(
    task: Callable[[], object], connection: Connection, parent: int, random_state: tuple[int, ...]
) -> NoReturn:
    """Answer requests until killed. This never returns to the caller's code, nor runs its exit."""
    try:
        gc.freeze()  # The caller's garbage is the caller's to finalize.
        _leave_stopping_to(parent)
        far_end = _stop_sharing_descriptors(connection)
        random.setstate(random_state)  # Python seeds this module anew in a fork.
        threadpool_limits(1, "openmp")  # GNU OpenMP would wait for the threads that it had.
        while True:
            connection.recv()
            answer = task()
            _flush_output()
            # The task may have caught the error that the decoy caused, and gone on without it.
            if wait([far_end], timeout=0):
                connection.send(ForkError("used a pipe or a socket of the main process"))
            else:
                connection.send(answer)
    except BaseException as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        connection.send(ForkError(f"met an error that the main process does not ({cause})"))
    finally:
        os._exit(1)


def _flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):  # It may be None, broken or closed.
            stream.flush()


def _leave_stopping_to(parent: int) -> None:
    """Outlast a signal to the whole job, so that the parent can save, but never the parent."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)
    signal.set_wakeup_fd(-1)
    for number in STOPPING:
        # Unlike SIG_IGN, a handler is not inherited by the programs that the task starts.
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPPING)


def _stop_sharing_descriptors(connection: Connection) -> socket.socket:
    """Replace each inherited descriptor by one of this process alone, except for plain output.

    Returns the far end of the decoy, at which anything written to it arrives.
    """
    kept = {1, 2, connection.fileno()}
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):  # It may have no descriptor.
            kept.add(stream.fileno())
    listed = {int(name) for name in os.listdir("/proc/self/fd")}
    # The listing includes the descriptor by which it was made, and that is closed by now.
    inherited = [each for each in listed - kept if os.path.lexists(f"/proc/self/fd/{each}")]
    decoy, far_end = socket.socketpair()
    # The decoy stays open, or its far end would seem to have received its end. It never blocks, so
    # a task that waits for an answer on it fails at once.
    decoy.setblocking(False)
    decoy_descriptor = decoy.detach()
    for descriptor in inherited:
        substitute = _own_file(descriptor)
        if substitute is None:
            substitute = os.dup(decoy_descriptor)
        os.dup2(substitute, descriptor, os.get_inheritable(descriptor))
        os.close(substitute)
    return far_end


def _own_file(descriptor: int) -> int | None:
    """A new descriptor for a file that is shared with the parent, or None for a connection.

    A file that is only written, such as a log, stays shared. Any other is opened again, to have a
    position of its own. It can then only be read, for two writers would spoil a database.
    """
    kind = os.fstat(descriptor).st_mode
    access = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE
    if access == os.O_WRONLY and not stat.S_ISFIFO(kind):
        return os.dup(descriptor)
    if stat.S_ISREG(kind):
        with suppress(OSError):
            position = os.lseek(descriptor, 0, os.SEEK_CUR)
            reopened = os.open(f"/proc/self/fd/{descriptor}", os.O_RDONLY)
            os.lseek(reopened, position, os.SEEK_SET)
            return reopened
    return None
