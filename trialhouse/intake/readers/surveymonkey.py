"""SurveyMonkey's two header rows: each question once, and under it its boxes or rows."""

from collections.abc import Sequence
from itertools import zip_longest

from trialhouse.intake.readers.export import Export, folded, squeezed

_WHOLE_ANSWER = ("", "response", "open-ended response")
_NO_BRACKETS = str.maketrans("[]", "()")


def is_surveymonkey_header(row: Sequence[str]) -> bool:
    """Whether a row is the first of a SurveyMonkey export."""
    return {"respondentid", "collectorid"} <= set(map(squeezed, row[:12]))


def read_surveymonkey_header(export: Export, below: Sequence[Sequence[str]]) -> int:
    """Name each part of a question `Question [Part]`. Return how many more rows are header."""
    if not below or not is_surveymonkey_header(export.header):
        return 0
    respondent = list(map(squeezed, export.header)).index("respondentid")
    if "".join(below[0][respondent : respondent + 1]).strip():
        return 0
    export.heading = [export.header, below[0]]
    pairs = [(a.strip(), b.strip()) for a, b in zip_longest(*export.heading, fillvalue="")]
    names, question = [], ""
    for position, (above, part) in enumerate(pairs):
        question = above or question
        following = pairs[position + 1] if position + 1 < len(pairs) else ("", "")
        has_parts = not above or (following[0] in ("", above) and bool(following[1]))
        has_parts |= position > 0 and pairs[position - 1][0] == above
        is_whole = folded(part) in _WHOLE_ANSWER
        if not is_whole:
            export.aliases[position] = part
        is_part = has_parts and not is_whole
        names.append(f"{question} [{part.translate(_NO_BRACKETS)}]" if is_part else above)
    export.header = names
    return 1
