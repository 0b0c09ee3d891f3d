"""Is every law of SciPy's catalogue right, or else refused? Sweep it in both styles and tails.

With zeros off the diagonal P(largest < x) = F(x)^N, so a law's own cdf and sf are the reference.
Each law gets an awkward loc and scale. The events have P near 1e-12 below and 3e-9 above, or less
extreme where the support ends sooner. The new style is `make_distribution` of the same family.
Exits with 1 if a run is wrong and marked converged.
"""

import argparse
import math
import sys
import time
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from common import print_table

# isort: split
import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete  # those of SciPy's own tests

from rarematrix import Ensemble, InputError, probability

SIZE = 3
ERROR = 0.2
MAX_STEPS = 3 * 10**7
LIMIT = 4.5
"""Standard errors. Among 600 right estimates, one is further off once in 250 sweeps."""
LEVELS = {"below": (1e-4, 1e-2, 0.2), "above": (1e-9, 1e-6, 1e-4, 1e-2, 0.2)}
"""Tail probabilities of one entry. The first is taken whose threshold is clear of rounding."""
LOCS, SCALES = (0.1, -0.7, 1 / 3, -12.3, 1000.1), (0.003, 0.3, 1.7, 410.1)
VERDICTS = ("right", "not converged", "refused", "WRONG")


@dataclass(frozen=True)
class Entry:
    name: str
    shapes: tuple[Any, ...]
    loc: float
    scale: float

    @property
    def family(self) -> Any:
        return getattr(stats, self.name)

    @property
    def discrete(self) -> bool:
        return isinstance(self.family, stats.rv_discrete)

    def law(self, style: str) -> Any:
        """None where SciPy has no such law. It cannot shift a discrete one of the new style."""
        if style == "old":
            scale = {} if self.discrete else {"scale": self.scale}
            return self.family(*self.shapes, loc=self.loc, **scale)
        try:
            kind = stats.make_distribution(self.family)
        except NotImplementedError:
            return None
        names = (self.family.shapes or "").replace(",", " ").split()
        variable = kind(**dict(zip(names, self.shapes, strict=True)))
        return variable if self.discrete else self.scale * variable + self.loc

    def event(self, side: str) -> tuple[float, float]:
        """A threshold of the law without loc and scale, and its ln P.

        That of a discrete law is one of its values, so that ties are tried too.
        """
        law = self.family(*self.shapes)
        for level in LEVELS[side]:
            x = float(law.ppf(level) if side == "below" else law.isf(level))
            if self.discrete:
                x += 1 if side == "below" else -1
            tail = law.cdf(x - self.discrete) if side == "below" else law.sf(x)
            gap = min(abs(x - end) for end in law.support())
            if tail > 0 and (self.discrete or gap > 1e-9 * (1 + abs(self.loc) / self.scale)):
                break
        if side == "below":
            return x, SIZE * math.log(tail)
        return x, float(np.log(-np.expm1(SIZE * np.log1p(-tail))))


def catalogue(seed: int) -> Iterator[Entry]:
    """Each family once, with a loc and a scale that no float holds exactly."""
    for name, shapes in dict(reversed([*distcont, *distdiscrete])).items():
        if isinstance(name, str):
            rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
            yield Entry(name, tuple(shapes), float(rng.choice(LOCS)), float(rng.choice(SCALES)))


def check(entry: Entry, style: str, law: Any, seed: int) -> Iterator[tuple[str, str, float]]:
    """For each tail: the verdict, what was found, and the deviation in standard errors."""
    try:
        ensemble = Ensemble(law, 0)
    except InputError as refusal:
        yield "refused", str(refusal), math.nan
        return
    for side in LEVELS:
        x, expected = entry.event(side)
        x = x + entry.loc * (style == "old") if entry.discrete else entry.loc + entry.scale * x
        own_seed = zlib.crc32(f"{entry.name} {style} {side} {seed}".encode())
        options: dict[str, Any] = {side: x, "seed": own_seed, "max_steps": MAX_STEPS}
        try:
            result = probability(ensemble, SIZE, error=ERROR, matrices=0, **options)
        except InputError as refusal:
            yield "refused", f"{side} {x:.9g}: {refusal}", math.nan
            continue
        found = f"{side} {x:.9g}: {result.ln_p:.2f} for {expected:.2f}"
        if not result.converged:
            yield "not converged", f"{found}; {result.reason}", math.nan
        elif result.ln_p_error == 0:
            yield "right" if abs(result.ln_p - expected) < 1e-9 else "WRONG", found, math.nan
        else:
            deviation = (result.ln_p - expected) / result.ln_p_error
            yield "right" if abs(deviation) < LIMIT else "WRONG", found, deviation


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="of scipy.stats (default: all)")
    parser.add_argument("--seed", type=int, default=0, help="of loc, scale and runs (default 0)")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    groups = [(kind, style) for kind in ("continuous", "discrete") for style in ("old", "new")]
    counts: dict[tuple[str, str], Counter[str]] = {group: Counter() for group in groups}
    deviations, times = [], []
    for entry in sorted(catalogue(options.seed), key=lambda entry: entry.name):
        for style in ("old", "new") if entry.name in (options.names or [entry.name]) else ():
            if (law := entry.law(style)) is None:
                continue
            start = time.process_time()
            verdicts, findings, found = zip(*check(entry, style, law, options.seed), strict=True)
            times.append((time.process_time() - start, entry.name))
            deviations += [deviation for deviation in found if math.isfinite(deviation)]
            kind = "discrete" if entry.discrete else "continuous"
            counts[kind, style][max(verdicts, key=VERDICTS.index)] += 1
            for verdict, finding in zip(verdicts, findings, strict=True):
                if verdict != "right":
                    print(f"{entry}, {style} style, {verdict}: {finding}", flush=True)
    print()
    print_table(
        ["Laws", "Style", *VERDICTS],
        ([*group, *(count[verdict] for verdict in VERDICTS)] for group, count in counts.items()),
    )
    print(
        f"{len(deviations)} estimates deviate by {np.mean(deviations):+.2f} standard errors on "
        f"average, with a scatter of {np.std(deviations):.2f} and at most "
        f"{np.abs(deviations).max():.1f}. {time.process_time():.0f} s of CPU; the slowest:",
        ", ".join(f"{name} {seconds:.0f} s" for seconds, name in sorted(times)[:-6:-1]),
    )
    return int(any(count["WRONG"] for count in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
