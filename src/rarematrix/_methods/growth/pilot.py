"""Choose the stages with a first population, which is then discarded.

The pilot is a generator: it yields a stage to try, and is sent what that measured. It depends on
nothing else, so a stored list of measures restores it.
"""

import math
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from rarematrix._kernel.growth.model import Proposal, Setup, Stage, triangle
from rarematrix._methods.growth import tuning
from rarematrix._methods.growth.measures import Measures

STAGE_VARIANCE = 0.8
"""Rows are added without resampling until the weights have about this relative variance."""
SWEPT_VARIANCE = 0.4
"""From this variance on, a whole sweep follows. A quarter of one would multiply that of ln P."""
HARMLESS = 0.05
"""Until so much variance has added up, resampling makes too few copies to need moves."""
LEAST_EVENNESS = 0.05
"""A row that leaves the weights less even than this is brought in over a bridge."""
PILOT_TRIES = 8
"""So many tries measure their own noise."""
RETUNINGS = 12
"""Trials of one proposal at one size. Each can triple the tilt."""
TILTED_COST = {True: 25, False: 3}
"""A tilted try in plain tries, if those are sparse or not."""
TOO_NOISY = 40
"""Beyond this noise, even the most plain tries that are allowed leave uneven weights."""
LONGEST_BRIDGE = 4000
"""Steps of all bridges together. Each lowers ln P by about 1."""
STALLS = 8
"""Sweeps in a row after which a bridge that has not advanced is given up."""
SCOUT_LOGIT = 2.0
"""The scout raises the odds of a nonzero pair by e to this power."""
SCOUT_DOUBT = 1.5
"""Taken off the scout's ln P, which scatters by about a fifth of this."""


class DiedOut(Exception):
    """No matrix was left at this size."""

    def __init__(self, size: int, too_deep: bool = False) -> None:
        self.size, self.too_deep = size, too_deep


@dataclass(frozen=True)
class Trial:
    stage: Stage
    resample: bool = False
    """Whether the last trial stands. If not, its new rows are dropped."""


Trials = Generator[Trial, Measures, tuple[Stage, Measures]]


def _shifted(density: float, step: float) -> float:
    """The density whose odds are e^step times as large. It stays clear of 1."""
    odds = density / (1 - density) * math.exp(step)
    return min(odds / (1 + odds), 1 - 1e-12)


