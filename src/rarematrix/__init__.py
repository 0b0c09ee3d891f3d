"""Probabilities of rare events in random matrices, by multicanonical Monte Carlo."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.4.0"
__all__ = [
    "Density", "Ensemble", "InputError", "Probability", "Spectral",
    "density", "load", "merge", "probability",
]  # fmt: skip

if _TYPE_CHECKING:
    from rarematrix._api import density, probability
    from rarematrix._inputs import InputError
    from rarematrix._problems.ensembles.own import Ensemble
    from rarematrix._problems.statistics.function import Spectral
    from rarematrix._results.merging import merge
    from rarematrix._results.result import Density, Probability, load
else:
    # Loaded on first use, so that the command can set the threads of BLAS before NumPy starts.
    _HOMES = {
        "density": "_api",
        "probability": "_api",
        "Ensemble": "_problems.ensembles.own",
        "Spectral": "_problems.statistics.function",
        "InputError": "_inputs",
        "merge": "_results.merging",
        "Density": "_results.result",
        "Probability": "_results.result",
        "load": "_results.result",
    }

    def __getattr__(name: str) -> object:
        if name == "exact":
            return _import_module("rarematrix.exact")
        if name not in _HOMES:
            raise AttributeError(f"module 'rarematrix' has no attribute {name!r}")
        return getattr(_import_module(f"rarematrix.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "exact"]
