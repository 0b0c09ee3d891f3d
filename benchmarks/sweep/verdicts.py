"""Run a problem, and say whether it came out right, flagged or wrong."""

import math
import signal
import time
import warnings

from scipy.special import ndtri

import rarematrix

from .parts import family, problem

FALSE_ALARM = 1e-3
"""The chance that a whole sweep with honest normal errors calls any problem wrong."""
PROVENANCE = ("method", "confirmed_by", "note")
"""What a record keeps of how a result came about. An early release lacks some of these."""


class OutOfTime(BaseException):
    """Not an Exception, which rarematrix would report as the fault of a user's function."""


def _stop(*_):
    raise OutOfTime


def _outcome(question, result):
    """The numbers that a result gives, or the flag with which it tells its user to doubt them."""
    if not result.converged:
        return {"flag": result.reason}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        numbers = question.read(result)
    for warning in caught:
        if warning.category is RuntimeWarning:
            return {"flag": f"warned: {warning.message}"}
    return numbers


def _run(question, seed, seconds):
    started, found = time.process_time(), {}
    previous = signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        result = question.ask(seed)
        found |= {name: getattr(result, name, "") for name in PROVENANCE}
        found |= _outcome(question, result)
    except rarematrix.InputError as error:
        found["flag"] = f"refused: {error}"
    except OutOfTime:
        found["flag"] = f"no end in {seconds:g} s"
    except Exception as error:
        found["crash"] = repr(error)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    return {"question": str(question), "seconds": time.process_time() - started, **found}


def solve(number, seconds=0):
    """A record that JSON can hold. A run is stopped after these seconds of CPU, unless 0."""
    started, posed = time.process_time(), problem(number)
    runs = [_run(each, 2 * number + k, seconds) for k, each in enumerate(posed.questions)]
    record = {"number": number, "family": family(number), "answer": posed.answer, "runs": runs}
    return record | {"seconds": time.process_time() - started}


def limit(problems, comparisons=2):
    """In standard errors of either sign, in a sweep of so many problems.

    Each problem has an equal share of FALSE_ALARM, and divides it among its comparisons.
    """
    return -ndtri(FALSE_ALARM / (2 * problems * comparisons))


def _deviation(value, error, answer):
    if value == answer:
        return 0.0
    return (value - answer) / error if error else math.inf


def deviations(record):
    """In standard errors, of each reading and each converged ln P from its answer.

    Where no answer is known, one run is compared with the other.
    """
    runs = record["runs"]
    readings = [reading for run in runs for reading in run.get("readings", ())]
    if readings:
        return [_deviation(value, error, answer) for _, value, error, answer in readings]
    values = [run["value"] for run in runs if "value" in run]
    if not values:
        return []
    answer, uncertainty = record["answer"] or values.pop()
    return [_deviation(ln_p, math.hypot(error, uncertainty), answer) for ln_p, error in values]


def verdict(record, problems):
    """Right, flagged or wrong, in a sweep of so many problems."""
    runs, found = record["runs"], deviations(record)
    # A problem counts as two comparisons at least, so one run has the same limit as two.
    largest = limit(problems, max(2, len(found)))
    # Written so that a deviation of NaN is wrong too.
    if any("crash" in run for run in runs) or not all(abs(z) <= largest for z in found):
        return "wrong"
    return "flagged" if any("flag" in run for run in runs) else "right"


def is_confirmed(record):
    """Whether a second method confirmed one of the problem's runs."""
    return any(run.get("confirmed_by") for run in record["runs"])


def _describe_outcome(run):
    if "readings" in run:
        what, value, error, answer = max(run["readings"], key=lambda r: abs(_deviation(*r[1:])))
        worst = f"{what} = {value:.6g} ± {error:.2g} for {answer:.6g}"
        text = f"{worst}, the worst of {len(run['readings'])}"
    elif "value" in run:
        text = "{:.3f} ± {:.3f}".format(*run["value"])
    else:
        text = run["crash"] if "crash" in run else run["flag"]
    if run.get("method"):
        text += f", by {run['method']}"
    if run.get("confirmed_by"):
        text += f", confirmed by {run['confirmed_by']}"
    if run.get("note"):
        text += f" ({run['note']})"
    return " ".join(text.split())


def describe(record):
    heading = record["family"]
    if record["answer"]:
        heading += ", ln P = {:.3f} ± {:.3f}".format(*record["answer"])
    lines = [heading]
    for run in record["runs"]:
        lines.append(f"    {run['question']}: {_describe_outcome(run)} [{run['seconds']:.1f} s]")
    return "\n".join(lines)
