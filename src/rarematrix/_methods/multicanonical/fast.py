"""The default method: a pilot, Wang-Landau tuning, and production, with every valid move."""

import numpy as np
from scipy.special import logsumexp

from rarematrix._kernel.model import Floats
from rarematrix._methods.multicanonical import mix, validity
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.multicanonical.phase import Phase
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.multicanonical.production import Production
from rarematrix._methods.multicanonical.tuning import Tuning
from rarematrix._methods.multicanonical.walk import Walk

COMMON = 2.0
"""Down to this -ln P, independent matrices do as well as a chain."""
TRIM_MARGIN = 2.0
"""Tuned weights are off by about 0.4, so a density's bins go this far beyond its depth."""


class Fast(Walk):
    phases = (Pilot, Tuning, Production)

    def following(self, phase: Phase) -> Phase:
        if isinstance(phase, Tuning):
            edges, ln_p, share = self._trim(phase.edges, phase.ln_p, phase.share)
            return Production.start(self, phase.moves, edges, np.log(share) - ln_p)
        assert isinstance(phase, Pilot)
        if phase.ln_p[-(self.problem.sides[0] > 0)] > -COMMON:
            return self.unweighted(phase.edges, mix.INDEPENDENT)
        return Tuning.start(phase.moves, phase.edges, phase.ln_p, phase.cycles)

    def _trim(self, edges: Floats, ln_p: Floats, share: Floats) -> tuple[Floats, Floats, Floats]:
        """Merge the bins of a density that tuning found to be deeper than needed."""
        for side in self.problem.sides if self.problem.cut is None else ():
            order = slice(None, None, -side)
            while len(edges) > 3:
                merged = np.append(logsumexp(ln_p[order][:2]), ln_p[order][2:])[order]
                fewer = edges[order][1:][order]
                if not self.deep_enough(fewer, merged + TRIM_MARGIN, side):
                    break
                edges, ln_p, share = fewer, merged, share[order][1:][order]
        return edges, ln_p, share

    def objection(self, histogram: Histogram) -> str:
        return (
            super().objection(histogram)
            or validity.shallow(self.problem, histogram)
            or validity.missed_large_entry(self.problem, histogram)
        )
