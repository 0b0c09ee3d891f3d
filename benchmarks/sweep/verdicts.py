"""Run a problem, and say whether it came out right, flagged or wrong."""

import math
import signal
import time

from scipy.special import ndtri

import rarematrix

from .problems import problem

FALSE_ALARM = 1e-3
"""The chance that a whole sweep with honest normal errors calls any problem wrong."""


class OutOfTime(BaseException):
    """Not an Exception, which rarematrix would report as the fault of a user's function."""


def _stop(*_):
    raise OutOfTime


def _run(question, seed, seconds):
    started, found = time.process_time(), {}
    previous = signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        result = question.ask(seed)
        if result.converged:
            found["value"] = result.ln_p, result.ln_p_error
        else:
            found["flag"] = result.reason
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
    record = {"number": number, "family": posed.family, "answer": posed.answer, "runs": runs}
    return record | {"seconds": time.process_time() - started}


def limit(problems):
    """In standard errors, for two comparisons a problem and either sign."""
    return -ndtri(FALSE_ALARM / (4 * problems))


def deviations(record):
    """Of each converged run from the answer, or without one from the other run."""
    values = [run["value"] for run in record["runs"] if "value" in run]
    if not (answer := record["answer"] or (values and values.pop())):
        return []
    return [
        0.0 if ln_p == answer[0] else (ln_p - answer[0]) / (math.hypot(error, answer[1]) or 1e-300)
        for ln_p, error in values
    ]


def verdict(record, limit):
    runs = record["runs"]
    if any("crash" in run for run in runs) or not all(abs(z) <= limit for z in deviations(record)):
        return "wrong"
    return "flagged" if any("flag" in run for run in runs) else "right"


def describe(record):
    def number(value):
        return "{:.3f} ± {:.3f}".format(*value) if value else "unknown"

    lines = [f"{record['family']}, ln P = {number(record['answer'])}"]
    for run in record["runs"]:
        outcome = run.get("flag") or run.get("crash") or number(run["value"])
        lines.append(f"    {run['question']}: {' '.join(outcome.split())} [{run['seconds']:.1f} s]")
    return "\n".join(lines)
