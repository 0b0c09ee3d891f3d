"""The settings: all keywords but the ensemble, its size and parameters, and the statistic.

Each is declared here, once. Its flag, its key in a series, the check of its value and its place
among the names that a user's function may not take all follow from that.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from os import PathLike
from typing import Any

from rarematrix import _inputs
from rarematrix._inputs import choice, number, positive, whole
from rarematrix._methods import KERNELS, METHODS, PROPOSALS
from rarematrix._problems.questions import TAILS

COMMANDS = ("probability", "density")

MAX_STEPS = 10**18
"""The kernel counts its steps in 64 bits."""

MAX_REPLICAS = 256


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The declaration of one setting."""

    default: Any
    read: Callable[..., Any] | None
    """Called with ``name`` and ``value``, it converts and checks what was given, which may be text.
    None leaves that to the code that uses the setting, as when its limits depend on the problem."""
    help: str
    metavar: str | tuple[str, ...] | None = None
    """What stands for its value in the help. A tuple means that the flag takes so many values."""
    is_switch: bool = False
    """Whether the flag takes no value."""
    commands: tuple[str, ...] = COMMANDS
    """Those that take it."""
    method: str | None = None
    """The only method that takes it, if it is not for all. Runs that differ in it do not merge."""
    in_series: bool = False
    """Whether a series of the workflow has it as a key, which is read in the same way."""

    def checked(self, name: str, value: object) -> Any:
        """The converted value. Where the default is None, None means that it was left open."""
        if self.read is None or (value is None and self.default is None):
            return value
        return self.read(name=name, value=value)


def _declare(**declaration: Any) -> Any:
    """A field of `Sampling`, from the arguments of its `Setting`."""
    setting = Setting(**declaration)
    return field(default=setting.default, metadata={"setting": setting})


QUESTION = {
    "below": Setting(
        default=None,
        read=number,
        help="the event is statistic < X (default: --below 0)",
        metavar="X",
        commands=("probability",),
        in_series=True,
    ),
    "above": Setting(
        default=None,
        read=number,
        help="the event is statistic > X",
        metavar="X",
        commands=("probability",),
        in_series=True,
    ),
    "depth": Setting(
        default=1e-15,
        read=_inputs.depth,
        help="follow the tails down to this",
        metavar="P",
        commands=("density",),
        in_series=True,
    ),
    "tail": Setting(
        default="both",
        read=partial(choice, known=TAILS),
        help=", ".join(TAILS),
        commands=("density",),
        in_series=True,
    ),
}
"""The settings that say what is asked. They become an `Event` or `Tails`."""


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """The settings that say how the answer is found. The methods see them as `Settings`."""

    error: float = _declare(
        default=0.1,
        read=_inputs.standard_error,
        help="standard error of ln P to reach",
        metavar="E",
    )
    seed: Any = _declare(  # noqa: RUF009
        default=0,
        read=_inputs.seed,
        help="one seed gives one result",
        metavar="S",
    )
    method: str = _declare(
        default="fast",
        read=partial(choice, known=METHODS),
        help=", ".join(METHODS),
        metavar="M",
        in_series=True,
    )
    kernel: str | None = _declare(
        default=None,
        read=partial(choice, known=KERNELS),
        help=f"{' or '.join(KERNELS)} (default: the spectrum, where it serves)",
        in_series=True,
    )
    max_steps: int | None = _declare(
        default=None,
        read=partial(whole, least=1, most=MAX_STEPS),
        help="budget of proposals for each chain",
        metavar="COUNT",
        in_series=True,
    )
    range: Sequence[float] | None = _declare(
        default=None,
        read=None,
        help="its closed range",
        metavar=("LOW", "HIGH"),
        method="paper",
    )
    bins: int | None = _declare(
        default=None,
        read=None,
        help="number of equal bins",
        metavar="K",
        method="paper",
    )
    proposal: str | None = _declare(
        default=None,
        read=None,
        help=" or ".join(PROPOSALS),
        method="paper",
    )
    checkpoint: str | PathLike[str] | None = _declare(  # noqa: RUF009
        default=None,
        read=None,
        help="go on from this file, and save the state in it",
        metavar="FILE",
    )
    checkpoint_every: float = _declare(
        default=10,
        read=positive,
        help="time between saves",
        metavar="SECONDS",
    )
    progress: bool | None = _declare(
        default=None,
        read=lambda name, value: bool(value),
        help="if not on a terminal, print a line a minute",
        is_switch=True,
    )
    replicas: int = _declare(
        default=1,
        read=partial(whole, least=1, most=MAX_REPLICAS),
        help="independent chains to run side by side and merge",
        metavar="R",
        commands=("probability",),
        in_series=True,
    )
    matrices: int = _declare(
        default=16,
        read=None,
        help="matrices from the event to save",
        metavar="COUNT",
        commands=("probability",),
    )


SAMPLING: dict[str, Setting] = {each.name: each.metadata["setting"] for each in fields(Sampling)}
SETTINGS = QUESTION | SAMPLING
DEFAULT = {name: setting.default for name, setting in SETTINGS.items()}


def settings_of(command: str) -> dict[str, Setting]:
    """The settings that ``probability`` or ``density`` takes."""
    return {name: setting for name, setting in SETTINGS.items() if command in setting.commands}


def flag(name: str) -> str:
    """The flag that stands for a keyword."""
    return "--" + name.replace("_", "-")
