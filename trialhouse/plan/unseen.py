"""Names the characters that make a line of the plan wrong although it looks right."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from trialhouse.plan.mistakes import Mistake, PlanError
from trialhouse.plan.tree import decode

_UNSEEN = "[\u00a0\u00ad\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]"
# Where YAML needs a real space, it reports the fault on some later line.
_IN_SYNTAX = re.compile(rf"^[ -]*{_UNSEEN}|^[^#]*?:{_UNSEEN}")


def with_unseen_characters(mistakes: list[Mistake]) -> list[Mistake]:
    """The mistakes, with a word on each no-break space or the like that may have caused one."""
    mistakes = list(mistakes)
    for file in {each.file for each in mistakes if each.file}:
        for number, line in enumerate(_lines(file), 1):
            if not (found := re.search(_UNSEEN, line)):
                continue
            name = unicodedata.name(found[0]).lower()
            advice = f"Column {found.start() + 1} holds a {name}, which cannot be seen. Retype it."
            here = [
                n for n, each in enumerate(mistakes) if (each.file, each.line) == (file, number)
            ]
            for n in here[:1]:
                mistakes[n] = replace(mistakes[n], cause=f"{mistakes[n].cause.strip()} {advice}")
            if not here and _IN_SYNTAX.match(line):
                mistakes.append(Mistake((), advice, number, file))
    return mistakes


def _lines(file: Path) -> list[str]:
    with suppress(PlanError):
        return decode(file).split("\n")
    return []
