"""The whole state of a run's replicas, saved and restored bit for bit."""

import os
from dataclasses import dataclass
from typing import Any

from rarematrix import _storage
from rarematrix._inputs import InputError
from rarematrix._methods.base import Run
from rarematrix._problems.identity import differences


@dataclass(frozen=True)
class Checkpoint:
    path: str | os.PathLike[str]
    every: float
    """Seconds between saves."""
    identity: dict[str, Any]
    """Everything that decides the runs: all settings but the error and the budget."""

    def save(self, runs: list[Run]) -> None:
        content = {"settings": self.identity, "runs": [run.state() for run in runs]}
        _storage.write(self.path, "checkpoint", content)

    def resume(self, runs: list[Run]) -> None:
        """Put the runs where the file left them, if there is a file."""
        if not os.path.lexists(self.path):
            return
        content = _storage.read(self.path, "checkpoint")
        stored = content["settings"]
        if other := [
            f"{key} {stored.get(key)!r}, not {self.identity.get(key)!r}"
            for key in differences(stored, self.identity)
        ]:
            raise InputError(
                f"the checkpoint {self.path} was made with other settings "
                f"({'; '.join(other)}) and was left as it is. Use those, or another file"
            )
        for run, state in zip(runs, content["runs"], strict=True):
            run.restore(state)
