"""Writes a draft as commented YAML."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from itertools import groupby

from trialhouse.drafting.draft import Draft, DraftSource
from trialhouse.drafting.question import Question
from trialhouse.drafting.waves import NO_WAVE, in_order
from trialhouse.text import counted, listing

_Value = str | bool | list[str] | dict[str, str]
_WIDTH = 100
_WIDEST_ENTRY = 160
"""A variable on one line is easy to move or delete."""
_DESIGN_HINTS = {
    "participant": "the identifier's column. Without it, rows are numbered.",
    "arm": "the column of the assigned arm. Without it, the study has one arm.",
    "control": "the arm that the others are compared with.",
    "blocks": "the columns that were blocked or stratified on, if any.",
    "cluster": "the unit that was randomised, if not the participant. Then analyse with `se: cr2`.",
}


def plan_text(draft: Draft) -> str:
    """The whole of plan.yml."""
    return "\n".join(_lines(draft)) + "\n"


def _lines(draft: Draft) -> Iterator[str]:
    yield from _comment(
        f"Drafted from {listing(draft.origins)}. Check each line marked GUESS or NOT TRANSLATED."
    )
    yield from ("format: 1", f"id: {_scalar(draft.id)}", "")
    yield "# CHECK THESE FIRST: every estimate rests on the design."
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
            if any(question.span for question in questions):
                yield "  # GUESS: the types. Ranges are the entries'. Add `min` and `max`."
            if is_attribute and any(source.wide for source in draft.sources):
                yield "  # Give `after_baseline: true` to any that came after randomisation."
            yield from _questions(questions)
    yield from _logs(draft)
    yield from _left_out(draft)
    yield from _analysis(draft)


def _source(source: DraftSource) -> Iterator[str]:
    for remark in source.remarks:
        yield from _comment(remark, 2)
    yield f"  - file: {_scalar(source.file)}"
    yield from (f"    {key}: {_scalar(value)}" for key, value in source.keys.items())
    for flag in source.flags:
        column = flag if re.fullmatch(r"[^\W\d]\w*", flag) else f'"{flag}"'
        yield f"    # where: {_scalar(f'{column} = 1')}  # If the rest are not in the trial."
    yield from _mapping("waves", source.waves)
    yield from _mapping("wide", source.wide)
    yield from _mapping("columns", source.columns)


def _questions(questions: list[Question]) -> Iterator[str]:
    """Numbered neighbours that are described alike share an entry, such as `q1..q9`."""

    def run(numbered: tuple[int, Question]) -> object:
        place, question = numbered
        name = re.fullmatch(r"(.*[^0-9])([1-9][0-9]*)", question.name)
        if not name or question.voided:
            return place
        return name[1], int(name[2]) - place, _keys(question), question.remarks, question.span

    for _, group in groupby(enumerate(questions), run):
        first, *others = (question for _, question in group)
        yield from _question(first, f"{first.name}..{others[-1].name}" if others else first.name)


def _question(question: Question, name: str) -> Iterator[str]:
    keys, span = _keys(question), f"  # {question.span}" if question.span else ""
    for remark in question.remarks:
        yield from _comment(remark, 2)
    if question.voided:
        voided = counted(question.voided, "answer")
        yield from _comment(f"GUESS: as `{name}` is drafted, {voided} would be invalid.", 2)
    if question.after_baseline:
        span += f"{'.' if span else '  #'} GUESS: it is after baseline, by its name."
    pairs = [f"{key}: {_inline(value)}" for key, value in keys.items()]
    if len(line := f"  {_scalar(name)}: {{{', '.join(pairs)}}}") <= _WIDEST_ENTRY:
        yield line + span
        return
    yield f"  {_scalar(name)}:{span}"
    for (key, value), pair in zip(keys.items(), pairs, strict=True):
        yield from _mapping(key, value) if isinstance(value, dict) else [f"    {pair}"]


def _keys(question: Question) -> dict[str, _Value]:
    labels = {code: label or code for code, label in question.values.items()}
    keys: dict[str, _Value | None] = {
        **{key: getattr(question, key) for key in ("label", "type", "min", "max")},
        "values": labels if any(question.values.values()) else list(question.values),
        "other": question.other,
        "missing": question.missing,
        "waves": question.waves,
        "after_baseline": question.after_baseline,
        "skip": dict(zip(("when", "value"), question.skip or (), strict=False)),
    }
    return {key: value for key, value in keys.items() if value}


def _inline(value: _Value) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_scalar(key)}: {_scalar(each)}' for key, each in value.items())}}}"
    if isinstance(value, bool):
        return str(value).lower()
    return _list(value) if isinstance(value, list) else _scalar(value)


def _logs(draft: Draft) -> Iterator[str]:
    if draft.logs:
        yield from ("", "# Several rows for a participant. Add `summaries` to use them.", "logs:")
    for name, log in draft.logs.items():
        yield from (f"  {_scalar(name)}:", f"    file: {_scalar(log.file)}")
        yield from (f"    {key}: {_scalar(value)}" for key, value in log.keys.items())
        yield from _mapping("columns", log.columns)
        if fields := draft.fields(name):
            yield "    fields:"
            yield from (f"    {line}" for line in _questions(fields))


def _left_out(draft: Draft) -> Iterator[str]:
    if draft.not_kept:
        yield from (
            "",
            f"# LEFT OUT (not named in `--keep`): {counted(draft.not_kept, 'variable')}",
        )
    for reason, names in left_out(draft).items():
        yield ""
        yield from _comment(f"LEFT OUT ({reason}): {', '.join(names)}")
        if reason == NO_WAVE:
            yield from _comment(
                "To read one, add its wave to `waves` and to the item's `waves`, and give that "
                'wave the pattern "{item}" in `wide`. If it has another, write '
                f"`columns: {{its_wave.{names[0]}: {names[0]}}}` in the source."
            )


def left_out(draft: Draft) -> dict[str, list[str]]:
    """The columns that are not in the plan, by reason."""
    reasons: dict[str, list[str]] = {}
    for question in draft.questions:
        if question.left_out:
            reasons.setdefault(question.left_out, []).append(question.column)
    return dict(sorted(reasons.items()))


def _analysis(draft: Draft) -> Iterator[str]:
    numeric = [q for q in draft.kept if q.type in ("integer", "number") and not q.is_attribute]
    yield from (
        "",
        f"report: {{wwc: {str(draft.wwc).lower()}}}  # What Works Clearinghouse ratings",
    )
    yield from ("", "# The outcomes are yours to name, before you look at them. For example:")
    yield from ("# analyses:", "#   primary:")
    named = [each for each in numeric if "outcome" in each.name.lower()]
    likeliest = named or sorted(numeric, key=lambda each: len(each.wide_columns))[::-1]
    yield f"#     outcomes: [{likeliest[0].name if likeliest else 'an_item_or_measure'}]"
    if "cluster" in draft.design:
        yield "#     se: cr2"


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
