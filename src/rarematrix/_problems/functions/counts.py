"""Laws on the whole numbers as increasing functions of a standard normal z.

The threshold of k is the z with P(normal < z) = P(X <= k), and a draw is the least k whose
threshold reaches z. Arguments are as in ``quantiles``.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from rarematrix._problems.functions import quantiles, tails
from rarematrix._problems.functions.quantiles import Parameter
from rarematrix._problems.functions.tails import Floats

Thresholds = Callable[..., Floats]

TABLE_LENGTH = 256
"""Counts below this are looked up. The table costs about as much as one search without it."""

LARGEST = 2.0**62
"""Counts stop here, inside a 64-bit integer."""


def _threshold(log_up_to: Floats, log_beyond: Floats) -> Any:
    z = special.ndtri_exp(np.minimum(log_up_to, log_beyond))
    return np.where(log_up_to < log_beyond, z, -z)


def _binomial(k: Floats, n: Floats, p: Floats) -> Any:
    beyond, up_to = tails.log_beta_tails(p, k + 1, np.maximum(n - k, 1))
    return np.where(k < n, _threshold(up_to, beyond), np.inf)


def _negative_binomial(k: Floats, n: Floats, p: Floats) -> Any:
    return _threshold(*tails.log_beta_tails(p, n, k + 1))


def _poisson(k: Floats, lam: Floats) -> Any:
    beyond, up_to = tails.log_gamma_tails(lam, k + 1)
    return _threshold(up_to, beyond)


def _zipf(k: Floats, a: Floats) -> Any:
    return -special.ndtri(special.zeta(a, k + 1) / special.zeta(a))


@lru_cache(maxsize=1024)
def _table(thresholds: Thresholds, *parameters: float) -> Floats:
    return thresholds(*np.broadcast_arrays(np.arange(float(TABLE_LENGTH)), *parameters))


def _search(thresholds: Thresholds, z: Floats, guess: Any, *parameters: Parameter) -> Any:
    """Steps that double lead away from the guess until they pass the count; bisection ends it."""
    arrays = [np.full(z.shape, value) for value in parameters]
    low, high = np.full(z.shape, -1), np.full(z.shape, int(LARGEST))
    trial, step = np.clip(np.nan_to_num(guess), 0, LARGEST / 2).astype(np.int64), 1
    while (left := np.flatnonzero(high - low > 1)).size:
        k = trial[left]
        enough = thresholds(k.astype(float), *(values[left] for values in arrays)) >= z[left]
        high[left[enough]], low[left[~enough]] = k[enough], k[~enough]
        stride = np.minimum(step, (high[left] - low[left]) // 2)
        trial[left], step = np.where(enough, k - stride, k + stride), min(2 * step, int(LARGEST))
    return high


def _count(
    thresholds: Thresholds, z: Floats, mean: Parameter, variance: Parameter, *parameters: Any
) -> Any:
    if isinstance(mean, float) and mean < TABLE_LENGTH:
        table = _table(thresholds, *parameters)
        if z.max(initial=-np.inf) <= table[-1]:
            return table.searchsorted(z).astype(np.int64, copy=False)
    return _search(thresholds, z, mean + np.sqrt(variance) * z, *parameters)


def binomial(z: Floats, n: Parameter, p: Parameter) -> Any:
    if isinstance(n, float) and n == 1:
        return (z > -special.ndtri(p)).astype(np.int64)
    return _count(_binomial, z, n * p, n * p * (1 - p), np.floor(n), p)


def negative_binomial(z: Floats, n: Parameter, p: Parameter) -> Any:
    return _count(_negative_binomial, z, n * (1 - p) / p, n * (1 - p) / p**2, n, p)


def poisson(z: Floats, lam: Parameter) -> Any:
    return _count(_poisson, z, lam, lam, lam)


def zipf(z: Floats, a: Parameter) -> Any:
    return _count(_zipf, z, a / a, 0.0, a)


@lru_cache(maxsize=128)
def _hypergeometric(good: int, bad: int, sample: int) -> tuple[int, Floats]:
    """The least count, and the thresholds from there on."""
    k = np.arange(max(0, sample - bad), min(good, sample) + 1)
    logs = -special.gammaln(np.add([k, good - k, sample - k, bad - sample + k], 1)).sum(axis=0)
    logs -= special.logsumexp(logs)
    up_to, beyond = np.logaddexp.accumulate(logs), np.logaddexp.accumulate(logs[::-1])
    return int(k[0]), _threshold(up_to[:-1], beyond[-2::-1])


def hypergeometric(z: Floats, good: Parameter, bad: Parameter, sample: Parameter) -> Any:
    tables = (_hypergeometric(*map(int, each)) for _, *each in np.broadcast(z, good, bad, sample))
    found = [least + table.searchsorted(x) for x, (least, table) in zip(z, tables, strict=True)]
    return np.array(found, np.int64)


def geometric(z: Floats, p: Parameter) -> Any:
    with np.errstate(divide="ignore", over="ignore"):
        trials = np.ceil(quantiles.standard_exponential(z) / -np.log1p(-p))
    return np.clip(trials, 1, LARGEST).astype(np.int64)


def index(z: Floats, length: Any) -> Any:
    """One of 0 to length - 1 with equal chances, for a length of up to 2^32."""
    return (np.minimum(special.ndtr(z), quantiles.BELOW_ONE) * length).astype(np.int64)


def weighted_index(z: Floats, p: Floats) -> Any:
    """An index into p, with these chances. Summing from both ends keeps the smallest of them."""
    up_to, beyond = p.cumsum()[:-1], p[::-1].cumsum()[-2::-1]
    thresholds = special.ndtri(np.minimum(up_to, beyond) / p.sum())
    return np.where(up_to < beyond, thresholds, -thresholds).searchsorted(z)
