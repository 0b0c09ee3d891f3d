"""YAML as people mean it. PyYAML follows YAML 1.1, in which 010 is 8 and 4:30 is 270.

Here 010 is ten, and 4:30 and dates are text. Keys and names stay as they were typed. All else is
read as PyYAML reads it, and must be: the seeds of an own ensemble's runs derive from those values.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

NAMES = ("results", "figures", "ensemble", "name", "redo")
"""The keys whose value is a name, even if it looks like 1.10, 2024_01_05 or no."""

_TAG = "tag:yaml.org,2002:"
_NUMBERS = (f"{_TAG}int", f"{_TAG}float")


class _Loader(yaml.SafeLoader):
    """PyYAML's safe loader, with the differences that the module's docstring lists."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        """Refuses a repeated key, of which YAML would silently keep the last.

        This is the mapping as it was typed. Later, a merge adds keys that may be overridden.
        """
        node, seen = super().compose_mapping_node(anchor), set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    line = key.start_mark.line + 1
                    raise yaml.YAMLError(f"line {line} repeats the key {key.value!r}; keep one")
                seen.add(key.value)
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Takes every key as text, and also the value of each of `NAMES`."""
        self.flatten_mapping(node)
        pairs = [
            (_as_typed(key), _as_typed(value) if key.value in NAMES else value)
            for key, value in node.value
        ]
        return super().construct_mapping(yaml.MappingNode(node.tag, pairs), deep)

    def construct_number(self, node: yaml.ScalarNode) -> int | float | str:
        """Leading zeros do not make a number octal, and colons do not make it one of base 60."""
        if ":" in node.value:
            return str(node.value)
        if node.tag == f"{_TAG}float":
            return self.construct_yaml_float(node)
        digits = node.value.replace("_", "")
        return int(digits) if re.fullmatch(r"[-+]?\d+", digits) else self.construct_yaml_int(node)


for _tag in _NUMBERS:
    _Loader.add_constructor(_tag, _Loader.construct_number)
_Loader.add_constructor(f"{_TAG}timestamp", lambda _, node: node.value)


def _as_typed(node: yaml.Node) -> yaml.Node:
    """A single value becomes the text that was typed, unless it is null."""
    if isinstance(node, yaml.ScalarNode) and node.tag != f"{_TAG}null":
        return yaml.ScalarNode(f"{_TAG}str", node.value)
    return node


def load(content: bytes | str) -> Any:
    """The plain data of a document in UTF-8 or UTF-16. Nothing in it is evaluated."""
    return yaml.load(content, _Loader)


def misread(content: bytes) -> Iterator[tuple[int, tuple[str, ...], str, Any]]:
    """The numbers that YAML 1.1 reads otherwise: line, keys above, text, and value there."""

    def below(node: yaml.Node | None, keys: tuple[str, ...]) -> Iterator[Any]:
        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                yield from below(key, keys)
                yield from below(value, (*keys, str(key.value)))
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                yield from below(item, keys)
        elif node is not None and node.tag in _NUMBERS:
            old = yaml.safe_load(node.value)
            is_name = bool(keys) and keys[-1] in NAMES
            differs = str(old) != node.value if is_name else old != load(node.value)
            if differs:
                yield node.start_mark.line + 1, keys, node.value, old

    try:
        return below(yaml.compose(content, yaml.SafeLoader), ())
    except yaml.YAMLError:  # JSON that is indented with tabs, and has no such numbers
        return iter(())
