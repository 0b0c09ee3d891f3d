"""The key ``redo``: compute one size anew, in one series or in all."""

from dataclasses import dataclass, replace

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._workflow.config import Config
from rarematrix._workflow.series import Series


@dataclass(frozen=True)
class Redo:
    """The size to compute anew, in these series. ``added`` says that their grids lack it."""

    size: int
    names: tuple[str, ...]
    added: bool

    def applied(self, series: Series) -> Series:
        """The series with this size in its grid, if it is one of those chosen."""
        if not self.added or series.name not in self.names:
            return series
        return replace(series, sizes=tuple(sorted({*series.sizes, self.size})))


def parse(config: Config) -> Redo | None:
    """Read ``12`` or ``goe:12``.

    Without a name this means every series that has the size, or, if none has, every series of
    probabilities whose ensemble exists at that size.
    """
    if config.redo is None:
        return None
    name, _, number = config.redo.rpartition(":")
    try:
        size = _inputs.size(number, "redo")
    except InputError as error:
        example = "write redo=12 or redo=goe:12"
        raise error.with_remedy(f"{error.remedy}; {example}" if error.remedy else example) from None
    chosen = list(config.series)
    if name:
        name = _inputs.choice("redo", name, [series.name for series in chosen])
        chosen = [series for series in chosen if series.name == name]
    if having := [series.name for series in chosen if size in series.sizes + series.growth_sizes]:
        return Redo(size, tuple(having), added=False)

    if name:
        return Redo(size, _able_to_take(size, chosen), added=True)
    of_probabilities = [series for series in chosen if series.command == "probability"]
    if not of_probabilities:
        raise InputError(
            key="redo",
            cause=f"no series has N = {size}",
            remedy=f"name one, as in {chosen[0].name}:{size}",
        )
    return Redo(size, _able_to_take(size, of_probabilities), added=True)


def _able_to_take(size: int, candidates: list[Series]) -> tuple[str, ...]:
    """The names of the series whose ensemble exists at this size. There must be at least one."""
    names, refusals = [], []
    for series in candidates:
        try:
            series.check_size(size)
            names.append(series.name)
        except InputError as error:
            refusals.append(error.within(series.name))
    if not names:
        raise refusals[-1].within("redo")
    return tuple(names)
