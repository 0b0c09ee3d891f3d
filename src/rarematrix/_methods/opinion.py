"""What a second method found beside the value that it checks, or why none has looked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rarematrix._methods.findings import Finding, refutation

AGREEMENT = 3.0
"""Standard errors within which a second method confirms a value."""
FACTOR_ERRORS = 2.0
"""The factor of a confirmation spans the gap between the two values, and this many errors more."""


@dataclass(frozen=True)
class Unchecked:
    """The field names are part of the stored format of a result."""

    is_needed: bool
    """Whether a route could have been missed."""
    why: str
    """If a check is needed, this also says what to do."""

    def __str__(self) -> str:
        verdict = "could not be checked" if self.is_needed else "no check needed"
        return f"{verdict}: {self.why}"


@dataclass(frozen=True)
class Opinion:
    """The field names are part of the stored format of a result."""

    method: str
    ln_p: float
    error: float
    own_ln_p: float
    own_error: float
    """The value that was checked."""
    reason: str
    """Why the second method could not tell, and what to do; or an empty string."""

    @property
    def _second(self) -> Finding:
        return Finding(f"method {self.method}", self.ln_p, self.error)

    @property
    def _own(self) -> Finding:
        return Finding("the chain", self.own_ln_p, self.own_error)

    @property
    def confirms(self) -> bool:
        return not self.reason and abs(self._second.excess_over(self._own)) <= AGREEMENT

    @property
    def factor(self) -> float:
        """P lies within this factor of the checked value, as far as the second method can see."""
        gap, error = abs(self.ln_p - self.own_ln_p), math.hypot(self.error, self.own_error)
        return math.exp(gap + FACTOR_ERRORS * error)

    def objection(self) -> str:
        """Why the checked value cannot stand, or an empty string.

        Annealing may lose a route that the chain has found. Sound growth has shown that it loses
        none, so it also speaks against a higher value.
        """
        reason = refutation(self._own, [self._second])
        if self.method == "growth" and not self.reason and refutation(self._second, [self._own]):
            reason = f"{self._second}: the method with the lower value has missed a kind of matrix"
        return reason

    @classmethod
    def merged(cls, opinions: Sequence["Opinion"], shares: Sequence[float]) -> "Opinion":
        """That of replicas together, which sees smaller faults than any one of them."""
        weights = np.divide(shares, len(opinions))
        return cls(
            method=opinions[0].method,
            ln_p=float(weights @ [each.ln_p for each in opinions]),
            error=math.hypot(*weights * [each.error for each in opinions]),
            own_ln_p=float(weights @ [each.own_ln_p for each in opinions]),
            own_error=math.hypot(*weights * [each.own_error for each in opinions]),
            reason=max(each.reason for each in opinions),
        )

    def __str__(self) -> str:
        if self.reason:
            return f"method {self.method} could not tell: {self.reason}"
        if self.confirms:
            return str(self._second)
        if self.ln_p < self.own_ln_p:
            return f"{self._second}, and so may have missed a route; compare several replicas"
        return f"{self._second}, which is higher; compare with method={self.method}"


def confirmation(opinions: Sequence[Opinion], unchecked: Unchecked | None) -> str:
    """Which of three things holds for a converged value: confirmed, no check needed, or could not
    be checked.
    """
    if unchecked:
        return str(unchecked)
    if not opinions:
        return str(Unchecked(True, "the release that made it recorded no check; run it again"))
    if unsure := [each for each in opinions if not each.confirms]:
        return str(Unchecked(True, "; ".join(map(str, unsure))))
    factor = max(each.factor for each in opinions)
    shown = f"{factor:.1f}" if factor < 10 else f"{factor:.0f}"
    return f"confirmed to within a factor of {shown}: {'; '.join(map(str, opinions))}"
