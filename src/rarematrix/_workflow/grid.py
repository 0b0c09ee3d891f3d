"""The files of one workflow run, and which of them each rule reads."""

from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rarematrix._paper.catalog import FIGURES, PAPER
from rarematrix._workflow import fingerprint, receipts, redo
from rarematrix._workflow.config import Config
from rarematrix._workflow.receipts import Job
from rarematrix._workflow.runs import Run, runs_of
from rarematrix._workflow.series import Series

_SPECTRA = 10
"""The figure that shows kept matrices and not probabilities."""

_LARGE_SIZES = 11
"""The figure that shows a series only if growth extends it."""


def _number(figure: str) -> int:
    """3 for ``fig3_goe_negative``."""
    return int(figure.split("_")[0].removeprefix("fig"))


def numbered_figures(series: Series) -> list[str]:
    """The numbered figures that show this series: none unless it asks the paper's question."""
    if series.name not in PAPER:
        return []
    command, ensemble, numbers = PAPER[series.name]
    if (
        (series.command, series.ensemble) != (command, ensemble)
        or series.question["statistic"] != "largest"
        or (command == "probability" and not series.asks_all_negative)
    ):
        return []
    shown = {*numbers} if series.growth_sizes else {*numbers} - {_LARGE_SIZES}
    return [name for name in FIGURES if _number(name) in shown]


