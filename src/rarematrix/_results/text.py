"""Results in words, from their flat dictionaries."""

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

from rarematrix._problems.keywords import RESERVED


def scientific(ln_p: float, digits: int = 1) -> str:
    """exp(ln_p) in scientific notation, also where a float would underflow."""
    exponent, rest = divmod(ln_p / math.log(10), 1)
    mantissa, carry = f"{10**rest:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent) + int(carry):+03d}"


def probability_line(ln_p: float, error: float) -> str:
    """The answer, with as many digits as its error supports."""
    if math.isnan(ln_p):
        return "P is unknown"
    if error == 0:
        return "P = 0 (the event is impossible)" if ln_p else "P = 1 (the event is certain)"
    decimals = max(2, 1 - math.floor(math.log10(error * 3.3))) if math.isfinite(error) else 2
    shown = f"ln P = {ln_p + 0.0:.{decimals}f} \N{PLUS-MINUS SIGN} {error:.{decimals}f}"
    return f"P = {scientific(ln_p, decimals - 1)} ({shown})"


def title(row: Mapping[str, Any]) -> str:
    given = [
        f"{key} = {value:g}" if isinstance(value, float) else f"{key} = {value!r}"
        for key, value in row.items()
        if key not in (*RESERVED, "confirmation") and value is not None
    ]
    return ", ".join([row["ensemble"], f"N = {row['size']}", *given])


def lines(row: Mapping[str, Any], diagnostics: str, confirmation: str) -> list[str]:
    """The answer, the question, the method with its diagnostics, and how far it was checked."""
    if "ln_p" in row:
        event = f"< {row['below']:.12g}" if row["above"] is None else f"> {row['above']:.12g}"
        lines = [probability_line(row["ln_p"], row["ln_p_error"])]
        lines.append(f"{title(row)}: {row['statistic']} {event}")
        if row["ln_p_conditional"] is not None:
            lines[-1] += f"; given the diagonal's sign, ln P = {row['ln_p_conditional']:.2f}"
    else:
        lines = [
            f"density in {row['bins']} bins, the largest error {row['largest_error']:.2g}",
            f"{title(row)}: {row['statistic']}, down to {row['depth']:g}",
        ]
    if not row["converged"]:
        lines[0] += f" NOT CONVERGED: {row['reason']}"
    if diagnostics:
        on_spectrum = " on the spectrum" if row["kernel"] == "spectrum" else ""
        lines.append(
            f"method {row['method']}{on_spectrum}, seed {row['seed']}: {row['steps']:.2g} steps, "
            f"{diagnostics}, acceptance {row['acceptance']:.2f}"
        )
    if diagnostics and row["converged"]:
        lines.append(confirmation)
    if row["note"]:
        lines.append(row["note"])
    return lines


def as_html(text: Sequence[str]) -> str:
    """The classes keep a notebook from typesetting a user's text between dollar signs."""
    first, *rest = map(html.escape, text)
    body = f"<strong>{first}</strong><br>{'<br>'.join(rest)}"
    return f'<p class="tex2jax_ignore mathjax_ignore">{body}</p>'
