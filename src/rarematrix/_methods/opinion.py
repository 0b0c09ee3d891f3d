"""What a second method found, beside the value that it checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

AGREEMENT = 3.0
"""Standard errors. A sound second method is further above once in 700, and then takes over."""
DISAGREEMENT = 4.5
"""The same where nothing takes over, and the run fails: once in 300,000."""


@dataclass(frozen=True)
class Opinion:
    """The field names are part of the stored format."""

    method: str
    ln_p: float
    error: float
    own_ln_p: float
    own_error: float
    reason: str
    """Why the second method did not converge, or an empty string."""

    @property
    def excess(self) -> float:
        """Standard errors by which it lies above the value that it checks, or NaN."""
        return (self.ln_p - self.own_ln_p) / math.hypot(self.error, self.own_error)

    @property
    def confirms(self) -> bool:
        return not self.reason and abs(self.excess) <= AGREEMENT

    @property
    def is_higher(self) -> bool:
        """An unbiased estimate of P is seldom far too high, even if it has not converged."""
        return self.excess > AGREEMENT

    def objection(self) -> str:
        """Annealing that lags comes out low, so only growth speaks against a higher value."""
        too_low = self.method == "growth" and not self.reason and self.excess < -DISAGREEMENT
        if self.excess > DISAGREEMENT or too_low:
            return f"{self}: the method with the lower value has missed a kind of matrix"
        return ""

    @classmethod
    def merged(cls, opinions: Sequence["Opinion"], shares: Sequence[float]) -> "Opinion":
        """That of replicas together, which sees smaller faults than any one of them."""
        rows = [(each.ln_p, each.error, each.own_ln_p, each.own_error) for each in opinions]
        parts = np.array(rows).T * shares / len(rows)
        ln_p, own_ln_p = parts[::2].sum(axis=1).tolist()
        error, own_error = np.linalg.norm(parts[1::2], axis=1).tolist()
        reason = max(each.reason for each in opinions)
        return cls(opinions[0].method, ln_p, error, own_ln_p, own_error, reason)

    def __str__(self) -> str:
        if self.reason and not self.is_higher:
            return f"method {self.method} could not tell: {self.reason}"
        value = f"{self.ln_p:.2f} \N{PLUS-MINUS SIGN} {self.error:.2f}"
        return f"method {self.method} finds ln P = {value}"
