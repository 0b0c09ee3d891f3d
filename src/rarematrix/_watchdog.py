"""A small process that ends a run which has been told to stop, and does not.

`_signals.watched` runs this file as a script, and kills it when the run has stopped. Its standard
input is a socket, to which the run's Python writes the number of each signal that it gets.

1. Soon after the first signal, it says that the run is waiting for the user's function.
2. After a second signal, or a SIGTERM, it has the run raise KeyboardInterrupt in that function.
3. If the run still goes on, as it does inside compiled code, it kills the run's process.

It imports only the standard library, so as to start within milliseconds.
"""

import math
import os
import select
import signal
import socket
import sys
import time
from contextlib import suppress

STOPPING = (signal.SIGINT, signal.SIGTERM)

TIME_IS_UP = b"!"
"""Sent to the run, whose handler then no longer defers a signal."""

QUIET_SECONDS = 1.0
"""A healthy run has stopped by then, and nothing needs to be said."""

SECONDS_AFTER_TWO_SIGNALS = 2.0
"""Counted from the first. Tools such as timeout deliver one signal twice, and a healthy run must
still have the time to save."""

SECONDS_AFTER_SIGTERM = 5.0
"""With the next, less than the 10 s after which a container is killed. No second SIGTERM comes."""

SECONDS_TO_UNWIND = 3.0
"""For the KeyboardInterrupt to end the run, before its process is killed."""

_CREDENTIALS_BYTES = 12
"""Linux's struct ucred: the ids of the process, the user and the group, of four bytes each."""


def ask_for_senders(channel: socket.socket) -> None:
    """Have each message name its sender, where the system can.

    A process that the user's function forks reports its own signals to the same socket, as when a
    multiprocessing.Pool terminates its workers. Those must not stop the run.
    """
    if sys.platform == "linux":
        channel.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)


class _Listener:
    """Collects the stopping signals that the run gets."""

    def __init__(self, channel: socket.socket, run: int, earlier_wakeup: int) -> None:
        self._channel, self._run, self._earlier_wakeup = channel, run, earlier_wakeup
        self.heard: list[int] = []

    def listen(self, until: float) -> None:
        """Wait for one message, at most until this time. Exit if the run's process has ended."""
        timeout = None if until == math.inf else max(until - time.monotonic(), 0)
        if not select.select([self._channel], [], [], timeout)[0]:
            return
        message, credentials, _, _ = self._channel.recvmsg(1, socket.CMSG_SPACE(_CREDENTIALS_BYTES))
        if not message:
            sys.exit()
        if any(int.from_bytes(ids[:4], sys.byteorder) != self._run for _, _, ids in credentials):
            return
        if message[0] in STOPPING:
            self.heard.append(message[0])
        elif self._earlier_wakeup >= 0:
            with suppress(OSError):  # An event loop of the caller waits for its signals there.
                os.write(self._earlier_wakeup, message)

    def seconds_allowed(self) -> float:
        """The time that the run has for stopping in order, from the first signal on."""
        if len(self.heard) > 1:
            return SECONDS_AFTER_TWO_SIGNALS
        if signal.SIGTERM in self.heard:
            return SECONDS_AFTER_SIGTERM
        return math.inf


def _say(text: str) -> None:
    with suppress(OSError):
        os.write(2, f"\nrarematrix: {text}\n".encode())


def _send(run: int, number: int) -> None:
    """Signal the run's process, unless that has ended and its id may be another's."""
    if os.getppid() != run:
        sys.exit()
    os.kill(run, number)


def _watch(channel: socket.socket, run: int, earlier_wakeup: int, is_interactive: bool) -> None:
    """Wait for a signal, and then take the three steps that this module's docstring lists."""
    listener = _Listener(channel, run, earlier_wakeup)
    while not listener.heard:
        listener.listen(until=math.inf)
    first = time.monotonic()
    while time.monotonic() < first + QUIET_SECONDS:
        listener.listen(until=first + QUIET_SECONDS)
    if listener.seconds_allowed() == math.inf:
        _say("waiting for your function to return. Press Ctrl-C again to stop without waiting")
    else:
        _say("waiting a few seconds for your function to return")
    while time.monotonic() < (deadline := first + listener.seconds_allowed()):
        listener.listen(until=deadline)

    channel.send(TIME_IS_UP)
    _send(run, listener.heard[-1])
    deadline = time.monotonic() + SECONDS_TO_UNWIND
    while time.monotonic() < deadline:
        listener.listen(until=deadline)

    if is_interactive and signal.SIGTERM not in listener.heard:
        # A session holds the user's other work, which Ctrl-C must not cost.
        _say("your function cannot be interrupted. Wait for it, or restart Python")
        while signal.SIGTERM not in listener.heard:
            listener.listen(until=math.inf)
    _say("your function cannot be interrupted, so Python is killed. Any checkpoint is kept")
    _send(run, signal.SIGKILL)


if __name__ == "__main__":
    for each in STOPPING:  # A scheduler sends SIGTERM to every process of a job.
        signal.signal(each, signal.SIG_IGN)
    pid, wakeup, kind = sys.argv[1:]
    with suppress(ConnectionError):  # The run's process has ended.
        _watch(socket.socket(fileno=0), int(pid), int(wakeup), kind == "interactive")
