"""Ctrl-C and SIGTERM: a run saves before it stops, unless the user's function does not return.

Python runs a signal's handler only between two of its own instructions, and compiled code may keep
every thread waiting. So the clock is kept by another process, `_watchdog`, which hears of each
signal at once through `signal.set_wakeup_fd`.
"""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from rarematrix import _watchdog

STOPPING = _watchdog.STOPPING

_logger = logging.getLogger("rarematrix")


def _in_main_thread() -> bool:
    """No other thread can handle signals."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def deferred(calls_user_code: bool) -> Iterator[list[int]]:
    """Note Ctrl-C and SIGTERM in a list, and hand them to their own handlers on the way out.

    The block is to look at the list often, and to end once that is not empty. The user's code may
    keep it from doing so. It is then ended by a KeyboardInterrupt, when the watchdog says so.
    """
    received: list[int] = []
    time_is_up: Callable[[], bool] = _never

    def note(number: int, _: object) -> None:
        received.append(number)
        if time_is_up():
            raise KeyboardInterrupt

    try:
        with ExitStack() as stack:
            for number in STOPPING:
                if _in_main_thread() and signal.getsignal(number) not in (None, signal.SIG_IGN):
                    stack.callback(signal.signal, number, signal.signal(number, note))
            if calls_user_code:
                time_is_up = stack.enter_context(watched())
            yield received
    finally:
        if signal.SIGTERM in received:
            signal.raise_signal(signal.SIGTERM)
    if signal.SIGINT in received:
        signal.raise_signal(signal.SIGINT)


def _never() -> bool:
    return False


@contextmanager
def watched() -> Iterator[Callable[[], bool]]:
    """Have a watchdog see to it that the block ends after a signal.

    This yields a function that tells whether the time for an orderly end is up.
    """
    if not _in_main_thread():
        yield _never
        return
    ours, theirs = socket.socketpair()

    def time_is_up() -> bool:
        try:
            return ours.recv(1, socket.MSG_PEEK) == _watchdog.TIME_IS_UP
        except OSError:  # Nothing has been sent, or the block has ended.
            return False

    with ExitStack() as stack:
        stack.enter_context(ours)
        ours.setblocking(False)
        earlier = signal.set_wakeup_fd(ours.fileno(), warn_on_full_buffer=False)
        stack.callback(signal.set_wakeup_fd, earlier)
        try:
            with theirs:
                watchdog = _start_watchdog(theirs, earlier)
        except OSError as error:
            _logger.warning("rarematrix: Ctrl-C cannot end a function that hangs (%s)", error)
        else:
            stack.callback(watchdog.wait)
            stack.callback(watchdog.kill)
        yield time_is_up


def _start_watchdog(channel: socket.socket, earlier_wakeup: int) -> subprocess.Popen[bytes]:
    """It has a session of its own, so that the terminal's Ctrl-C does not reach it."""
    _watchdog.ask_for_senders(channel)
    is_interactive = hasattr(sys, "ps1")  # IPython and Jupyter set that too.
    arguments = [os.getpid(), earlier_wakeup, "interactive" if is_interactive else "script"]
    return subprocess.Popen(
        [sys.executable, "-I", "-S", _watchdog.__file__, *map(str, arguments)],
        stdin=channel.fileno(),
        pass_fds=[earlier_wakeup] if earlier_wakeup >= 0 else [],
        start_new_session=True,
    )
