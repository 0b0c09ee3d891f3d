"""What each step does. Imports wait until a step needs them, since a step is one short process."""

import argparse
import sys
from pathlib import Path
from typing import TypeVar

import rarematrix
from rarematrix import _inputs
from rarematrix._files import write_text
from rarematrix._inputs import InputError
from rarematrix._paper import catalog, check, fits, schema

_Run = TypeVar("_Run")


def run(options: argparse.Namespace) -> int:
    """Carry out the parsed command line and return the exit code."""
    reads_runs = "series" in options  # Only the steps that read runs have --series.
    if reads_runs:
        _from_runs(options)
        return 0
    tables = schema.read(options.inputs)
    ranges = _ranges(options.range, options.fit) if "range" in options else {}
    match options.step:
        case "combine":
            schema.write(options.output, tables.probabilities)
        case "fits":
            schema.write(options.output, fits.table(fits.fit_all(tables.probabilities, ranges)))
        case "verdict":
            from rarematrix._paper.verdicts.report import report

            write_text(options.output, report(tables, ranges))
        case "check":
            return _check(tables, options.output)
        case "figure" | "series-figure":
            from rarematrix._paper import figures
            from rarematrix._paper.figures import canvas

            draw = figures.numbered(options.name) if "name" in options else figures.series_figure
            with canvas.style():
                canvas.save(draw(tables, ranges), options.output)
    return 0


def _from_runs(options: argparse.Namespace) -> None:
    """Carry out a step that reads the saved runs of one series."""
    if options.step == "diagnostics":
        from rarematrix._paper.figures import canvas
        from rarematrix._paper.figures.diagnostics import diagnostics

        results = [rarematrix.load(path) for path in options.inputs]
        with canvas.style():
            canvas.save(diagnostics(results, options.series), options.output)
        return
    from rarematrix._paper import tables

    if options.step == "density-table":
        table = tables.densities(_load(options.inputs, rarematrix.Density), options.series)
    elif options.step == "spectrum-table":
        table = tables.spectrum(_load(options.inputs, rarematrix.Probability), options.series)
    else:
        added = [path for path in options.inputs if path.stem.endswith(catalog.ADDED)]
        runs = _load([path for path in options.inputs if path not in added], rarematrix.Probability)
        table = tables.probabilities(runs, options.series, _load(added, rarematrix.Probability))
    schema.write(options.output, table)


def _load(paths: list[Path], kind: type[_Run]) -> list[_Run]:
    """The runs in these files, which must all be of this kind."""
    runs: list[_Run] = []
    for path in paths:
        result = rarematrix.load(path)
        if not isinstance(result, kind):
            raise InputError(f"{path} is not a {kind.__name__.lower()} run, which this step needs")
        runs.append(result)
    return runs


def _ranges(given: list[list[str]], models: list[list[str]]) -> fits.Ranges:
    """What to fit of each series, from the words after each --range and each --fit."""
    ranges: dict[str, fits.Scope] = {}
    for series, *ends in given:
        smallest, largest = (_inputs.number(f"--range {series}", end) for end in ends)
        if smallest > largest:
            raise InputError(f"--range {series}: {smallest:g} exceeds {largest:g}; swap them")
        ranges[series] = fits.Scope(smallest, largest)
    for series, model in models:
        model = _inputs.choice(f"--fit {series}", model, catalog.FITS)
        ranges[series] = ranges.get(series, fits.Scope())._replace(model=model)
    return ranges


def _check(tables: schema.Tables, output: Path) -> int:
    """Write the summary and return 0, or else print the failures, leave no file and return 1."""
    if failures := check.failures(tables):
        output.unlink(missing_ok=True)
        headline = (
            f"CHECK FAILED: over {check.LIMIT:g} standard errors from an exact value or growth:"
        )
        print(headline, *failures, sep="\n  ", file=sys.stderr)
        return 1
    write_text(output, check.summary(tables))
    return 0
