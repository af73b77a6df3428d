"""Writes a draft as commented YAML."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping

from trialhouse.drafting.design import in_order
from trialhouse.drafting.draft import Draft, DraftSource
from trialhouse.drafting.question import Question
from trialhouse.text import listing

_WIDTH = 100
_DESIGN_HINTS = {
    "participant": "the identifier's column. Without it, rows are numbered.",
    "arm": "the column of the assigned arm. Without it, the study has one arm.",
    "control": "the arm that the others are compared with.",
    "blocks": "the columns that were blocked or stratified on, if any.",
    "cluster": "the unit that was randomised, if not the participant.",
}


def plan_text(draft: Draft) -> str:
    """The whole of plan.yml."""
    return "\n".join(_lines(draft)) + "\n"


def _lines(draft: Draft) -> Iterator[str]:
    yield from _comment(
        f"Drafted from {listing(draft.origins)}. Check each line marked GUESS or NOT TRANSLATED."
    )
    yield from ("format: 1", f"id: {_scalar(draft.id)}", "")
    yield "design:" if draft.design else "design: {}"
    for key, hint in _DESIGN_HINTS.items():
        if key in draft.design:
            value, remark = draft.design[key]
            yield f"  {key}: {_scalar(value)}  # {remark}"
        else:
            yield f"  # {key}: {hint}"
    if all(draft.arms.values()):
        labels = {code: label or code for code, label in draft.arms.items()}
        yield from (line[2:] for line in _mapping("arms", labels))
    yield from ("", "# GUESS: the order. The first wave is the baseline.")
    yield from (f"waves: {_list(in_order(draft.waves))}", "", "sources:")
    for source in draft.sources:
        yield from _source(source)
    for remark in draft.unused:
        yield from _comment(f"NOT USED: {remark}", 2)
    for section, is_attribute in (("attributes", True), ("items", False)):
        if questions := [each for each in draft.kept if each.is_attribute == is_attribute]:
            yield from ("", f"{section}:")
            for question in questions:
                yield from _question(question)
    yield from _logs(draft)
    yield from _left_out(draft)
    yield from _analysis(draft)


def _source(source: DraftSource) -> Iterator[str]:
    for remark in source.remarks:
        yield from _comment(remark, 2)
    yield f"  - file: {_scalar(source.file)}"
    yield from (f"    {key}: {_scalar(value)}" for key, value in source.keys.items())
    yield from _mapping("waves", source.waves)
    yield from _mapping("columns", source.columns)


def _question(question: Question) -> Iterator[str]:
    yield f"  {_scalar(question.name)}:"
    for remark in question.remarks:
        yield from _comment(remark, 4)
    for key in ("label", "type", "min", "max"):
        if value := getattr(question, key):
            yield f"    {key}: {_scalar(value)}"
    if any(question.values.values()):
        yield from _mapping("values", {c: label or c for c, label in question.values.items()})
    elif question.values:
        yield f"    values: {_list(list(question.values))}"
    yield from _mapping("missing", question.missing)
    if question.waves:
        yield f"    waves: {_list(question.waves)}"
    if question.skip:
        yield from _mapping("skip", dict(zip(("when", "value"), question.skip, strict=True)))


def _logs(draft: Draft) -> Iterator[str]:
    if draft.logs:
        yield from ("", "# Several rows for a participant. Add `summaries` to use them.", "logs:")
    for name, log in draft.logs.items():
        yield from (f"  {_scalar(name)}:", f"    file: {_scalar(log.file)}")
        yield from (f"    {key}: {_scalar(value)}" for key, value in log.keys.items())
        yield from _mapping("columns", log.columns)
        if fields := draft.fields(name):
            yield "    fields:"
            yield from (f"    {line}" for question in fields for line in _question(question))


def _left_out(draft: Draft) -> Iterator[str]:
    for reason, names in left_out(draft).items():
        yield ""
        yield from _comment(f"LEFT OUT ({reason}): {', '.join(names)}")


def left_out(draft: Draft) -> dict[str, list[str]]:
    """The columns that are not in the plan, by reason."""
    reasons: dict[str, list[str]] = {}
    for question in draft.questions:
        if question.left_out:
            reasons.setdefault(question.left_out, []).append(question.column)
    return dict(sorted(reasons.items()))


def _analysis(draft: Draft) -> Iterator[str]:
    numeric = [q for q in draft.kept if q.type in ("integer", "number") and not q.is_attribute]
    yield from ("", "# The outcomes are yours to name, before you look at them. For example:")
    yield from ("# analyses:", "#   primary:")
    yield f"#     outcomes: [{numeric[-1].name if numeric else 'an_item_or_measure'}]"


def _mapping(key: str, entries: Mapping[str, str]) -> Iterator[str]:
    pairs = [f"{_scalar(name)}: {_scalar(value)}" for name, value in entries.items()]
    if len(line := f"    {key}: {{{', '.join(pairs)}}}") > _WIDTH:
        yield from (f"    {key}:", *(f"      {pair}" for pair in pairs))
    elif pairs:
        yield line


def _list(entries: list[str]) -> str:
    return f"[{', '.join(map(_scalar, entries))}]"


def _scalar(text: str) -> str:
    """Text as YAML, in quotes unless it is plainly safe."""
    is_plain = re.fullmatch(r"(\w|-[0-9])([\w ./()'=<>-]*[\w)'])?", text)
    if is_plain and text.lower() not in ("null", "true", "false", "yes", "no", "on", "off"):
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _comment(text: str, indent: int = 0) -> list[str]:
    start = " " * indent + "# "
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(
        printable,
        _WIDTH,
        initial_indent=start,
        subsequent_indent=start + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
