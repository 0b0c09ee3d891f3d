"""One call of rarematrix, and the methods that serve it."""

from dataclasses import dataclass

import rarematrix

from .ensembles import CONSTANT, UNBOUNDED, Source
from .measures import MEASURES


@dataclass(frozen=True)
class Question:
    source: Source
    statistic: str
    side: int
    """1 for above the threshold, and -1 for below."""
    threshold: float
    method: str = "fast"
    kernel: str | None = None
    error: float = 0.1

    def __str__(self):
        event = f"{self.statistic} {'>' if self.side > 0 else '<'} {self.threshold:.10g}"
        how = self.method + f" on the {self.kernel}" * bool(self.kernel)
        return f"{self.source.text}; N = {self.source.size}; {event}; {how}"

    def ask(self, seed):
        return rarematrix.probability(
            **self.source.given(),
            **{"above" if self.side > 0 else "below": self.threshold},
            size=self.source.size,
            statistic=MEASURES[self.statistic].function or self.statistic,
            method=self.method,
            kernel=self.kernel,
            error=self.error,
            seed=seed,
            progress=False,
        )

    def second_methods(self):
        """Growth keeps all eigenvalues on one side; annealing needs an event that noise favours."""
        entries, event = self.source.entries, (self.statistic, self.side)
        if entries and entries.symmetric and event in (("largest", -1), ("smallest", 1)):
            return ["growth"]
        if entries and event in (("largest", 1), ("smallest", -1), ("radius", 1)):
            diagonal, off = entries.diagonal.name, entries.off_diagonal.name
            return ["annealing"] * (diagonal in UNBOUNDED | CONSTANT and off in UNBOUNDED)
        return []
