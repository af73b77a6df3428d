"""The comments that head the rules in the compiled SQL."""

import os
import re
import textwrap
from pathlib import Path

from trialhouse.plan.dbt_input.wording import rules
from trialhouse.plan.mistakes import Location
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.tree import Node

_WIDTH = 108
_CITATION = re.compile(r"^( *-- )(.+?) \(.+?:[0-9]+\):", re.MULTILINE)


def comments(resolved: ResolvedPlan) -> dict[str, list[str]]:
    """The lines of each rule's comment, by the name that the models ask for."""
    if not (tree := resolved.tree):
        return {}
    found: dict[str, list[str]] = {}
    for rule in dict.fromkeys(rules(resolved)):
        head = "-- {} ({}):".format(*_citation(tree, rule.location))
        first, *rest = textwrap.wrap(
            one_line(rule.words) + ".",
            _WIDTH,
            initial_indent=" " * min(len(head), _WIDTH // 2),
            break_long_words=False,
            break_on_hyphens=False,
        )
        lines = [f"{head} {first.lstrip()}", *(f"--   {line}" for line in rest)]
        found.setdefault(rule.name, []).extend(lines)
    return found


def cite_again(resolved: ResolvedPlan, folder: Path) -> None:
    """Bring the cited lines up to date in compiled models, which a run may keep as they are."""
    if not (tree := resolved.tree):
        return
    places = dict(_citation(tree, rule.location) for rule in rules(resolved))

    def cited(match: re.Match[str]) -> str:
        return f"{match[1]}{match[2]} ({places[match[2]]}):" if match[2] in places else match[0]

    for file in folder.rglob("*.sql"):
        before = file.read_text(encoding="utf-8")
        if (after := _CITATION.sub(cited, before)) != before:
            file.write_text(after, encoding="utf-8")


def _citation(tree: Node, location: Location) -> tuple[str, str]:
    """A rule's keys, and its file and line. A rule that holds by default cites what encloses it."""
    nodes = tree.path(location)
    file = os.path.relpath(nodes[-1].file.resolve(), tree.file.resolve().parent)
    keys = ".".join(map(str, location[: max(len(nodes) - 1, 1)]))
    return one_line(keys), one_line(f"{file}:{nodes[-1].line}")


def one_line(text: str) -> str:
    """Only a line break can end a `--` comment, and no kind of line break is printable."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())
