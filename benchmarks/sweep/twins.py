"""Other questions with the same answer. Each function gives one, or None if it does not apply."""

from dataclasses import replace

import numpy as np

from .ensembles import pick
from .measures import MEASURES


def _changed(question, text, change, constant=0, **fields):
    """The question about change(A) + constant, where the change is linear."""
    old, entries = question.source, question.source.entries
    if entries:
        entries = replace(
            entries, mean=change(entries.mean) + constant, scale=change(entries.scale)
        )
    source = replace(
        old,
        text=f"{old.text}, {text}",
        size=len(change(np.eye(old.size))),
        draw=lambda rng, batch: change(old.draw(rng, batch)) + constant,
        entries=entries,
        built_in={},
    )
    return replace(question, source=source, **fields)


def permuted(question, rng):
    order, entries = rng.permutation(question.source.size), question.source.entries

    def change(a):
        return a[..., order[:, None], order]

    if entries and all((change(a) == a).all() for a in (entries.mean, entries.scale)):
        return None
    return _changed(question, "permuted", change)


def mirrored(question, rng):
    if (mirror := MEASURES[question.statistic].mirror) is None:
        return None
    name, sign = mirror
    event = {"side": sign * question.side, "threshold": sign * question.threshold}
    return _changed(question, "mirrored", np.negative, statistic=name, **event)


def shifted(question, rng):
    if (gain := MEASURES[question.statistic].gain) is None:
        return None
    shift = pick(rng, -1000, -3, 1000)
    constant, threshold = shift * np.eye(question.source.size), question.threshold + gain * shift
    return _changed(question, f"shifted by {shift}", np.positive, constant, threshold=threshold)


def stiff(question, rng):
    if not (side := MEASURES[question.statistic].ignores):
        return None
    n, entry = question.source.size, side * pick(rng, 1e8, 1e12)

    def padded(a):
        larger = np.zeros((*a.shape[:-2], n + 1, n + 1), a.dtype)
        larger[..., :n, :n] = a
        return larger

    return _changed(question, f"beside {entry:g}", padded, np.diag([0] * n + [entry]))


def scaled(question, rng):
    factor, degree = pick(rng, 1e-6, 1e6), MEASURES[question.statistic].degree
    threshold = question.threshold * factor ** (question.source.size if degree is None else degree)
    return _changed(question, f"times {factor:g}", lambda a: factor * a, threshold=threshold)


def as_function(question, rng):
    if question.source.is_function:
        return None
    return replace(question, source=question.source.as_function())


TWINS = (shifted, stiff, permuted, mirrored, scaled, as_function)
"""In the order in which they are applied, which keeps a stiff entry far from the others."""


def twin(question, rng, twins=TWINS):
    """After one or two of the changes."""
    found = question
    while found is question:
        for index in sorted(rng.choice(len(twins), pick(rng, 1, 2), replace=False)):
            found = twins[index](found, rng) or found
    return found
