"""Which of the chain's normals serves which draw.

Any rule gives the right law, as long as it serves no normal twice and chooses by earlier draws
alone. A good rule also keeps the chain local: one more draw here should shift no draw elsewhere.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import FrameType
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._problems.functions.tails import Floats

Site = tuple[str, int, str]
"""Where a draw is asked for: the file, the line and the generator's method."""

Trace = Sequence[tuple[Site, int]]
"""The draws of one matrix in order, each with the number of normals that it took."""

SPARE = 64
"""Normals beyond any need that was seen, for a line that runs too seldom to be seen."""

SPARE_DEVIATIONS = 12
"""A rejection loop's need has an exponential tail, and a run meets millions of matrices."""

SLOT_WASTE = 4
"""Slots may take this many times the room of a plain stretch, or of one normal each."""


def random_module_frame(frame: FrameType) -> FrameType | None:
    """The frame in Python's random that called this one, if this one serves it bits."""
    caller = frame.f_back
    served = caller is not None and caller.f_globals.get("__name__") == "random"
    return caller if served and frame.f_code.co_name == "getrandbits" else None


def _site() -> Site:
    frame = sys._getframe(2)
    method = ""
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        method, frame = frame.f_code.co_name, frame.f_back
    frame = random_module_frame(frame) or frame
    while frame.f_back is not None and frame.f_globals.get("__name__") == "random":
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno, method


class Pool:
    """Serves the normals in order."""

    exhausted = False
    """Stays set, for the user's code may catch the error."""

    discrete = False
    """Whether a law with atoms has been drawn from."""

    def __init__(self, normals: Floats) -> None:
        self._normals = normals
        self._next = 0

    @property
    def used(self) -> bool:
        return self._next > 0

    def take(self, count: int) -> Floats:
        """A view of normals that have not been served."""
        start = self._next
        self._next = stop = start + count
        if stop > len(self._normals):
            self.refuse()
        return self._normals[start:stop]

    def refuse(self) -> NoReturn:
        self.exhausted = True
        raise InputError(
            f"the number of draws varies, and has outgrown the {len(self._normals)} that were set "
            "aside; draw all that may be needed at once and use some of them, as in "
            "np.where(rng.random(shape) < c, rng.normal(size=shape), 0)"
        )


class Recorder(Pool):
    """Serves seeded normals of any mean and spread, up to a limit, and notes who asks."""

    def __init__(self, seed: int, mean: float, spread: float, limit: int) -> None:
        super().__init__(np.broadcast_to(0.0, limit))
        self._source = np.random.default_rng(seed)
        self._mean, self._spread = mean, spread
        self.trace: list[tuple[Site, int]] = []
        self._seen: dict[tuple[Site, int], tuple[Site, int]] = {}

    def take(self, count: int) -> Floats:
        super().take(count)
        draw = (_site(), count)
        self.trace.append(self._seen.setdefault(draw, draw))  # A long loop shares one tuple.
        return self._source.normal(self._mean, self._spread, count)


@dataclass(frozen=True)
class Stretch:
    """The normals of one site: ``slots`` runs of ``room`` each.

    A site with a leader moves to its next slot whenever the leader draws. So in a loop over
    ``if rng.random() < c: a[i, j] = rng.normal()``, each entry keeps a normal of its own.
    """

    start: int
    room: int
    slots: int = 1
    leader: Site | None = None


@dataclass(frozen=True)
class Layout:
    """A stretch for each site. What fits in none takes the normals from ``spare`` to ``count``."""

    stretches: Mapping[Site, Stretch]
    spare: int
    count: int


class SplitPool(Pool):
    """Serves each site from its own stretch."""

    def __init__(self, normals: Floats, layout: Layout) -> None:
        super().__init__(normals)
        self._next, self._stretches = layout.spare, layout.stretches
        self._calls: dict[Site, int] = {}
        self._reached: dict[Site, int] = {}

    @property
    def used(self) -> bool:
        return bool(self._calls)

    def take(self, count: int) -> Floats:
        site = _site()
        self._calls[site] = self._calls.get(site, 0) + 1
        if stretch := self._stretches.get(site):
            slot = self._calls.get(stretch.leader, 0) - 1 if stretch.leader else 0
            first = stretch.start + slot * stretch.room
            start = max(first, self._reached.get(site, 0))
            if 0 <= slot < stretch.slots and start + count <= first + stretch.room:
                self._reached[site] = start + count
                return self._normals[start : start + count]
        return super().take(count)


def _leader(site: Site, steady: set[Site], traces: Sequence[Trace]) -> tuple[Site | None, int, int]:
    """The steady site that draws last before this one, with the slots and room that it implies."""
    leader = None
    for other, _ in next(trace for trace in traces if any(site == seen for seen, _ in trace)):
        if other == site:
            break
        if other in steady:
            leader = other
    slots = room = 0
    for trace in traces:
        calls = taken = 0
        for other, count in trace:
            if other == leader:
                calls, taken = calls + 1, 0
            elif other == site:
                taken += count
                room = max(room, taken)
        slots = max(slots, calls)
    return leader, slots, room


def lay_out(typical: Sequence[Trace], extreme: Sequence[Trace]) -> Layout:
    """Room for the hungriest of these matrices, and more than as much again for all that varies."""
    traces = [*typical, *extreme]
    totals: list[Counter[Site]] = [Counter() for _ in traces]
    for total, trace in zip(totals, traces, strict=True):
        for site, count in trace:
            total[site] += count
    sites = dict.fromkeys(site for total in totals for site in total)
    needs = {site: [total[site] for total in totals] for site in sites}
    steady = {site for site, need in needs.items() if min(need) == max(need)}
    stretches, start, spare = {}, 0, SPARE
    for site, need in needs.items():
        stretch = Stretch(start, max(need))
        if site not in steady:
            spare += max(need) + int(SPARE_DEVIATIONS * np.std(need[: len(typical)]))
            leader, slots, room = _leader(site, steady, traces)
            if slots > 1 and slots * room <= SLOT_WASTE * max(*need, slots):
                stretch = Stretch(start, room, slots, leader)
        stretches[site] = stretch
        start += stretch.slots * stretch.room
    return Layout(stretches, start, start + spare)


def sites(trace: Trace, layout: Layout | None) -> Iterator[NDArray[np.bool_]]:
    """For each site, which normals are its own. Without a layout, any trace tells that."""
    if layout is None:
        numbers = {site: k for k, (site, _) in enumerate(trace)}
        owners = np.repeat([numbers[site] for site, _ in trace], [count for _, count in trace])
        yield from (owners == number for number in numbers.values())
        return
    places = np.arange(layout.count)
    for each in layout.stretches.values():
        yield (each.start <= places) & (places < each.start + each.slots * each.room)
