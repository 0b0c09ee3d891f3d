"""The whole state of a run's replicas, saved and restored bit for bit."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from rarematrix import _files, _storage
from rarematrix._inputs import InputError
from rarematrix._methods import upgrade
from rarematrix._methods.base import ForeignState
from rarematrix._problems.identity import differences, in_words
from rarematrix._problems.problem import Problem


class Resumable(Protocol):
    problem: Problem

    def restore(self, state: dict[str, Any]) -> None: ...


def read(path: str | os.PathLike[str] | None) -> dict[str, Any] | None:
    """The content of a checkpoint, or None if none is named or it has yet to be written."""
    if path is None:
        return None
    if _files.is_stream(path):
        raise InputError(f"checkpoint: nothing can be read back from {path}; name a plain file")
    if not os.path.exists(path):
        return None
    content = _storage.read(path, "checkpoint")
    if content["format_version"] == 1:
        content["settings"] = upgrade.settings(content["settings"])
    return content


@dataclass(frozen=True)
class Checkpoint:
    path: str | os.PathLike[str]
    every: float
    """Seconds between saves."""
    identity: dict[str, Any]
    """Everything that decides the runs: all settings but the error and the budget."""

    def save(self, states: Sequence[dict[str, Any]]) -> None:
        """Store the `state` of each run."""
        _storage.write(self.path, "checkpoint", {"settings": self.identity, "runs": list(states)})

    def resume(self, runs: Sequence[Resumable], content: dict[str, Any]) -> None:
        """Put the runs where the file with this content left them."""
        stored = content["settings"]
        if other := [
            f"{key} {stored.get(key)!r}, not {self.identity.get(key)!r}"
            if in_words(key) == key
            else f"{in_words(key)} has changed"
            for key in differences(stored, self.identity)
        ]:
            raise self._refusal("; ".join(other))
        for run, state in zip(runs, content["runs"], strict=True):
            if content["format_version"] == 1:
                state = upgrade.replica(state, run.problem, stored["matrices"])
            try:
                run.restore(state)
            except ForeignState as cause:
                raise self._refusal(str(cause)) from None

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"the checkpoint {self.path} was made with other settings ({cause}) and was left as "
            "it is. Use those, or another file"
        )
