"""The configuration: its layers merged, and every key checked before any job starts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._problems.ensembles.own import OWN_KEYS
from rarematrix._workflow import early_check, values
from rarematrix._workflow import series as series_module
from rarematrix._workflow.scan import MAX_RUNS
from rarematrix._workflow.series import COMMANDS, SECTIONS, Series

KEYS = ("results", "figures", "seed", "redo", *SECTIONS)

_QUESTION = ("ensemble", *OWN_KEYS, "statistic", "below", "above")
_OUTDATED_BY = {"growth_check": _QUESTION, "growth_sizes": (*_QUESTION, "sizes")}
"""Keys that a later layer does not inherit if it changes one of the keys listed for them: growth
may not serve the new question, and large sizes would swamp a small grid."""


@dataclass(frozen=True)
class Config:
    """A checked configuration. ``redo`` is the text of that key, or None."""

    results: Path
    figures: Path
    seed: int
    series: tuple[Series, ...]
    redo: str | None


def merge(layers: Iterable[Mapping[Any, Any]]) -> dict[str, Any]:
    """Lay each configuration over those before it, series by series and key by key.

    Unlike Snakemake's own merge, this replaces the value of a series' key as a whole: two laws
    for the diagonal, or two tables of errors, must not be mixed. ``null`` removes what it names.
    """
    merged: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            _check_key(key)
            if values.is_null(value):
                merged.pop(key, None)
            elif key in SECTIONS:
                merged[key] = _merge_section(key, merged.get(key, {}), value)
            else:
                merged[key] = value
    return merged


def _check_key(key: object) -> None:
    """Refuse a key that does not belong at the top of the configuration."""
    if any(key in known for known in SECTIONS.values()):
        raise InputError(
            key=str(key),
            cause="this key belongs to a series",
            remedy="indent it below one, or write "
            f"--config 'probabilities={{goe: {{{key}: ...}}}}'",
        )
    _inputs.check_keys("configuration", {key: None}, KEYS)


def _merge_section(section: str, old: Mapping[str, Any], new: object) -> dict[str, Any]:
    """The series of one section, after a layer has added, changed or removed some."""
    merged = dict(old)
    seen = set()
    for key, entry in values.mapping(section, new, "goe: {sizes: [4, 8]}").items():
        name = values.series_name(section, key)
        if name in seen:
            raise InputError(
                key=section, cause=f"{key!r} repeats the series {name!r}", remedy="keep one"
            )
        seen.add(name)
        if values.is_null(entry):
            merged.pop(name, None)
            continue
        entry = values.mapping(f"{section}.{name}", entry, "sizes: [4, 8]")
        _inputs.check_keys(f"{section}.{name}", entry, SECTIONS[section])
        merged[name] = _merge_series(f"{section}.{name}", merged.get(name, {}), entry)
    return merged


def _merge_series(where: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of one series: the new ones, and the old ones that these leave standing."""
    changed = {key for key, value in new.items() if value != old.get(key)}
    outdated = {key: None for key, causes in _OUTDATED_BY.items() if changed.intersection(causes)}
    both = {**old, **outdated, **new}
    merged = {key: value for key, value in both.items() if not values.is_null(value)}
    if "symmetric" in merged:
        # Seeds derive from the block of laws, so "false" from --config must give the same as false.
        merged["symmetric"] = _inputs.boolean(f"{where}.symmetric", merged["symmetric"])
    return merged


def parse(merged: Mapping[str, Any]) -> Config:
    """Check the result of `merge` and convert its values."""
    series = tuple(
        series_module.parse(section, name, entry)
        for section in SECTIONS
        for name, entry in merged.get(section, {}).items()
    )
    names = [one.name for one in series]
    if not names:
        raise InputError(
            key="configuration", cause="there is no series", remedy="add one below 'probabilities'"
        )
    for name in names:
        if names.count(name) > 1:
            raise InputError(
                key="densities",
                cause=f"{name!r} is also a series of probabilities",
                remedy="rename one",
            )
    count = sum(
        len(one.sizes + one.growth_sizes) * len(one.points) * one.replicas for one in series
    )
    if count > MAX_RUNS:
        raise InputError(
            key="configuration",
            cause=f"sizes, parameters and replicas make {count} runs, and the limit is {MAX_RUNS}",
            remedy="shorten them, or split the series over several configurations",
        )
    sections = {command: section for section, command in COMMANDS.items()}
    for one in series:
        early_check.check(f"{sections[one.command]}.{one.name}", one)
    return Config(
        results=values.folder("results", merged.get("results", "results")),
        figures=values.folder("figures", merged.get("figures", "figures")),
        seed=_inputs.seed(merged.get("seed", 0)),
        series=series,
        redo=str(merged["redo"]) if "redo" in merged else None,
    )
