"""The small problems: a question, its twin, and the answer to both if a judge can find it."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from rarematrix import exact

from . import ensembles, judges, twins
from .ensembles import UNBOUNDED, Law, from_laws, pick
from .measures import MEASURES
from .question import Problem, Question

STATISTICS = (
    "largest",
    "largest",
    "largest",
    "smallest",
    "gap",
    "spacing",
    "determinant",
    *(name for name in MEASURES if name != "trace"),
)
FUNCTION_DEPTH = 5
"""A function is slow, so rarer events than this, in -ln P, are not rewritten as one."""


def sampled(ensemble, rng, statistics=STATISTICS):
    """An event that plain sampling reaches, at a quantile, or on or just beside an atom."""
    while True:
        source, name, side = ensemble(rng), pick(rng, *statistics), pick(rng, -1, 1)
        if (measure := MEASURES[name]).of_matrices and (source.atoms or source.fixed):
            continue
        values = judges.values(source, measure, source.draw(rng, (1000,)))
        whole = values[abs(values - values.round()) < 1e-7].round()
        if len(whole) >= 10 and rng.random() < 2 / 3:
            atom = 0 if 0 in whole and rng.random() < 2 / 3 else rng.choice(whole)
            threshold = atom - side * pick(rng, 0, 0, 1e-6, 0.03)
        else:
            depth = rng.uniform(1, 6 if source.entries else FUNCTION_DEPTH)
            threshold = side * np.quantile(side * values, 1 - math.exp(-depth)).round(2)
        question = Question(source, name, side, round(float(threshold), 6) + 0.0)
        if source.fixed and not np.ptp(values):
            # A user rarely asks about a constant, though these ensembles have many.
            if rng.random() < 1 / 4:
                return question, (0.0 if side * (values[0] - threshold) > 0 else -math.inf, 0.0)
            continue
        answer = judges.by_sampling(source, measure, side, question.threshold, *rng.spawn(1))
        if answer and answer[0] < 0:
            return question, answer


def trace(rng):
    kinds = ensembles.built_in, ensembles.multivariate, ensembles.given_matrix, ensembles.laplacian
    return sampled(lambda rng: pick(rng, *kinds)(rng), rng, ["trace"])


def too_rare(rng):
    """Several times as far out as sampling reaches, where two methods serve."""
    while True:
        diagonal, off = Law(pick(rng, *UNBOUNDED)), Law(pick(rng, *ensembles.CONTINUOUS, "signs"))
        source = from_laws(ensembles.small(rng), diagonal, off, pick(rng, True, True, False))
        name, side = pick(rng, "largest", "smallest", "radius"), pick(rng, -1, 1)
        values = judges.values(source, MEASURES[name], source.draw(rng, (1000,)))
        near, far = side * np.quantile(side * values, [0.9, 0.99])
        question = Question(source, name, side, round(far + rng.uniform(2, 4) * (far - near), 2))
        if question.second_methods():
            return question, None


def measured(rng):
    """A stable Jacobian with error bars, whose leading eigenvalue is not the most fragile."""
    while True:
        n, symmetric = pick(rng, 3, 3, 4, 5), pick(rng, False, False, True)
        mean = rng.normal(0, 0.6, (n, n)) * (rng.random((n, n)) < 0.7)
        np.fill_diagonal(mean, -rng.uniform(0.3, 1.5, n))
        mean = (np.triu(mean) + np.triu(mean, 1).T if symmetric else mean).round(2)
        scale = pick(rng, abs(mean), np.ones((n, n)))
        eigenvalues = np.linalg.eigvals(mean)
        if eigenvalues.real.max() > -0.05 or len(set(eigenvalues.round(3))) < n:
            continue
        parts, gradients = judges.slopes(mean, scale, symmetric, 0 * mean)
        if parts[(parts / np.linalg.norm(gradients, axis=(1, 2))).argmax()] < parts.max():
            break
    points = judges.design_points(mean, scale, symmetric, rng)
    noise = np.linalg.norm(points, axis=(1, 2)).min() / rng.uniform(3.5, 6.5)
    source = from_laws(n, Law("normal"), Law("normal"), symmetric, mean, noise * scale)
    answer = judges.by_importance(mean, noise * scale, symmetric, points / noise, rng)
    return Question(source, "largest", 1, 0.0), answer


def goe(rng):
    """The lower tail is quick, so a smaller error costs little there, and shows a subtler bias."""
    n, side = int(rng.integers(4, 9)), pick(rng, -1, -1, 1)
    threshold = pick(rng, 0, 0, 1) if side < 0 else round((2 * n) ** 0.5 + rng.uniform(1, 4), 1)
    ln_p = exact.goe_ln_p(n, **{"above" if side > 0 else "below": threshold})
    error = 0.04 if side < 0 else 0.1
    return Question(ensembles.goe(n), "largest", side, threshold, error=error), (ln_p, 0.0)


def square_wishart(rng):
    """The smallest eigenvalue is exponential, with mean 1 / N."""
    n, threshold = ensembles.small(rng), round(rng.uniform(1, 3), 1)
    source = ensembles.named(ensembles.gram(n, n, True), "wishart-complex")
    return Question(source, "smallest", 1, threshold), (-n * threshold, 0.0)


def complex_ginibre(rng):
    """The squared moduli are independent, with laws Gamma(1) to Gamma(N) (Kostlan)."""
    n = pick(rng, 2, 3)
    threshold = round(n**0.5 + rng.uniform(1.2, 2), 1)
    ln_p = math.log1p(-special.gammainc(np.arange(1, n + 1), threshold**2).prod())
    return Question(ensembles.complex_ginibre(n), "radius", 1, threshold), (ln_p, 0.0)


def graphs(rng):
    """Counted: lambda_1 < 1.2 in matchings alone, and lambda_N > -1.2 in unions of cliques."""
    n, law = int(rng.integers(5, 10)), Law(pick(rng, "bits", "gapped"))
    name, side, largest_clique = pick(rng, ("largest", -1, 2), ("smallest", 1, n))
    counts = [1]
    for m in range(n):
        partners = range(min(m + 1, largest_clique))
        counts.append(sum(math.comb(m, k) * counts[m - k] for k in partners))
    question = Question(from_laws(n, Law("zero"), law, True), name, side, -1.2 * side)
    return question, (math.log(counts[n] / 2 ** math.comb(n, 2)), 0.0)


FAMILIES = {
    "built-in": (12, partial(sampled, ensembles.built_in)),
    "sparse-fixed": (2, partial(sampled, ensembles.sparse_fixed)),
    "gue": (2, partial(sampled, ensembles.gue)),
    "wishart": (3, partial(sampled, ensembles.wishart)),
    "from samples": (9, partial(sampled, ensembles.multivariate)),
    "continuous laws": (15, partial(sampled, ensembles.continuous_laws)),
    "discrete laws": (15, partial(sampled, ensembles.discrete_laws)),
    "given matrix": (13, partial(sampled, ensembles.given_matrix)),
    "laplacian": (4, partial(sampled, ensembles.laplacian)),
    "covariance": (4, partial(sampled, ensembles.covariance)),
    "stochastic": (2, partial(sampled, ensembles.stochastic)),
    "elliptic": (3, partial(sampled, ensembles.elliptic)),
    "trace": (3, trace),
    "too rare to sample": (7, too_rare),
    "measured matrix": (4, measured),
    "exact goe": (10, goe),
    "exact wishart": (2, square_wishart),
    "exact complex ginibre": (1, complex_ginibre),
    "counted graphs": (3, graphs),
}
"""Each one's weight, and its function from a generator to a question and the answer."""


def _with_method(question, depth, rng):
    source = question.source
    if question.kernel:
        return question
    if source.is_function:
        question = replace(question, error=0.12)
    methods = ["fast"] * 4 + question.second_methods() * 2 + ["simple"] * (depth < 4)
    if source.built_in and not source.atoms and question.statistic == "largest" and depth < 6:
        methods.append("paper")
    method = pick(rng, *methods)
    on_entries = source.built_in and method == "fast" and depth < 15 and rng.random() < 1 / 3
    return replace(question, method=method, kernel="entries" if on_entries else None)


def with_twin(question, answer, rng):
    """The problem of a question and its twin, each by a method that serves it."""
    depth = -answer[0] if answer else math.inf
    if depth < FUNCTION_DEPTH or question.source.is_function:
        twin = twins.twin(question, rng)
    elif question.source.entries:
        twin = twins.twin(question, rng, twins.TWINS[:-1])
    else:
        twin = replace(question, kernel="entries")
    if answer is None:
        return Problem((replace(question, method=question.second_methods()[0]), twin), None)
    return Problem(tuple(_with_method(each, depth, rng) for each in (question, twin)), answer)
