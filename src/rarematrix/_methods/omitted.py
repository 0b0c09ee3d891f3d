"""What a run of any method may leave out without bias."""

import math

from rarematrix._kernel.model import Model

NEGLIGIBLE = 1 / 3
"""A bias of this many standard errors adds 5% to the total error."""


def cut_off_law(model: Model, ln_allowed: float) -> str:
    """A reason, if the entries beyond the laws' tables may hold more than this probability."""
    omitted = max(model.diagonal.ln_omitted, model.off_diagonal.ln_omitted)
    if omitted + math.log(model.entries) > ln_allowed:
        return f"the law of the entries is known only down to ln P = {omitted:.0f}"
    return ""
