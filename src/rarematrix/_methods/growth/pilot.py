"""Choose the stages with a first population, which is then discarded.

`Pilot.trial` is the stage to try next, and `Pilot.learn` takes what that measured. A trial's new
rows are dropped, unless its stage is accepted. The *noise* of a proposal is the relative variance
of the weights of its tries for one row.

A row that no proposal serves is brought in by *tempering*: its wall is lifted until the row fits
easily, and is then lowered in steps, with moves in between.
"""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import ClassVar, Self

from rarematrix._kernel.growth.model import Proposal, Setup, Stage
from rarematrix._methods.codec import SHARED
from rarematrix._methods.growth import tuning
from rarematrix._methods.growth.measures import Measures

STAGE_VARIANCE = 0.8
"""Rows are added without resampling until the weights have about this relative variance."""
SWEPT_VARIANCE = 0.4
"""From this variance on, every row is moved after resampling. Fewer moves leave copies alike."""
HARMLESS = 0.05
"""Until so much variance has added up, resampling makes too few copies to need moves."""
LEAST_ESS = 0.05
"""A row that leaves a smaller share of the population effective is brought in by tempering."""
PILOT_TRIES = 8
"""So many tries measure their own noise."""
RETUNINGS = 12
"""Trials of one proposal at one size. Each can triple the tilt."""
TILTED_COST, TILTED_COST_IF_SPARSE = 3, 25
"""A tilted try, in plain tries. Sparse ones are far cheaper than dense ones."""
TOO_NOISY = 40
"""Beyond this noise, even the most plain tries that are allowed leave uneven weights."""
MOST_TEMPERED = 4000
"""Steps of tempering, over all rows. Each lowers ln P by about 1."""
STALLS = 8
"""Sweeps in a row after which tempering that has not advanced is given up."""
TOO_UNEVEN = 3 * STAGE_VARIANCE
"""A stage with a larger variance is tried again with half of its rows."""
LEAST_VARIANCE = STAGE_VARIANCE / 4
"""A smaller variance counts as this, so that a stage is at most twice as long as the last."""
ROUND_DOWN = 0.1
"""Rows by which the length of the next stage errs on the short side."""
GROWTH_PER_STAGE = 4
"""A stage adds at most one row for every so many that the matrices have."""
LAST_ROWS_SHARE = 2 / 3
"""With a fixed number of pairs, a stage adds at most this share of the rows that are left."""
MORE_TRIES = 4
"""From one trial to the next, the tries grow by at most this factor."""
SETTLED_THINNING = (0.7, 1.4)
"""A density of tries that would change by a factor between these is good enough."""
FINE_TUNING_NOISE, LEAST_TILT_CHANGE = 4, 0.1
"""A change of t q by a half is worth another trial. At this noise, half of that is too. A change
below the least one never is."""
DENSITY_STEPS = (-1, 2)
"""The limits of one change of the ln odds of a nonzero pair."""
LEAST_PAIR_VARIANCE = 0.25
"""Keeps that change finite when all matrices have the same number of pairs."""


class DiedOut(Exception):
    """No matrix was left at this size."""

    def __init__(self, size: int, too_deep: bool = False) -> None:
        self.size, self.too_deep = size, too_deep


class Phase(StrEnum):
    """What the trial is to find out. Each stage goes through these in order, and skips most."""

    ROWS = "rows"
    """How many rows can be added at once."""
    PROPOSAL = "proposal"
    """The settings of their proposal."""
    TILTED = "tilted"
    """Whether tilted tries beat noisy plain ones."""
    CHOSEN = "chosen"
    """Whether the chosen proposal will do, or the row needs tempering."""
    LIFT = "lift"
    """Tempering: how far the row's wall must be raised at first."""
    WEIGHTS = "weights"
    """Tempering: the weights at the new wall."""
    STEP = "step"
    """Tempering: how far the wall can be lowered after a sweep."""
    DONE = "done"


