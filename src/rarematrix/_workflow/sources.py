"""Where the configuration comes from: files, ``--config``, or the block of a ``module``."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rarematrix import _yaml
from rarematrix._inputs import InputError, read_yaml
from rarematrix._workflow import own_files
from rarematrix._workflow.layout import TEMPLATE
from rarematrix._workflow.series import SECTIONS

DEFAULT = Path("config", "config.yaml")


def layers(workflow: Any, root: Path | None) -> list[Mapping[Any, Any]]:
    """What `config.merge` takes. ``root`` is the folder that holds the rules' own config/.

    Files are read again, since Snakemake has read them as YAML 1.1 and merged them its own way.
    """
    if workflow.modifier.skip_configfile:  # These rules are a module, which is given its block.
        _refuse_misread(workflow.config, workflow.configfiles)
        return [workflow.config]
    settings = workflow.config_settings
    files = list(workflow.overwrite_configfiles)
    if not (files and settings.replace_workflow_config):
        files.insert(0, DEFAULT if DEFAULT.exists() else (root or TEMPLATE) / DEFAULT)
    # Snakemake reads --config results=1.10 as the number 1.1, so names are taken as typed.
    typed = dict(entry.partition("=")[::2] for entry in settings.config_args or ())
    names = {
        key: typed[key]
        for key in _yaml.NAMES
        if key in typed and isinstance(settings.config.get(key), int | float)
    }
    return [*map(read, files), {**settings.config, **names}]


def read(file: Path) -> dict[Any, Any]:
    """One configuration file, with the files that its series name found from its folder."""
    layer = read_yaml(file)
    for section in (layer[key] for key in SECTIONS if isinstance(layer.get(key), dict)):
        for name, entry in section.items():
            if isinstance(entry, Mapping):
                section[name] = own_files.beside(entry, Path(file).parent)
    return layer


def _refuse_misread(block: Mapping[Any, Any], files: list[Path]) -> None:
    """Refuse a number such as 010, which Snakemake has read as 8, if it is in a module's block.

    The block arrives parsed, so the number cannot be mended. It is looked for in the files.
    """
    held = list(_entries(block))
    for file in files:
        for line, keys, text, value in _yaml.misread(Path(file).read_bytes()):
            if any(found == value and keys[-len(path) :] == path for path, found in held):
                raise InputError(
                    cause=f"{file}, line {line}: Snakemake reads {text} as {value}",
                    remedy="write a number without leading zeros or colons, a range as a list, "
                    "and a name in quotes",
                )


def _entries(value: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each key and each plain value, with the keys above it."""
    if isinstance(value, Mapping):
        for key, entry in value.items():
            yield keys, key
            yield from _entries(entry, (*keys, str(key)))
    elif isinstance(value, list | tuple):
        for entry in value:
            yield from _entries(entry, keys)
    elif isinstance(value, int | float):
        yield keys, value