class Grid:
    """A configuration, expanded into runs and file names.

    In a ``checkout`` of the repository, a change to the sampler's source makes every run stale.
    Elsewhere such a change comes from an upgrade, and the runs are kept. ``place`` puts the prefix
    of a Snakemake module before a path.
    """

    NUMBERS: Container[int] = frozenset(map(_number, FIGURES))
    """The numbered figures that the rules can make."""

    def __init__(
        self, config: Config, *, checkout: bool = False, place: Callable[[str], str] = str
    ) -> None:
        self.results = config.results
        self.figures = config.figures
        self.redo = redo.parse(config)
        self.series = {
            series.name: self.redo.applied(series) if self.redo else series
            for series in config.series
        }
        self.runs = {
            run.name: run for series in self.series.values() for run in runs_of(series, config.seed)
        }
        self.replicas: dict[str, list[Path]] = {}
        """The files of the replicas of each point that has several."""
        for run in self.runs.values():
            if run.replica is not None:
                self.replicas.setdefault(run.point, []).append(self.run_file(run.name))
        self.shown: dict[str, list[str]] = {}
        """The series in each numbered figure."""
        for series in self.series.values():
            for figure in numbered_figures(series):
                if _number(figure) in self.NUMBERS:
                    self.shown.setdefault(figure, []).append(series.name)
        self.others = [
            name for name in self.series if not any(name in names for names in self.shown.values())
        ]
        """The series that get a figure of their own."""
        self.probabilities = [
            name for name, series in self.series.items() if series.command == "probability"
        ]
        self._checkout, self._sampler, self._place = checkout, fingerprint.sampler(), place
        self._identities: dict[str, str] = {}

    def job(self, name: str) -> Job:
        """What the sampler is asked in this run."""
        run = self.runs[name]
        if name not in self._identities:
            self._identities[name] = self._identity(run)
        identity = self._identities[name]
        return Job(run.arguments, run.series.laws, identity, run.error, run.series.max_steps)

    def _identity(self, run: Run) -> str:
        """The job's identity. A stored run that still holds keeps its own, so that it is not
        sampled again, even if it was made by another installation.
        """
        receipt = receipts.read(self.placed(run.name))
        if (
            receipt
            and (receipt.job.arguments, receipt.job.laws) == (run.arguments, run.series.laws)
            and (receipt.sampler == self._sampler or not self._checkout)
        ):
            return receipt.job.identity
        # Outside a checkout an upgrade must not rename checkpoints, so a fixed fingerprint serves.
        return run.identity(self._sampler if self._checkout else receipts.FIRST_SAMPLER)

    def run_file(self, name: str) -> Path:
        """Where a run, or the merger of a point's replicas, is saved."""
        return self.results / "runs" / f"{name}.npz"

    def placed(self, name: str) -> Path:
        """Where a run is on the disk. Rules name `run_file`, to which Snakemake adds any prefix."""
        return Path(self._place(str(self.run_file(name))))

    def estimates(self, series: str) -> list[Path]:
        """One saved result for each point of a series."""
        points = {run.point: None for run in self.runs.values() if run.series.name == series}
        return [self.run_file(point) for point in points]

    def spectrum_runs(self, series: str) -> list[Path]:
        """The saved result whose matrices are shown: that of the largest size."""
        return [self.run_file(f"{series}/N{self.series[series].sizes[-1]}")]

    def tables(self, names: list[str]) -> list[Path]:
        """The tables of these series."""
        return [self.results / "tables" / f"{name}.csv" for name in names]

    def figure_tables(self, figure: str) -> list[Path]:
        """The tables that a numbered figure reads."""
        if _number(figure) == _SPECTRA:
            return [self.results / "spectra" / f"{name}.csv" for name in self.shown[figure]]
        return self.tables(self.shown[figure])

    def fit_ranges(self, names: list[str]) -> list[str]:
        """The arguments that choose the fits of these series."""
        words = []
        for name in names:
            series = self.series[name]
            if series.fit_range:
                words += ["--range", series.name, *map(str, series.fit_range)]
            if series.fit:
                words += ["--fit", series.name, series.fit]
        return words

    def figure_ranges(self, figure: str) -> list[str]:
        """The arguments that choose the fits in a numbered figure. Two figures have none."""
        if _number(figure) in (_SPECTRA, _LARGE_SIZES):
            return []
        return self.fit_ranges(self.shown[figure])

    def must_run(self, name: str) -> bool:
        """Whether ``redo`` names this run, or its receipt shows other settings or another sampler.

        Snakemake finds the latter by itself, but only while it has its records in ``.snakemake``,
        and those stay behind when results are copied from a cluster.
        """
        receipt = receipts.read(self.placed(name))
        return self._redone(name) or (receipt is not None and receipt.job != self.job(name))

    def _redone(self, name: str) -> bool:
        """Whether the key ``redo`` names this run."""
        run, again = self.runs[name], self.redo
        return again is not None and run.size == again.size and run.series.name in again.names

    def _copy_renamed_runs(self) -> None:
        """Copy finished runs whose names have changed, as when a parameter has become a list."""
        stored: dict[tuple[Path, str], Path] = {}
        lacking = [name for name in self.runs if receipts.read(self.placed(name)) is None]
        for folder in {self.placed(name).parent for name in lacking}:
            for file in sorted(folder.glob("*.npz")):
                if receipt := receipts.read(file):
                    stored[folder, repr((receipt.job.arguments, receipt.job.laws))] = file
        for name in lacking:
            run, output = self.runs[name], self.placed(name)
            if source := stored.get((output.parent, repr((run.arguments, run.series.laws)))):
                receipts.copy_run(source, output)

    def begin(self) -> list[str]:
        """Prepare for this call's jobs, in the process that plans them. Returns lines for the user.

        Snakemake deletes the output of a finished run when another job of its group fails. That run
        need not be recomputed, so its receipt is rewritten to name this call. Its job then keeps
        the checkpoint, and only saves the result again.
        """
        call = receipts.begin_call()
        of_other_versions = 0
        with suppress(OSError):  # Whoever cannot write here can still plan.
            self._copy_renamed_runs()
        for name in self.runs:
            output = self.placed(name)
            receipt = receipts.read(output)
            if receipt is None or receipt.job != self.job(name) or self._redone(name):
                continue
            if receipt.sampler != self._sampler:
                of_other_versions += 1
            if not output.exists():
                with suppress(OSError):
                    replace(receipt, call=call).write(output)
        if not of_other_versions:
            return []
        return [
            f"Finished runs from another version of rarematrix: {of_other_versions}. They are "
            "kept, unless you pass --forceall to sample all anew, or --config redo=N for one size."
        ]
