"""plan.yml as a tree that remembers its lines.

Every scalar stays the text that was typed, so `No` and `001` survive. The typed model turns text
into numbers and booleans where a key calls for them.
"""

import codecs
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml
from ruamel.yaml import YAML
from ruamel.yaml import nodes as yaml_nodes
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from trialhouse.plan.mistakes import Location, Mistake, PlanError
from trialhouse.plan.ranges import expand

MOST_BYTES = 5_000_000
MOST_NODES = 1_000_000
MOST_DEPTH = 30

_TOO_MANY = (
    f"with its aliases and ranges written out, the plan passes the limit of {MOST_NODES:,} values. "
    "Shorten its longest list, or look for an alias that repeats itself."
)
_TOO_DEEP = (
    f"lists and mappings are nested past the limit of {MOST_DEPTH} levels. Look for brackets that "
    "are not closed, or an alias that repeats itself."
)
_YAML_TAG = "tag:yaml.org,2002:"


@dataclass
class Node:
    """A scalar, a list or a mapping, and where it was written."""

    value: "str | list[Node] | dict[str, Node] | None"
    file: Path
    line: int
    key: str | None = None
    """The key that it was written under, which may be a range."""

    def plain(self) -> Any:
        """The same data without its lines."""
        if isinstance(self.value, dict):
            return {key: child.plain() for key, child in self.value.items()}
        if isinstance(self.value, list):
            return [child.plain() for child in self.value]
        return self.value

    def path(self, location: Location) -> "list[Node]":
        """The nodes from this one towards `location`, as far as they exist."""
        nodes = [self]
        for key in location:
            children = nodes[-1].value
            if isinstance(children, dict) and key in children:
                nodes.append(children[str(key)])
            elif isinstance(children, list) and isinstance(key, int) and key < len(children):
                nodes.append(children[key])
            elif isinstance(children, list) and (named := [c for c in children if c.value == key]):
                nodes.append(named[0])
            else:
                break
        return nodes

    def place(self, mistake: Mistake) -> Mistake:
        """The mistake with its file and line."""
        nodes = self.path(mistake.location)
        node, steps = nodes[-1], zip(mistake.location, nodes[1:], strict=False)
        written = tuple(each.key or key for key, each in steps)
        return replace(mistake, file=node.file, line=node.line, written=written)

    def remove(self, child: "Node") -> None:
        """Take a child out."""
        if isinstance(self.value, dict):
            self.value = {key: node for key, node in self.value.items() if node is not child}
        elif isinstance(self.value, list):
            self.value = [node for node in self.value if node is not child]


def read_tree(file: Path) -> tuple[Node, list[Mistake]]:
    """Parse a YAML 1.2 file, with name ranges and merge keys expanded."""
    text = decode(file)
    _check_size(file, text)
    try:
        root = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        raise _syntax_error(file, error) from None
    except RecursionError:
        raise PlanError([Mistake((), _TOO_DEEP, 1, file)]) from None
    except YAMLError as error:
        cause = f"this is not YAML: {str(error).splitlines()[0]}."
        raise PlanError([Mistake((), cause, 1, file)]) from None
    if not isinstance(root, yaml_nodes.MappingNode):
        cause = "a plan is a mapping of keys, starting with `format: 1`."
        raise PlanError([Mistake((), cause, 1, file)])
    builder = _Builder(file)
    return builder.build(root, ()), builder.mistakes


def decode(file: Path) -> str:
    """A plan's text."""
    if file.stat().st_size > MOST_BYTES:
        cause = f"the file is larger than {MOST_BYTES:,} bytes, the limit for a plan."
        raise PlanError([Mistake((), cause, 1, file)])
    content = file.read_bytes()
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cause = "this line is not UTF-8 text. Save the plan as UTF-8."
        raise PlanError([Mistake((), cause, line, file)]) from None


def _check_size(file: Path, text: str) -> None:
    """Count while parsing. libyaml knows only YAML 1.1, so other faults are left to ruamel.yaml."""
    try:
        _count(file, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except yaml.YAMLError as error:
        # libyaml reads ahead, and may meet its own limit first.
        if "nesting depth" in getattr(error, "problem", ""):
            raise PlanError([Mistake((), _TOO_DEEP, error.problem_mark.line + 1, file)]) from None


def _count(file: Path, events: Iterable[Any]) -> None:
    size, anchored = 0, dict[str, int]()
    # Of each open list or mapping, its anchor and the size before it.
    opened: list[tuple[str, int]] = []
    # None within a list.
    is_key_next: list[bool | None] = [None]
    for event in events:
        if isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            anchored[anchor] = size - before
            is_key_next.pop()
        if not isinstance(event, yaml.NodeEvent):
            continue
        if (is_key := is_key_next[-1]) is not None:
            is_key_next[-1] = not is_key
        depth = len(opened)
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, size))
            is_key_next.append(True if isinstance(event, yaml.MappingStartEvent) else None)
            size += 1
        elif isinstance(event, yaml.AliasEvent):
            size += anchored.get(event.anchor, 1)
        elif is_key is None and ".." in event.value:
            with suppress(ValueError):
                size += len(expand(event.value))
        elif not is_key:
            size += 1
        if size > MOST_NODES or depth > MOST_DEPTH:
            cause = _TOO_MANY if size > MOST_NODES else _TOO_DEEP
            raise PlanError([Mistake((), cause, event.start_mark.line + 1, file)])