@dataclass
class Pilot:
    setup: Setup
    pairs: int
    stages: list[Stage] = field(default_factory=list)
    variance: float = 0.0
    """The sum of the relative variances of the stages' weights."""
    worst: float = 0.0
    """The largest of them."""
    dense: tuple[float, float] = (0.0, -math.inf)
    """A number of nonzero pairs, and a cautious ln P of the event with at least so many."""
    patience: float = 1.0
    """Grows each time that tilted tries turn out no better than plain ones."""

    def trials(self) -> Generator[Trial, Measures, None]:
        places, density = triangle(self.setup.size - 1), self.setup.off_diagonal.density
        _, found = yield from self._grow(
            self.pairs / max(places, 1) if self.pairs >= 0 else density
        )
        if tuning.can_order(self.setup) and density < 1 and found.ln_p < -self.setup.size:
            with suppress(DiedOut):
                self.dense = yield from Pilot(self.setup, -1)._scout()

    def _scout(self) -> Generator[Trial, Measures, tuple[float, float]]:
        """Look for dense matrices whose minors are rare: grow where nonzero pairs are cheap, and
        then lower their density to the true one in steps of one standard deviation.
        """
        density = self.setup.off_diagonal.density
        stage, found = yield from self._grow(_shifted(density, SCOUT_LOGIT))
        stage = tuning.with_moves(stage.continued(stage.end), self.setup, 1)
        while stage.density > density:
            step = 1 / math.sqrt(found.nonzero_variance + 4)
            lower = max(_shifted(stage.density, -step), density)
            stage = tuning.with_density(stage, self.setup, lower)
            found = yield Trial(stage, resample=True)
            if not found.evenness:
                raise DiedOut(stage.end)
        # Four fifths at least of any law lie above its mean less two standard deviations.
        return found.nonzero - 2 * math.sqrt(found.nonzero_variance) - 0.5, found.ln_p - SCOUT_DOUBT

    def _grow(self, density: float) -> Trials:
        setup = self.setup
        stage, rows, sweeps, unswept = tuning.with_density(Stage(), setup, density), 1, 0.0, 0.0
        while stage.end < setup.size:
            stage = self._following(stage, rows)
            stage, found = yield from self._search(tuning.with_moves(stage, setup, sweeps))
            if found.evenness < LEAST_EVENNESS and self.pairs < 0:
                stage, found = yield from self._bridge(stage)
            elif not found.evenness:
                raise DiedOut(stage.end)
            else:
                stage = self._accept(stage, found)
            change = math.sqrt(STAGE_VARIANCE / max(found.variance, STAGE_VARIANCE / 4))
            rows = max(round((stage.end - stage.start) * change - 0.1), 1)
            unswept = found.variance + unswept * (not sweeps)
            sweeps = min(math.sqrt(unswept / SWEPT_VARIANCE), 1) if unswept > HARMLESS else 0
            if stage.end < setup.size:
                stage = self._recentred(tuning.retuned(stage, setup, found), found)
        return stage, found

    def _accept(self, stage: Stage, found: Measures) -> Stage:
        if stage.end > stage.start:
            stage = tuning.with_tries(stage, self.setup, found.noise)
        self.stages.append(stage)
        self.variance += found.variance
        self.worst = max(self.worst, found.variance)
        return stage

    def _following(self, last: Stage, rows: int) -> Stage:
        """With a fixed number of pairs, stages shorten towards the end, where the pull grows."""
        setup, start = self.setup, last.end
        rows = min(rows, 1 + start // 4, (setup.size - start) * (2 if self.pairs >= 0 else 3) // 3)
        rows = min(rows, int(tuning.BLOCK_WORK / 2 / tuning.row_work(last, setup)))
        stage = self._pulled(last.continued(start + max(rows, 1)))
        general = Proposal.TILTED if last.proposal == Proposal.TILTED else Proposal.PLAIN
        return replace(stage, proposal=tuning.lane_proposal(setup, stage) or general)

    def _pulled(self, stage: Stage) -> Stage:
        """The pull is the chance, taken as normal, that the later rows bring the pairs lacking."""
        places = triangle(self.setup.size - 1)
        if not 0 <= self.pairs < places:
            return stage
        due = self.pairs * triangle(stage.end - 1) / places
        variance = (self.pairs - due) * (1 - self.pairs / places) + 0.5
        pull = 1 / variance if stage.end < self.setup.size else math.inf
        return replace(stage, due_after=due, pull_after=pull)

    def _recentred(self, stage: Stage, found: Measures) -> Stage:
        """Steer the density so that the number of pairs stays on course for the one wanted."""
        if self.pairs < 0 or not 0 < stage.density < 1:
            return stage
        step = (stage.due_after - found.nonzero) / (found.nonzero_variance + 0.25)
        density = _shifted(stage.density, min(max(step, -1), 2))
        return tuning.with_density(stage, self.setup, density)

    def _search(self, stage: Stage) -> Trials:
        """Find how to add the next rows. Only the first trial moves the matrices."""
        sweeps = stage.visits / max(stage.start, 1)
        stage = replace(stage, tries=max(stage.tries, PILOT_TRIES))
        found = yield Trial(stage, resample=stage.start > 0)
        stage = replace(stage, visits=0)
        while found.variance > 3 * STAGE_VARIANCE and stage.end > stage.start + 1:
            stage = self._pulled(replace(stage, end=(stage.start + stage.end) // 2))
            found = yield Trial(stage)
        stage, found = yield from self._retune(stage, found)
        cost = TILTED_COST[tuning.is_sparse(stage, self.setup) and found.noise < TOO_NOISY]
        noisy = found.noise > min(cost * self.patience, TOO_NOISY) and stage.pull_after < math.inf
        if stage.proposal == Proposal.PLAIN and noisy and stage.variance:
            other = self._pulled(replace(stage, proposal=Proposal.TILTED, end=stage.start + 1))
            other, better = yield from self._retune(other, (yield Trial(other)))
            if cost * better.noise <= found.noise:
                stage, found = other, better
            else:
                self.patience *= 2
                stage = replace(stage, tilt=other.tilt)
                found = yield Trial(stage)
        return tuning.with_moves(stage, self.setup, sweeps), found

    def _retune(self, stage: Stage, found: Measures) -> Trials:
        """Try again while the tries are noisy, and their settings still change."""
        for _ in range(RETUNINGS):
            new = tuning.retuned(stage, self.setup, found)
            needed = min(math.ceil(min(2 * found.noise, 1e3)), tuning.MOST_TRIES)
            needed = needed if found.evenness else min(needed, 4 * PILOT_TRIES)
            settled = (
                abs(new.tilt - stage.tilt) * found.tried_spread < max(2 / (4 + found.noise), 0.1)
                and 0.7 * stage.thinned <= new.thinned <= 1.4 * stage.thinned
                and needed <= 2 * stage.tries
            )
            if settled or found.noise < tuning.QUIET:
                break
            stage = replace(new, tries=max(min(needed, 4 * stage.tries), PILOT_TRIES))
            found = yield Trial(stage)
        return stage, found

    def _bridge(self, direct: Stage) -> Trials:
        """Add the row under a raised wall, then lower that in steps with a sweep before each."""
        setup = self.setup
        plain = replace(direct, proposal=Proposal.PLAIN, end=direct.start + 1, shrink=1.0)
        plain = replace(plain, thinned=direct.density, tries=PILOT_TRIES, redraw_tries=2)
        found = yield Trial(replace(plain, visits=0, tries=1, relief_after=math.inf))
        stage = replace(plain, relief_after=found.relief)
        found = yield Trial(replace(stage, visits=0))
        stalls = 0
        while True:
            if not found.evenness or stalls == STALLS:
                raise DiedOut(stage.end)
            self._accept(stage, found)
            if len(self.stages) > LONGEST_BRIDGE + setup.size:
                raise DiedOut(stage.end, too_deep=True)
            if not stage.relief_after:
                return replace(direct, start=stage.end - 1, end=stage.end), found
            stage = stage.continued(stage.end)
            if direct.tilt:
                stage = replace(stage, proposal=Proposal.TILTED)
            stage = tuning.with_moves(stage, setup, 1)
            found = yield Trial(stage, resample=True)
            stalls = (stalls + 1) * (found.relief == stage.relief_after)
            stage = replace(stage, relief_after=found.relief)
            found = yield Trial(replace(stage, visits=0))
