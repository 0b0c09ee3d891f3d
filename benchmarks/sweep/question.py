"""One call of rarematrix, the methods that serve it, and a problem made of such calls."""

from dataclasses import dataclass

import rarematrix

from .ensembles import CONSTANT, UNBOUNDED, Source
from .measures import MEASURES, OWN_LARGEST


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
    matrices: int | None = None
    """How many to return from the event, if not the default number."""

    def __str__(self):
        event = f"{self.statistic} {'>' if self.side > 0 else '<'} {self.threshold:.10g}"
        how = f"{self.method} on the {self.kernel}" if self.kernel else self.method
        return f"{self.source.text}; N = {self.source.size}; {event}; {how}"

    def ask(self, seed):
        measure = (MEASURES | OWN_LARGEST)[self.statistic]
        options = {} if self.matrices is None else {"matrices": self.matrices}
        return rarematrix.probability(
            **self.source.given(),
            **{"above" if self.side > 0 else "below": self.threshold},
            size=self.source.size,
            statistic=measure.function or self.statistic,
            method=self.method,
            kernel=self.kernel,
            error=self.error,
            seed=seed,
            progress=False,
            **options,
        )

    def read(self, result):
        """What the record keeps of a result that has converged."""
        return {"value": (result.ln_p, result.ln_p_error)}

    def second_methods(self):
        """Growth keeps all eigenvalues on one side; annealing needs an event that noise favours."""
        entries, event = self.source.entries, (self.statistic, self.side)
        if entries and entries.symmetric and event in (("largest", -1), ("smallest", 1)):
            return ["growth"]
        if entries and event in (("largest", 1), ("smallest", -1), ("radius", 1)):
            diagonal, off = entries.diagonal.name, entries.off_diagonal.name
            if diagonal in UNBOUNDED | CONSTANT and off in UNBOUNDED:
                return ["annealing"]
        return []


@dataclass(frozen=True)
class Problem:
    questions: tuple
    """Each can `ask` rarematrix, and `read` the result."""
    answer: tuple[float, float] | None
    """ln P and its error. Without it two runs judge each other, or each reading has its own."""