@dataclass
class Pilot:
    capped: ClassVar[float] = 0.0
    """The share of the emptiest matrices whose weights `Population.conclude` is to cap."""

    setup: Setup = field(metadata=SHARED)
    pairs: int | None
    """The number of nonzero pairs, if that is fixed."""
    stage: Stage
    """The candidate."""
    phase: Phase = Phase.ROWS
    fresh: bool = True
    """Whether the trial is the candidate's first. Only that one resamples and moves."""
    repeats: int = 0
    """Trials of one proposal, or steps of tempering that have stalled."""
    held: Stage = field(default_factory=Stage)
    """The candidate that waits during the trials of tilted tries, or during tempering."""
    held_noise: float = 0.0
    tilt_handicap: float = 1.0
    """Doubles whenever tilted tries are not worth their cost; they are then tried less."""
    unswept: float = 0.0
    """The variance of the weights since the last moves."""
    stages: list[Stage] = field(default_factory=list)
    variances: list[float] = field(default_factory=list)
    """The accepted stages, and the relative variances of their weights."""

    @classmethod
    def at(cls, setup: Setup, density: float, pairs: int | None = None) -> Self:
        """Before the first row, with this density of nonzero pairs."""
        pilot = cls(setup, pairs, Stage())
        pilot._begin(tuning.with_density(Stage(), setup, density), 1)
        return pilot

    @property
    def done(self) -> bool:
        return self.phase == Phase.DONE and not self.fresh

    @property
    def trial(self) -> Stage:
        return self.stage if self.fresh else replace(self.stage, visits=0)

    def learn(self, found: Measures) -> None:
        """Take in the trial, and choose the next. Raises `DiedOut`."""
        stage, self.fresh = self.stage, False
        match self.phase:
            case Phase.ROWS if found.variance > TOO_UNEVEN and stage.end > stage.start + 1:
                self.stage = self._steered(replace(stage, end=(stage.start + stage.end) // 2))
            case Phase.ROWS | Phase.PROPOSAL:
                self.phase = Phase.PROPOSAL
                if not self._retune(found) and not self._try_tilted(found):
                    self._choose(found)
            case Phase.TILTED if self._retune(found):
                pass
            case Phase.TILTED if self._tilted_cost() * found.noise > self.held_noise:
                self.tilt_handicap *= 2
                # Back to plain tries. They ignore the tilt, which is kept in case of tempering.
                self.stage, self.phase = replace(self.held, tilt=stage.tilt), Phase.CHOSEN
            case Phase.TILTED | Phase.CHOSEN:
                self._choose(found)
            case Phase.LIFT:
                self.stage = replace(stage, tries=PILOT_TRIES, lift_after=found.lift)
                self.phase = Phase.WEIGHTS
            case Phase.WEIGHTS:
                self._temper(found)
            case Phase.STEP:
                has_stalled = found.lift == stage.lift_after
                self.repeats = self.repeats + 1 if has_stalled else 0
                self.stage, self.phase = replace(stage, lift_after=found.lift), Phase.WEIGHTS

    def _begin(self, last: Stage, rows: int) -> None:
        """Make the candidate that follows this stage, with about so many new rows."""
        setup, start = self.setup, last.end
        rows_left = setup.size - start
        if self.pairs is not None:  # Stages shorten towards the end, where the steering stiffens.
            rows_left = int(LAST_ROWS_SHARE * rows_left)
        affordable = int(tuning.BLOCK_WORK / 2 / tuning.row_work(last, setup))
        rows = min(rows, 1 + start // GROWTH_PER_STAGE, rows_left, affordable)
        stage = self._steered(last.continued(start + max(rows, 1)))
        general = Proposal.TILTED if last.proposal == Proposal.TILTED else Proposal.PLAIN
        proposal = tuning.lane_proposal(setup, stage) or general
        stage = replace(stage, proposal=proposal, tries=max(stage.tries, PILOT_TRIES))
        self.stage = tuning.with_moves(stage, setup, self._sweeps)
        self.phase, self.fresh, self.repeats = Phase.ROWS, True, 0

    @property
    def _sweeps(self) -> float:
        """The share of the rows to move, for the copies that resampling has made since."""
        return min(math.sqrt(self.unswept / SWEPT_VARIANCE), 1) if self.unswept > HARMLESS else 0

    def _retune(self, found: Measures) -> bool:
        """Try again while the tries are noisy, and their settings still change. Says if it will."""
        stage, new = self.stage, tuning.retuned(self.stage, self.setup, found)
        needed = math.ceil(min(2 * found.noise, tuning.MOST_TRIES))
        if not found.ess:  # No try has fitted, so their noise is unknown.
            needed = min(needed, MORE_TRIES * PILOT_TRIES)
        is_settled = _is_settled(stage, new, found) and needed <= 2 * stage.tries
        if is_settled or found.noise < tuning.QUIET or self.repeats == RETUNINGS:
            return False
        self.stage = replace(new, tries=max(min(needed, MORE_TRIES * stage.tries), PILOT_TRIES))
        self.repeats += 1
        return True

    def _try_tilted(self, found: Measures) -> bool:
        """If plain tries are noisy, hold them and try tilted ones."""
        stage = self.held = self.stage
        self.held_noise = found.noise
        noisy = found.noise > min(self._tilted_cost() * self.tilt_handicap, TOO_NOISY)
        if not noisy or stage.proposal != Proposal.PLAIN:
            return False
        # No tilt can change constant entries, or hit the exact number of pairs that is left.
        if not stage.variance or stage.fixes_pairs:
            return False
        self.stage = self._steered(replace(stage, proposal=Proposal.TILTED, end=stage.start + 1))
        self.phase, self.repeats = Phase.TILTED, 0
        return True

    def _tilted_cost(self) -> float:
        """In plain tries. Hopelessly noisy ones get no credit for being sparse and cheap."""
        if tuning.is_sparse(self.held, self.setup) and self.held_noise < TOO_NOISY:
            return TILTED_COST_IF_SPARSE
        return TILTED_COST

    def _choose(self, found: Measures) -> None:
        """Accept the candidate, or else add its first row under a wall that is raised away."""
        stage = tuning.with_moves(self.stage, self.setup, self._sweeps)
        if found.ess >= LEAST_ESS or self.pairs is not None:
            self._go_on(self._accept(stage, found), found)
            return
        self.held, self.phase, self.repeats = replace(stage, end=stage.start + 1), Phase.LIFT, 0
        self.stage = replace(
            self.held, proposal=Proposal.PLAIN, thinned=stage.density, shrink=1.0, tries=1,
            redraw_tries=2, lift_after=math.inf,
        )  # fmt: skip

    def _temper(self, found: Measures) -> None:
        """Lower the last row's wall in steps, with a sweep before each."""
        if self.repeats == STALLS:
            raise DiedOut(self.stage.end)
        self._accept(self.stage, found)
        if len(self.stages) > MOST_TEMPERED + self.setup.size:
            raise DiedOut(self.stage.end, too_deep=True)
        if not self.stage.lift_after:
            self._go_on(self.held, found)
            return
        proposal = Proposal.TILTED if self.held.tilt else Proposal.PLAIN
        stage = replace(self.stage.continued(self.stage.end), proposal=proposal)
        self.stage = tuning.with_moves(stage, self.setup, 1)
        self.phase, self.fresh = Phase.STEP, True

    def _accept(self, stage: Stage, found: Measures) -> Stage:
        if not found.ess:
            raise DiedOut(stage.end)
        if stage.end > stage.start:
            stage = tuning.with_tries(stage, self.setup, found.noise)
        self.stages.append(stage)
        self.variances.append(found.variance)
        return stage

    def _go_on(self, stage: Stage, found: Measures) -> None:
        """To the next rows, with the settings that served these."""
        if stage.end == self.setup.size:
            self.stage, self.phase = stage, Phase.DONE
            return
        self.unswept = found.variance if self._sweeps else self.unswept + found.variance
        change = math.sqrt(STAGE_VARIANCE / max(found.variance, LEAST_VARIANCE))
        rows = max(round((stage.end - stage.start) * change - ROUND_DOWN), 1)
        self._begin(self._recentred(tuning.retuned(stage, self.setup, found), found), rows)

    def _steered(self, stage: Stage) -> Stage:
        """For a fixed number of pairs, favour the matrices that are on course for it.

        The factor is the chance, taken as normal, that the later rows bring the missing pairs.
        """
        places = self.setup.places(self.setup.size)
        if self.pairs is None or self.pairs >= places:
            return stage
        target = self.pairs * self.setup.places(stage.end) / places
        # That of the later rows' pairs. The half keeps the stiffness finite until the last row.
        variance = (self.pairs - target) * (1 - self.pairs / places) + 0.5
        stiffness = 1 / variance if stage.end < self.setup.size else math.inf
        return replace(stage, target_pairs_after=target, stiffness_after=stiffness)

    def _recentred(self, stage: Stage, found: Measures) -> Stage:
        """Steer the density so that the number of pairs stays on course for the one wanted."""
        if self.pairs is None or not 0 < stage.density < 1:
            return stage
        lacking = stage.target_pairs_after - found.nonzero
        step = lacking / (found.nonzero_variance + LEAST_PAIR_VARIANCE)
        lowest, highest = DENSITY_STEPS
        density = tuning.shifted(stage.density, min(max(step, lowest), highest))
        return tuning.with_density(stage, self.setup, density)


def _is_settled(old: Stage, new: Stage, found: Measures) -> bool:
    """Whether retuning has hardly changed the proposal. A noisy one must be tuned more finely."""
    tilt_change = abs(new.tilt - old.tilt) * found.tried_spread
    allowed = max(0.5 / (1 + found.noise / FINE_TUNING_NOISE), LEAST_TILT_CHANGE)
    least, most = SETTLED_THINNING
    return tilt_change < allowed and least * old.thinned <= new.thinned <= most * old.thinned


DENSE_LOGIT = 2.0
"""The search raises the odds of a nonzero pair by e to this power."""
DENSE_LEAST_VARIANCE = 4
"""Added to the variance of the pairs, so that a step changes the ln odds by at most a half."""
DENSE_DOUBT = 1.5
"""Taken off the search's ln P, which scatters by about a fifth of this."""


class DenseSearch(Pilot):
    """Look for dense matrices whose minors are rare: grow where nonzero pairs are cheap, and then
    temper their density down to the true one, in steps of one standard deviation.
    """

    capped = 0.05
    """A stray sparse matrix would gain weight at each step, and lift the bound above the truth."""

    @classmethod
    def of(cls, setup: Setup) -> Self:
        return cls.at(setup, tuning.shifted(setup.off_diagonal.density, DENSE_LOGIT))

    def learn(self, found: Measures) -> None:
        super().learn(found)
        if self.phase != Phase.DONE:
            return
        if not found.ess:
            raise DiedOut(self.stage.end)
        stage, density = self.stage, self.setup.off_diagonal.density
        if stage.density > density:
            lower = tuning.shifted(
                stage.density, -1 / math.sqrt(found.nonzero_variance + DENSE_LEAST_VARIANCE)
            )
            stage = tuning.with_moves(stage.continued(stage.end), self.setup, 1)
            self.stage = tuning.with_density(stage, self.setup, max(lower, density))
            self.fresh = True

    @staticmethod
    def bound(found: Measures) -> tuple[float, float]:
        """A number of nonzero pairs, and a cautious ln P of the event with at least so many. Four
        fifths at least of any law lie above its mean less two standard deviations.
        """
        return found.nonzero - 2 * math.sqrt(found.nonzero_variance) - 0.5, found.ln_p - DENSE_DOUBT
