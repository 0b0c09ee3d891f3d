"""What ``np.random`` has and a Generator lacks, so that ``rng.`` can replace ``np.random.``."""

import sys
from collections.abc import Callable
from typing import Any, NoReturn, Self

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._problems.functions import counts
from rarematrix._problems.functions.pools import random_module_frame
from rarematrix._problems.functions.selections import DIGIT, Selections

PYTHONS_NAMES = {
    "gauss": "normal(mu, sigma)",
    "normalvariate": "normal(mu, sigma)",
    "lognormvariate": "lognormal(mu, sigma)",
    "expovariate": "exponential(1 / lambd)",
    "gammavariate": "gamma(alpha, beta)",
    "betavariate": "beta(alpha, beta)",
    "paretovariate": "pareto(alpha) + 1",
    "weibullvariate": "weibull(beta) * alpha",
    "vonmisesvariate": "vonmises(mu, kappa) % (2 * np.pi)",
    "binomialvariate": "binomial(n, p)",
    "randrange": "integers(start, stop)",
    "getrandbits": "integers(2**k)",
    "choices": "choice(items, k, p=chances)",
    "sample": "choice(items, k, replace=False)",
}
"""The functions of Python's module random that rng has under another name."""


def _refuse_seed(*_: object) -> NoReturn:
    raise InputError(
        "a seed holds for only some of the draws, so it may be meant to fix a part of the model. "
        "Draw such a part from np.random.default_rng(seed). Otherwise delete the seeding, and "
        "give the seed to rarematrix"
    )


class Legacy(Selections):
    """A seed for all draws only made the code repeatable, and is ignored. Any other is refused."""

    _seeds: tuple[object, ...] = ()
    random: Callable[..., Any]
    standard_normal: Callable[..., Any]

    def rand(self, *shape: int) -> Any:
        return self.random(shape or None)

    def randn(self, *shape: int) -> Any:
        return self.standard_normal(shape) if shape else self._take(1).item()

    def random_sample(self, size: Any = None) -> Any:
        return self.random(size)

    ranf = random_sample

    def sample(self, size: Any = None, k: object = None) -> Any:
        if k is not None:
            raise InputError(f"random.sample is rng.{PYTHONS_NAMES['sample']}")
        return self.random(size)

    def randint(self, low: Any, high: Any = None, size: Any = None, dtype: Any = int) -> Any:
        return self.integers(low, high, size, dtype)

    def random_integers(self, low: Any, high: Any = None, size: Any = None) -> Any:
        low, high = (1, low) if high is None else (low, high)
        return self.integers(low, high, size, int, endpoint=True)

    def bytes(self, length: int) -> bytes:
        """networkx runs Python's random on these.

        That takes k bits until they make a number below n, and each retry would shift all later
        draws. So it is given such a number at once, from one normal.
        """
        self._pool.discrete = True
        frame = random_module_frame(sys._getframe(1))
        if frame and frame.f_code.co_name == "_randbelow_with_getrandbits":
            n = frame.f_locals.get("n", 0)
            if 0 < n <= DIGIT:
                number = int(counts.index(self._take(1), n)[0])
                return int(number << (8 * length - n.bit_length())).to_bytes(length, "big")
        return bytes(counts.index(self._take(length), 256).astype(np.uint8))

    def seed(self, seed: object = None) -> None:
        if seed is not None and (self._seeds or self._pool.used):
            _refuse_seed()
        if any(each is not None for each in self._seeds):
            _refuse_seed()
        self._seeds += (seed,)

    def default_rng(self, seed: object = None) -> Self:
        if isinstance(seed, type(self)):
            return seed
        self.seed(seed)
        if seed is None:
            return self
        seeded = type(self)(self._pool)  # type: ignore[call-arg]
        seeded._seeds, self._take = self._seeds, _refuse_seed
        return seeded

    RandomState = Generator = SeedSequence = default_rng
    MT19937 = PCG64 = PCG64DXSM = Philox = SFC64 = default_rng
