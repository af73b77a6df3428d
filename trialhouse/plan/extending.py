"""Lays one plan over the plan that it `extends`. Every part keeps its own file and line."""

import os
from dataclasses import replace
from pathlib import Path

from trialhouse.plan.mistakes import Mistake, PlanError
from trialhouse.plan.tree import Node, read_tree
from trialhouse.text import suggestion


def read_extended(file: Path, children: tuple[Path, ...] = ()) -> tuple[Node, list[Mistake]]:
    """A plan's tree with all that it inherits. `children` are the plans that led here."""
    tree, mistakes = read_tree(file)
    own = _entries(tree)
    if "extends" not in own:
        if "without" in own:
            cause = "this drops inherited keys, so it needs `extends`."
            mistakes.append(tree.place(Mistake(("without",), cause)))
        return tree, mistakes
    lineage = (*children, file.resolve())
    inherited, earlier = read_extended(_parent_file(tree, lineage), lineage)
    without = own.get("without", replace(tree, value=[]))
    for path in without.value if isinstance(without.value, list) else [without]:
        if isinstance(path.value, str) and (fault := _drop(inherited, path.value)):
            mistakes.append(Mistake(("without",), fault, path.line, file))
    return _merged(inherited, tree), earlier + mistakes


def _parent_file(tree: Node, lineage: tuple[Path, ...]) -> Path:
    written = _entries(tree)["extends"].value
    if not isinstance(written, str) or not written.strip() or "\0" in written:
        cause = "give the path of one plan, such as `../pilot/plan.yml`."
    elif not (parent := Path(os.path.normpath(lineage[-1].parent / written))).is_file():
        cause = f"there is no file {parent}. The path is counted from this plan's folder."
    elif parent.resolve() in lineage:
        cause = f"`{written}` leads back to this plan. One plan must extend nothing."
    else:
        return parent
    raise PlanError([tree.place(Mistake(("extends",), cause))])


def _entries(node: Node) -> dict[str, Node]:
    """A mapping's entries. A list of names stands for a mapping with those keys."""
    if isinstance(node.value, list) and all(isinstance(each.value, str) for each in node.value):
        return {str(each.value): replace(each, value=None) for each in node.value}
    return node.value if isinstance(node.value, dict) else {}


def _drop(node: Node, path: str) -> str | None:
    """Remove the part at a dotted path, or say why there is none."""
    entries = _entries(node)
    if path in entries:
        node.remove(node.path((path,))[-1])
        return None
    key, _, rest = path.partition(".")
    if key not in entries:
        return f"`{key}` is not in the plan that this one extends. {suggestion(key, entries)}"
    return _drop(entries[key], rest)


def _merged(inherited: Node, own: Node) -> Node:
    """Mappings merge key by key. A list or a single value replaces what was there."""
    if not isinstance(own.value, dict):
        # `baseline:` with nothing after it changes nothing.
        return inherited if own.value is None else own
    before = _entries(inherited)
    changed = {
        k: _merged(before[k], each) if k in before else each for k, each in own.value.items()
    }
    return replace(own, value=before | changed)
