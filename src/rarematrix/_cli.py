"""The command line: arguments in, one library call, text out."""

import argparse
import json
import math
import os
import re
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NoReturn

import rarematrix
from rarematrix import _files, _signals
from rarematrix._catalog import ENSEMBLES, MATRICES, PARAMETERS, STATISTICS
from rarematrix._inputs import InputError, chance, suggestion
from rarematrix._methods import KERNELS, METHODS, PROPOSALS
from rarematrix._problems import keywords
from rarematrix._problems.functions.loading import names_a_function
from rarematrix._problems.questions import TAILS
from rarematrix._workflow.layout import lay_out

CANNOT_WRITE, BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 1, 2, 3, 130

CRITICAL = {"threshold_above": ">", "threshold_below": "<"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, **options)
        # argparse takes -1e-3 and -inf for flags.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)

    def parse_known_args(self, *given: Any, **named: Any) -> Any:
        found, rest = super().parse_known_args(*given, **named)
        if flags := [word.split("=")[0] for word in rest if word.startswith("--")]:
            self.error(
                f"unknown flag {flags[0]}; {suggestion(flags[0], self._option_string_actions)}"
            )
        return found, rest

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message} (see --help)\n")


def _add_sampling(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ensemble", help=f"{', '.join(ENSEMBLES)}, a YAML file, or model.py:function")
    add("--size", metavar="N", help="number of rows; a given matrix has its own")
    for name, parameter in PARAMETERS.items():
        takers = [key for key, each in ENSEMBLES.items() if name in each.parameters]
        default = "" if parameter.default is None else f" (default {parameter.default:g})"
        meaning = f"{', '.join(takers)}: {parameter.meaning}{default}"
        add(f"--{name}", metavar=name[0].upper(), help=meaning)
    for name, meaning in MATRICES.items():
        takers = [key for key, each in ENSEMBLES.items() if name in each.matrices]
        add(f"--{name}", metavar="FILE", help=f"{', '.join(takers)}: {meaning}")
    add(
        "--set", action="append", metavar="KEY=VALUE", help="a keyword of your function; repeatable"
    )
    named = ", ".join(STATISTICS)
    add(
        "--statistic", help=f"{named}, largest:K, smallest:K or model.py:function (default largest)"
    )
    add("--error", metavar="E", help="standard error of ln P to reach (default 0.1)")
    add("--seed", metavar="S", help="one seed gives one result (default 0)")
    add("--method", metavar="M", help=f"{', '.join(METHODS)} (default fast)")
    add("--kernel", help=f"{' or '.join(KERNELS)} (default: the spectrum, where it serves)")
    add("--max-steps", metavar="COUNT", help="budget of proposals for each chain")
    add("--range", nargs=2, metavar=("LOW", "HIGH"), help="method paper: its closed range")
    add("--bins", metavar="K", help="method paper: number of equal bins")
    add("--proposal", help=f"method paper: {' or '.join(PROPOSALS)}")
    add("--checkpoint", metavar="FILE", help="go on from this file, and save the state in it")
    add("--checkpoint-every", metavar="SECONDS", help="time between saves (default 10)")
    add("--progress", action="store_true", help="if not on a terminal, print a line a minute")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="rarematrix", description=rarematrix.__doc__)
    parser.add_argument("--version", action="version", version=rarematrix.__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    probability = commands.add_parser("probability", help="the probability of one rare event")
    _add_sampling(probability)
    add = probability.add_argument
    add("--below", metavar="X", help="the event is statistic < X (default: --below 0)")
    add("--above", metavar="X", help="the event is statistic > X")
    add("--replicas", metavar="R", help="independent chains to run side by side and merge")
    add("--matrices", metavar="COUNT", help="matrices from the event to save (default 16)")

    density = commands.add_parser("density", help="a density, far into its tails")
    _add_sampling(density)
    add = density.add_argument
    add("--depth", metavar="P", help="follow the tails down to this (default 1e-15)")
    add("--tail", help=f"{', '.join(TAILS)} (default both)")
    add("--output", required=True, metavar="FILE.csv", help="the table of bins")

    merge = commands.add_parser("merge", help="average saved runs that differ only in their seed")
    merge.add_argument("runs", nargs="+", metavar="RUN.npz")

    for command in (probability, density, merge):
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.add_argument("--save", metavar="RUN.npz", help="store the whole result")
        for key, sign in CRITICAL.items():
            meaning = f"also give the x with P(statistic {sign} x) = P"
            command.add_argument(f"--{key.replace('_', '-')}", metavar="P", help=meaning)

    init = commands.add_parser("init", help="lay out the Snakemake workflow in a folder")
    init.add_argument("folder", type=Path)
    return parser


def _check_destinations(paths: dict[str, str]) -> None:
    """Find out before the run, not after it, that its results have nowhere to go."""
    for flag, name in paths.items():
        _files.check_writable(f"--{flag}", name)
        same = [other for other in paths.values() if Path(other).resolve() == Path(name).resolve()]
        if len(same) > 1 and not _files.is_stream(name):
            raise InputError(
                key=f"--{flag}",
                cause=f"{name!r} is named for two files",
                remedy="give each its own",
            )


def _parameters(options: dict[str, Any]) -> dict[str, keywords.Value]:
    """Take out of the options those that go to the ensemble, and read their values."""
    texts = {key: options.pop(key) for key in (*PARAMETERS, *MATRICES) if key in options}
    for assignment in options.pop("set", ()):
        key, _, text = (part.strip() for part in assignment.partition("="))
        if not (key.isidentifier() and text):
            raise InputError(
                key="--set",
                cause=f"{assignment!r} is not KEY=VALUE",
                remedy="write it like sigma=0.3",
            )
        if key in keywords.RESERVED:
            raise keywords.clash(key)
        if key in texts:
            raise InputError(key="--set", cause=f"{key} is given twice", remedy="give it one value")
        texts[key] = text
    return {key: keywords.from_text(text) for key, text in texts.items()}


def _sample(command: str, options: dict[str, Any]) -> Any:
    """Call the library's function that has the command's name."""
    parameters = _parameters(options)
    options.setdefault("progress", sys.stderr.isatty())
    # The library watches a function while it samples. One may also hang when it is first tried.
    runs_user_code = any(names_a_function(options.get(key)) for key in ("ensemble", "statistic"))
    with _signals.watched() if runs_user_code else nullcontext():
        return getattr(rarematrix, command)(**options, **parameters)


def _run(command: str, options: dict[str, Any]) -> int:
    if command == "init":
        lay_out(options["folder"])
        return 0
    _check_destinations({k: options[k] for k in ("save", "output", "checkpoint") if k in options})
    as_json, save, output = (options.pop(key, None) for key in ("json", "save", "output"))
    wanted = {key: chance(key, options.pop(key)) for key in CRITICAL if key in options}
    if command == "density" and min(wanted.values(), default=1) < 1e-14:
        options.setdefault("depth", max(min(wanted.values()) / 10, 1e-300))
    result: Any
    if command == "merge":
        runs: list[Any] = [rarematrix.load(path) for path in options["runs"]]
        result = rarematrix.merge(runs)
    else:
        result = _sample(command, options)
    row, lines = result.to_dict(), [str(result)]
    try:
        for key, p in wanted.items():
            row[key], row[f"{key}_error"] = value, error = getattr(result, key)(p)
            shown = f"{value:.7g} \N{PLUS-MINUS SIGN} {error:.2g}"
            lines.append(f"P({result.statistic} {CRITICAL[key]} x) = {p:g} at x = {shown}")
    finally:  # Neither a value out of range nor a closed pipe may cost the rest.
        _report(result, _as_json(row) if as_json else "\n".join(lines), save, output)
    if as_json and row.get("ln_p") == -math.inf:
        print("rarematrix: the event is impossible; null stands for ln 0", file=sys.stderr)
    if not result.converged:
        print(f"rarematrix: not converged: {result.reason}", file=sys.stderr)
    return 0 if result.converged else NOT_CONVERGED


def _as_json(row: dict[str, Any]) -> str:
    """JSON has no NaN or infinity."""
    unknown = [key for key, v in row.items() if isinstance(v, float) and not math.isfinite(v)]
    return json.dumps(row | dict.fromkeys(unknown))


def _report(result: Any, text: str, save: str | None, output: str | None) -> None:
    try:
        print(text, flush=True)
    finally:
        if save:
            result.save(save)
        if output:
            marks = {key: result.to_dict()[key] for key in ("converged", "format_version")}
            table = result.to_pandas().assign(**marks)
            _files.write_text(output, table.to_csv(index=False, lineterminator="\n"))


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small, so BLAS threads would only take cores from other jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    options = vars(_parser().parse_args(arguments))
    try:
        return _run(options.pop("command"), options)
    except InputError as error:
        message, status = f"error: {error}", BAD_INPUT
    except OSError as error:
        target = error.filename or "the output"
        message, status = f"error: cannot write {target}: {error.strerror}", CANNOT_WRITE
    except KeyboardInterrupt:
        message, status = "interrupted", INTERRUPTED
    print(f"rarematrix: {message}", file=sys.stderr)
    return status
