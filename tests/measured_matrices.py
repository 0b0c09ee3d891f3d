"""Stable Jacobians with error bars, most of which can lose stability in several ways.

Each ln P is from importance sampling around the likeliest matrix of each way, without rarematrix.
"""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import stats

from rarematrix import Ensemble


@dataclass(frozen=True)
class Measured:
    ln_p: float
    error: float
    noise: float
    relative: bool
    mean: list

    @property
    def scale(self):
        return self.noise * np.where(self.relative, np.abs(self.mean), 1)

    def ensemble(self):
        law = stats.norm()
        return Ensemble(law, law, mean=self.mean, scale=self.scale, symmetric=False)

    def function(self):
        mean, scale = np.array(self.mean), self.scale
        return lambda size, rng: mean + scale * rng.normal(size=(size, size))


LINES = (Path(__file__).parent / "data/measured_matrices.jsonl").read_text().splitlines()
MEASURED = [Measured(**json.loads(line)) for line in LINES]