def _syntax_error(file: Path, error: MarkedYAMLError) -> PlanError:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    started = error.context_mark.line + 1 if error.context_mark else line
    context = f" ({error.context}, from line {started})" if started != line else ""
    remedy = (
        "Indent with spaces, not tabs."
        if "'\\t'" in str(error.problem)
        else "Check the indentation and brackets, and quote text that holds `: `, `,` or `{`."
    )
    cause = f"this is not valid YAML: {error.problem}{context}. {remedy}"
    return PlanError([Mistake((), cause, line, file)])


class _Builder:
    def __init__(self, file: Path) -> None:
        self.file = file
        self.mistakes: list[Mistake] = []
        self.size = 0

    def build(self, source: Any, location: Location) -> Node:
        line = source.start_mark.line + 1
        self._grow(1, location, line)
        if not str(source.tag).startswith(_YAML_TAG):
            cause = f"YAML reads `{source.tag}` as a tag. Put the text in quotes."
            self.mistakes.append(Mistake(location, cause, line, self.file))
        if isinstance(source, yaml_nodes.MappingNode):
            return Node(self._mapping(source, location), self.file, line)
        if isinstance(source, yaml_nodes.SequenceNode):
            return Node(self._sequence(source, location), self.file, line)
        is_null = str(source.tag) == _YAML_TAG + "null"
        return Node(None if is_null else str(source.value), self.file, line)

    def _sequence(self, source: Any, location: Location) -> list[Node]:
        children: list[Node] = []
        for element in source.value:
            child = self.build(element, (*location, len(children)))
            if isinstance(child.value, str):
                names = self._names(child.value, location, child.line)
                children += [replace(child, value=name) for name in names]
            else:
                children.append(child)
        return children

    def _mapping(self, source: Any, location: Location) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for key, value in source.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml_nodes.ScalarNode):
                cause = "a key must be plain text, not a list or a mapping."
                self.mistakes.append(Mistake(location, cause, line, self.file))
            elif str(key.tag) == _YAML_TAG + "merge":
                merged = self._merged(self.build(value, (*location, "<<")), location) | merged
            else:
                for name, child in self._entries(str(key.value), value, location, line):
                    if name in own:
                        cause = f"`{name}` is already set on line {own[name].line}. Keep one."
                        self.mistakes.append(Mistake(location, cause, line, self.file))
                    own.setdefault(name, child)
        return merged | own

    def _entries(
        self, key: str, value: Any, location: Location, line: int
    ) -> list[tuple[str, Node]]:
        names = self._names(key, location, line)
        children = [replace(self.build(value, (*location, n)), line=line, key=key) for n in names]
        if len(names) > 1 and isinstance(children[0].value, str):
            # `q1..q3: Q01..Q03` pairs the two ranges.
            partners = self._names(children[0].value, location, line)
            if len(partners) == len(names):
                children = [replace(children[0], value=partner) for partner in partners]
            elif len(partners) > 1:
                cause = f"`{key}` has {len(names)} names, but its value has {len(partners)}."
                self.mistakes.append(Mistake(location, cause, line, self.file))
        return list(zip(names, children, strict=True))

    def _merged(self, node: Node, location: Location) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        for part in node.value if isinstance(node.value, list) else [node]:
            if isinstance(part.value, dict):
                merged = part.value | merged
            else:
                cause = "`<<` takes a mapping, such as an alias of one."
                self.mistakes.append(Mistake(location, cause, part.line, self.file))
        return merged

    def _names(self, text: str, location: Location, line: int) -> list[str]:
        try:
            names = expand(text)
        except ValueError as error:
            self.mistakes.append(Mistake(location, str(error), line, self.file))
            return []
        self._grow(len(names) - 1, location, line)
        return names

    def _grow(self, nodes: int, location: Location, line: int) -> None:
        self.size += nodes
        if self.size > MOST_NODES or len(location) > MOST_DEPTH:
            cause = _TOO_MANY if self.size > MOST_NODES else _TOO_DEEP
            raise PlanError([Mistake(location[:2], cause, line, self.file)])
