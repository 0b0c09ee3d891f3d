"""The ensembles, each as rarematrix takes it and as NumPy draws it.

To add one, write a function of a generator that returns a `Source`, and list it in
`problems.FAMILIES`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import stats

import rarematrix


def pick(rng, *options):
    return options[rng.integers(len(options))]


def _listed(*values):
    return lambda c: {"choice": [c * v for v in values]}, lambda rng, n: rng.choice(values, n)


def _gapped(c):
    """Uniform within 0.01 of 0 or of 1."""
    edges = c * np.array([-0.01, 0.01, 0.99, 1.01])
    return {"scipy": stats.rv_histogram(([0.5, 0, 0.5], edges), density=False)}


UNBOUNDED = {
    "normal": (lambda c: {"scipy": stats.norm(0, c)}, lambda rng, n: rng.normal(size=n)),
    "laplace": (lambda c: {"scipy": stats.laplace(0, c)}, lambda rng, n: rng.laplace(size=n)),
    "t5": (lambda c: {"scipy": stats.t(5, 0, c)}, lambda rng, n: rng.standard_t(5, n)),
}
CONTINUOUS = UNBOUNDED | {
    "uniform": (
        lambda c: {"scipy": stats.uniform(-c, 2 * c)},
        lambda rng, n: rng.uniform(-1, 1, n),
    ),
    "exponential": (lambda c: {"scipy": stats.expon(0, c)}, lambda rng, n: rng.exponential(size=n)),
    "gapped": (_gapped, lambda rng, n: rng.integers(2, size=n) + rng.uniform(-0.01, 0.01, n)),
}
DISCRETE = {"signs": _listed(-1, 1), "bits": _listed(0, 1), "steps": _listed(-2, -1, 0, 1)}
CONSTANT = {
    "zero": (lambda c: {"constant": 0}, lambda rng, n: np.zeros(n)),
    "minus one": (lambda c: {"constant": -c}, lambda rng, n: -np.ones(n)),
}
LAWS = CONTINUOUS | DISCRETE | CONSTANT
"""For each: the law times c as rarematrix takes it, and an array of draws."""


@dataclass(frozen=True)
class Law:
    name: str
    width: float = 1.0
    density: float = 1

    def __str__(self):
        diluted = f" at density {self.density:.3g}" * (self.density < 1)
        return f"{self.width:.3g} " * (self.width != 1) + self.name + diluted

    def given(self, factor):
        diluted = {"density": self.density} if self.density < 1 else {}
        return LAWS[self.name][0](factor * self.width) | diluted

    def draw(self, rng, shape):
        values = self.width * LAWS[self.name][1](rng, shape)
        return values * (rng.random(shape) < self.density) if self.density < 1 else values


@dataclass(frozen=True)
class Entries:
    """mean + scale * X, entry by entry, where X follows the two laws."""

    diagonal: Law
    off_diagonal: Law
    symmetric: bool
    mean: np.ndarray
    scale: np.ndarray

    def given(self):
        """One scale for all entries goes into the laws, which is how a user would write it."""
        factor = self.scale.flat[0]
        plain = factor > 0 and (self.scale == factor).all()
        return rarematrix.Ensemble(
            *(law.given(factor if plain else 1) for law in (self.diagonal, self.off_diagonal)),
            symmetric=self.symmetric,
            mean=self.mean if self.mean.any() else None,
            scale=None if plain else self.scale,
        )

    def draw(self, rng, batch):
        index = np.arange(len(self.mean))
        x = self.off_diagonal.draw(rng, (*batch, *self.mean.shape))
        if self.symmetric:
            x = np.where(index[:, None] < index, x, x.mT)
        x[..., index, index] = self.diagonal.draw(rng, (*batch, len(index)))
        return self.mean + self.scale * x


@dataclass(frozen=True)
class Source:
    """rarematrix gets the built-in name if there is one, else the entries, else the function."""

    text: str
    size: int
    draw: Callable
    """From a generator and a shape to an array of that many matrices; () gives one."""
    hermitian: bool
    built_in: dict = field(default_factory=dict)
    entries: Entries | None = None
    atoms: bool = False
    """Eigenvalues can coincide or lie on a threshold, and the entries, as floats, are exact."""
    fixed: tuple[float, ...] = ()
    """Eigenvalues that the model always has, though its rounded entries miss them."""

    @property
    def is_function(self):
        return not (self.built_in or self.entries)

    def as_function(self):
        return replace(self, text=f"{self.text}, as a function", entries=None, built_in={})

    def given(self):
        def model(size, rng):
            return self.draw(rng, ())

        return self.built_in or {"ensemble": self.entries.given() if self.entries else model}


def from_laws(size, diagonal, off, symmetric, mean=0, scale=1):
    text = f"{'symmetric' if symmetric else 'general'}, diagonal {diagonal}, others {off}"
    if np.ndim(mean) or np.ndim(scale):
        text += ", given matrices"
    mean, scale = (each + np.zeros((size, size)) for each in (mean, scale))
    entries = Entries(diagonal, off, symmetric, mean, scale)
    atoms = off.name not in CONTINUOUS or off.density < 1 or not scale.all()
    return Source(text, size, entries.draw, symmetric, entries=entries, atoms=atoms)


def named(source, name, **parameters):
    text = name + "".join(f", {key} = {value:.3g}" for key, value in parameters.items())
    return replace(source, text=text, built_in={"ensemble": name, **parameters})


def small(rng):
    return pick(rng, 2, 3, 3, 4, 4, 5)


def complex_normal(rng, shape):
    real, imaginary = rng.normal(size=(2, *shape))
    return (real + 1j * imaginary) / 2**0.5


def goe(size):
    return named(from_laws(size, Law("normal"), Law("normal", 0.5**0.5), True), "goe")


def built_in(rng):
    """Those with independent entries."""
    n, share, normal = small(rng), pick(rng, 0.5, 0.75, 1), Law("normal")
    sparse, web = Law("normal", 1, share), Law("normal", 0.5, share)
    return pick(
        rng,
        goe(n),
        named(from_laws(n, Law("uniform", 3**0.5), Law("uniform", 1.5**0.5), True), "uniform"),
        named(from_laws(n, sparse, sparse, True), "sparse-bernoulli", gamma=share * n),
        named(from_laws(n, normal, normal, False), "ginibre"),
        named(from_laws(n, Law("minus one"), web, False), "may", sigma=0.5, connectance=share),
    )


def sparse_fixed(rng):
    n = pick(rng, 3, 4, 5)
    i, j = np.triu_indices(n, 1)
    pairs = int(rng.integers(1, len(i)))

    def draw(rng, batch):
        chosen = rng.random((*batch, len(i))).argsort() < pairs
        a = np.zeros((*batch, n, n))
        a[..., i, j] = a[..., j, i] = chosen * rng.normal(size=chosen.shape)
        return a - np.eye(n)

    return named(Source("", n, draw, True, atoms=True), "sparse-fixed", gamma=1 + 2 * pairs / n)


def gue(rng):
    n = small(rng)

    def draw(rng, batch):
        g = complex_normal(rng, (*batch, n, n))
        return (g + g.mT.conj()) / 2

    return named(Source("", n, draw, True), "gue")


def gram(n, columns, is_complex):
    def draw(rng, batch):
        shape = (*batch, n, columns)
        g = complex_normal(rng, shape) if is_complex else rng.normal(size=shape)
        return g @ g.mT.conj()

    return Source(f"GG* with {columns} columns", n, draw, True, fixed=(0,) * (n - columns))


def wishart(rng):
    n, aspect, name = small(rng), pick(rng, 1, 2), pick(rng, "wishart", "wishart-complex")
    return named(gram(n, aspect * n, name != "wishart"), name, aspect=aspect)


def few_samples(rng):
    n, name = pick(rng, 3, 4, 5), pick(rng, "wishart", "wishart-complex")
    samples = int(rng.integers(1, n))
    return named(gram(n, samples, name != "wishart"), name, samples=samples)


def correlated(rng):
    """A Wishart matrix with a covariance, and often a mean."""
    n, name = small(rng), pick(rng, "wishart", "wishart-complex")
    samples = n + pick(rng, -1, 0, 3)

    def normal(rng, *shape):
        return rng.normal(size=shape) if name == "wishart" else complex_normal(rng, shape)

    root, mean = np.eye(n) + normal(rng, n, n) / 3, pick(rng, 0, 1, 2) * normal(rng, n, samples)

    def draw(rng, batch):
        x = mean + root @ normal(rng, *batch, n, samples)
        return x @ x.mT.conj()

    given = {"ensemble": name, "covariance": root @ root.T.conj(), "mean": mean}
    text = f"{name} with a covariance and a mean of {samples} columns"
    return Source(text, n, draw, True, given, fixed=(0,) * (n - samples))


def laguerre(rng):
    n, beta = small(rng), pick(rng, 1, 2)
    return named(gram(n, n + 1, beta == 2), "laguerre", samples=n + 1, beta=beta)


def hermite(rng):
    beta = pick(rng, 1, 2)
    return named(goe(small(rng)) if beta == 1 else gue(rng), "hermite", beta=beta)


def jacobi(rng):
    n, beta = small(rng), pick(rng, 1, 2)
    samples, residual = n + pick(rng, -1, 0, 3), n + pick(rng, 0, 1, 6)
    first, second = (gram(n, columns, beta == 2) for columns in (samples, residual))

    def draw(rng, batch):
        a = first.draw(rng, batch)
        inverse = np.linalg.inv(np.linalg.cholesky(a + second.draw(rng, batch)))
        both = inverse @ a @ inverse.mT.conj()
        return (both + both.mT.conj()) / 2

    return named(replace(first, draw=draw), "jacobi", samples=samples, residual=residual, beta=beta)


def multivariate(rng):
    return pick(rng, few_samples, hermite, laguerre, jacobi, jacobi, correlated, correlated)(rng)


def _two_laws(rng, diagonal, off):
    law = Law(pick(rng, *off), density=pick(rng, 1, 1, 1, 0.6))
    return Law(pick(rng, *diagonal)), law, pick(rng, True, False)


def continuous_laws(rng):
    return from_laws(small(rng), *_two_laws(rng, CONTINUOUS | CONSTANT, CONTINUOUS))


def discrete_laws(rng):
    return from_laws(small(rng), *_two_laws(rng, DISCRETE | CONSTANT, DISCRETE))


def given_matrix(rng):
    """A mean in halves, and noise of unequal sizes that leaves some entries fixed."""
    n = small(rng)
    diagonal, off, symmetric = _two_laws(rng, LAWS, CONTINUOUS | DISCRETE)
    mean, scale = rng.integers(-2, 3, (n, n)) / 2, rng.choice([0, 0.5, 1, 2], (n, n))
    scale[0, 1] = 1
    if symmetric:
        mean, scale = (np.triu(each) + np.triu(each, 1).T for each in (mean, scale))
    return from_laws(n, diagonal, off, symmetric, mean, scale)


def laplacian(rng):
    """Minus that of a path or a ring, which is unstable only if a weight is negative."""
    n, centre, shape = pick(rng, 3, 4, 5), pick(rng, 1, 2, 3), pick(rng, "path", "ring")
    links = (np.eye(n) - np.roll(np.eye(n), 1, 1))[: n - (shape == "path")]

    def draw(rng, batch):
        return -links.T @ (rng.normal(centre, 1, (*batch, len(links), 1)) * links)

    return Source(f"Laplacian of a {shape}, weights N({centre}, 1)", n, draw, True, fixed=(0,))


def covariance(rng):
    """Or a correlation matrix, from a number of samples that may be too small for full rank."""
    n, samples = pick(rng, 3, 4, 5), pick(rng, 3, 4, 6)

    def draw(rng, batch):
        x = rng.normal(size=(*batch, n, samples))
        x = x - x.mean(-1, keepdims=True)
        x /= np.linalg.norm(x, axis=-1, keepdims=True)
        return x @ x.mT

    text, fixed = f"correlations of {samples} samples", (0,) * (n - samples + 1)
    return pick(rng, Source(text, n, draw, True, fixed=fixed), gram(n, samples - 1, False))


def stochastic(rng):
    n = pick(rng, 3, 4)

    def draw(rng, batch):
        rates = rng.exponential(size=(*batch, n, n))
        return rates / rates.sum(-1, keepdims=True)

    return Source("row-stochastic", n, draw, False, fixed=(1,))


def elliptic(rng):
    n, tau = small(rng), pick(rng, -0.5, 0, 0.5)

    def draw(rng, batch):
        g = rng.normal(size=(*batch, n, n))
        return g + tau * g.mT

    return Source(f"G + {tau} G'", n, draw, False)


def complex_ginibre(size):
    def draw(rng, batch):
        return complex_normal(rng, (*batch, size, size))

    return Source("complex Ginibre", size, draw, False)
