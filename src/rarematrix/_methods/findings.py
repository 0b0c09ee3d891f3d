"""What methods have found, and the one rule by which a value is held against that.

An estimate that misses a route to its event is too low, never too high. So no finding is thrown
away, and no converged value may lie clearly below one.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

SUSPICIOUS = 1.5
"""Standard errors by which a finding must exceed a value to be worth a closer look. A sound value
gets one in about one run of ten, and the next few populations usually end the doubt."""
SUSPICIOUS_GAP = math.log(2)
"""A finding this much higher is worth a closer look whatever its error. When one population has met
a route that the others missed, the error is as large as the gap."""
CLEARLY = 4.0
"""Standard errors by which a finding must exceed a value to refute it. Chance does that once in
30,000 comparisons."""


@dataclass(frozen=True)
class Finding:
    """An estimate of ln P. It holds NaNs if there is none, and then exceeds nothing."""

    source: str
    """Who found it, in words that can begin a sentence's subject: "method fast"."""
    ln_p: float
    error: float

    def excess_over(self, other: "Finding") -> float:
        """The standard errors by which it lies above the other."""
        return (self.ln_p - other.ln_p) / math.hypot(self.error, other.error)

    def casts_doubt_on(self, other: "Finding") -> bool:
        return self.excess_over(other) > SUSPICIOUS or self.ln_p - other.ln_p > SUSPICIOUS_GAP

    def __str__(self) -> str:
        return f"{self.source} finds ln P = {self.ln_p:.2f} \N{PLUS-MINUS SIGN} {self.error:.2f}"


def refutation(value: Finding, findings: Iterable[Finding]) -> str:
    """Why the value cannot stand beside these findings, or an empty string if it can."""
    for each in findings:
        if each.excess_over(value) > CLEARLY:
            return f"{each}, so {value.source} has missed a kind of matrix"
    return ""
