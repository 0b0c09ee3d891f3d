"""The whole state of a run's chains, saved and restored bit for bit.

Field names of the phases and of `Moves` are part of the stored format.
"""

import os
from dataclasses import asdict, dataclass
from typing import Any

from rarematrix import _storage
from rarematrix._inputs import InputError
from rarematrix._kernel import BUILD
from rarematrix._kernel.model import Moves
from rarematrix._sampling.appendix import Appendix
from rarematrix._sampling.pilot import Pilot
from rarematrix._sampling.production import Production
from rarematrix._sampling.run import Run
from rarematrix._sampling.tuning import Tuning

_PHASES = {"pilot": Pilot, "tuning": Tuning, "appendix": Appendix, "production": Production}
_COUNTERS = ("visits", "tried", "accepted", "tally")


@dataclass(frozen=True)
class Checkpoint:
    path: str | os.PathLike[str]
    every: float
    """Seconds between saves."""
    settings: dict[str, Any]
    """Everything that decides the chains: all settings but the error and the budget."""

    def save(self, runs: list[Run]) -> None:
        content = {"settings": self.settings, "runs": [_state(run) for run in runs]}
        _storage.write(self.path, "checkpoint", content)

    def resume(self, runs: list[Run]) -> None:
        """Put the runs where the file left them, if there is a file."""
        if not os.path.lexists(self.path):
            return
        content = _storage.read(self.path, "checkpoint")
        stored = content["settings"]
        if differences := [
            f"{key} {stored.get(key)!r}, not {self.settings.get(key)!r}"
            for key in {**stored, **self.settings}
            if stored.get(key) != self.settings.get(key)
        ]:
            raise InputError(
                f"the checkpoint {self.path} was made with other settings "
                f"({'; '.join(differences)}) and was left as it is. Use those, or another file"
            )
        for run, state in zip(runs, content["runs"], strict=True):
            _restore(run, state)


def _state(run: Run) -> dict[str, Any]:
    chain = run.chain
    return {
        "phase": type(run.phase).__name__.lower(),
        "phase_state": asdict(run.phase),
        "moves": asdict(run.moves),
        "trace": run.trace,
        "done": run.done,
        "steps": run.steps,
        "failure": run.failure,
        "builds": run.builds,
        "generator": run.generator.state,
        "matrix": chain.matrix,
        "value": chain.value,
        "bins": [chain.edges, chain.log_weight, chain.log_factor, chain.closed],
        "keep": [len(chain.kept) // 2, chain.event_bin],
        "kept": chain.kept[: chain.matrices_kept],
        **{name: getattr(chain, name) for name in _COUNTERS},
    }


def _restore(run: Run, state: dict[str, Any]) -> None:
    chain, fields = run.chain, state["phase_state"]
    run.phase = _PHASES[state["phase"]](**{**fields, "moves": Moves(**fields["moves"])})
    run.moves, run.trace, run.done = Moves(**state["moves"]), state["trace"], state["done"]
    run.steps, run.failure, run.builds = state["steps"], state["failure"], state["builds"]
    run.generator.state = state["generator"]
    chain.place(state["matrix"], state["value"])
    chain.set_bins(*state["bins"])
    chain.keep(*state["keep"])
    chain.kept[: len(state["kept"])] = state["kept"]
    for name in _COUNTERS:
        getattr(chain, name)[:] = state[name]
    if BUILD not in run.builds and not run.over:
        run.builds.append(BUILD)
