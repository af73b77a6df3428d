"""Finds the waves of a file with a row per participant, from the ends of its columns' names."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import PurePath

from trialhouse.drafting.draft import Draft, DraftSource, Places
from trialhouse.drafting.question import Question, plan_name
from trialhouse.plan.model.source import ITEM

NO_WAVE = "its name has no wave, though others of that name do"

_FIRST = "pre|pretest|base|baseline|bl|enrol+ment|screening"
_UNITS = {
    "day": "d|days?",
    "week": "w|wks?|weeks?",
    "month": "m|mos?|mths?|months?",
    "year": "y|yrs?|years?",
}
_DAYS = {"day": 1, "week": 7, "month": 30.4, "year": 365}
_NAMED = {
    _FIRST: -1,
    "mid|midline": 0.4,
    "post|posttest": 0.5,
    "fu|follow_?up": 1e5,
    "end|endline|final": 1e6,
}
_UNIT = "|".join(_UNITS.values())
# `edu_mo_1` is no month, so only a whole word may stand apart from its number.
_ROUND = "day|week|month|year|wave|visit|time|round|fu|followup"
_TIME = "|".join(
    [*_NAMED, f"[0-9]{{1,3}}_?(?:{_UNIT})", f"(?:{_UNIT}|t|v|r|(?:{_ROUND})_?)[0-9]{{1,3}}"]
)
_LAYOUTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<stem>.+?)[._ -](?P<time>{_TIME})",
        rf"(?P<time>{_TIME})[._ -](?P<stem>.+)",
        r"(?P<time>pre|post)(?P<stem>[a-z].+)",
        r"(?P<stem>.+?)(?P<time>pre|post|t[0-9])",
    )
]
_SEPARATED = _LAYOUTS[:2]
_QUESTION = re.compile(r"(.*[._])?(q|qn|question|i|it|item|v|var|x|col)", re.IGNORECASE)
_TIME_IN_LABEL = re.compile(rf"\b({_FIRST}|follow.?up|(?:{_ROUND}) ?[0-9]+)\b", re.IGNORECASE)
_NUMBER = re.compile(r"-?[0-9]*[.,]?[0-9]+")
_MOST_POINTS = 11
"""A rating scale has at most the points from 0 to 10."""
_NUMBERED = re.compile(r"(?P<stem>.*?[a-z])[._]?(?P<time>[0-9]{1,2})", re.IGNORECASE)
_LOSS = re.compile(r"attrit.*|.*(drop_?out|withdr[ae]w|complet|adher|complian).*|lost.*|ltfu")
_BEFORE = re.compile(
    r"(.*_)?(age|sex|gender|female|male|race|ethnic\w*|site|cent(re|er)|clinic|school|region|"
    rf"strat\w+|block|educ\w*|history|prior|{_FIRST})(_.*)?"
)


@dataclass(frozen=True)
class _Column:
    question: Question
    stem: str
    time: str
    pattern: str


def in_order(waves: list[str]) -> list[str]:
    """Waves by the times that they name. If some name none, only a baseline moves, to the front."""
    if all(re.fullmatch(_TIME, wave) for wave in waves):
        return sorted(waves, key=_days)
    return sorted(waves, key=lambda wave: not re.search(rf"(^|_)({_FIRST})($|_)", wave))


def find_waves(draft: Draft, places: Places) -> None:
    """Make `score_pre` and `score_post` one item at two waves, and say what is measured once."""
    for source in draft.sources:
        stem = PurePath(source.file).stem.lower()
        if not source.data or "wave" not in source.keys or re.search(rf"(^|_)({_TIME})($|_)", stem):
            continue
        own = [each for each, found in places.items() if [p[0] for p in found] == [source]]
        own = [each for each in own if not each.repeat]
        cells = {each: source.data.cells(places[each][0][2]) for each in own}
        if columns := _timed_columns(own) or _numbered_columns(cells):
            _spread(draft, source, own, columns, places)
        elif len(draft.sources) == 1 and "arm" in draft.design:
            _one_follow_up(draft, source, own)


def _timed_columns(questions: list[Question]) -> list[_Column]:
    """The columns of each pattern that shares a stem with another pattern, a pattern to a wave."""
    found = [column for each in questions if (column := _split(each, _LAYOUTS))]
    families = _families(found)
    # `CAT1` and `weight1` only happen to end in `t1`, unless every numbered name does.
    numbered = [column for each in questions if (column := _split(each, [_NUMBERED]))]
    stems = {family[0].stem.lower() for family in _families(numbered)}
    if len(stems) < 3 or not all(stem.endswith("t") for stem in stems):
        found = [column for column in found if not _is_within_word(column)]
        families = _families(found)
    bare = {each.column.lower() for each in questions}
    shared = [column for family in families for column in family] or [
        column for column in found if column.stem.lower() in bare
    ]
    patterns = {column.pattern.lower() for column in shared}
    # `pregnant` is no `gnant` at `pre`.
    return [
        column
        for column in found
        if column in shared or (column.pattern.lower() in patterns and not _runs_together(column))
    ]


def _runs_together(column: _Column) -> bool:
    """Whether nothing parts the stem from the time: no mark, digit or change of case."""
    name = column.question.column
    at = len(column.stem) if column.pattern.startswith(ITEM) else column.pattern.index(ITEM)
    joint = name[at - 1 : at + 1]
    return joint.isalpha() and not (joint[0].islower() and joint[1].isupper())


def _is_within_word(column: _Column) -> bool:
    return bool(re.fullmatch("t[0-9]", column.time)) and _runs_together(column)


def _families(columns: list[_Column]) -> list[list[_Column]]:
    """The columns of each stem that is found at several times."""
    by_stem: dict[str, list[_Column]] = {}
    for column in columns:
        by_stem.setdefault(column.stem.lower(), []).append(column)
    return [each for each in by_stem.values() if len({_wave(c.time) for c in each}) > 1]


def _numbered_columns(cells: dict[Question, dict[str, int]]) -> list[_Column]:
    """`q1` to `q4` are questions, but `mood_0` and `mood_6` are waves, and so may `yp1` be."""
    families = _families([column for each in cells if (column := _split(each, [_NUMBERED]))])
    from_zero = [family for family in families if any(int(each.time) == 0 for each in family)]
    repeated = [family for family in families if _is_repeated(family, cells)]
    # Two readings of one thing are as likely to be of one visit.
    if sum(map(len, repeated)) < 3:
        repeated = []
    return [column for family in from_zero or repeated for column in family]


def _is_repeated(family: list[_Column], cells: dict[Question, dict[str, int]]) -> bool:
    """Whether columns that count from 1 look like one measurement, not like a scale's items."""
    family = sorted(family, key=lambda each: int(each.time))
    if [int(each.time) for each in family] != list(range(1, len(family) + 1)):
        return False
    if _QUESTION.fullmatch(family[0].stem):
        return False
    labels = [each.question.label or "" for each in family]
    if len({_TIME_IN_LABEL.sub("", label) for label in labels}) == 1 < len(set(labels)):
        return True
    if len({re.sub("[0-9]", "", label) for label in labels}) > 1:
        return False
    columns = [cells[each.question] for each in family]
    numbers = [sum(bool(_NUMBER.fullmatch(cell)) for cell in each) for each in columns]
    filled = [sum(each.values()) for each in columns]
    loses_people = all(a > b for a, b in pairwise(filled)) and filled[-1] * 2 > filled[0]
    return min(numbers) > _MOST_POINTS or (len(family) > 2 and min(numbers) > 1 and loses_people)


def _split(question: Question, layouts: list[re.Pattern[str]]) -> _Column | None:
    name = question.column
    for match in filter(None, (layout.fullmatch(name) for layout in layouts)):
        if match["stem"].isdigit():
            continue
        pattern = name[: match.start("stem")] + ITEM + name[match.end("stem") :]
        return _Column(question, match["stem"], match["time"].lower(), pattern)
    return None


def _wave(time: str) -> str:
    """`6m` is `month6`."""
    count, word = "".join(re.findall("[0-9]+", time)), re.sub("[0-9_]", "", time)
    for unit, spellings in _UNITS.items():
        if count and re.fullmatch(spellings, word) and (word, time[0]) != ("w", "w"):
            return f"{unit}{int(count)}"
    return plan_name(time if word else f"t{int(count)}", set())


def _days(wave: str) -> float:
    for words, days in _NAMED.items():
        if re.fullmatch(words, wave):
            return days
    word, count = re.sub("[0-9_]", "", wave), int("".join(re.findall("[0-9]", wave)) or 0)
    unit = next((unit for unit, words in _UNITS.items() if re.fullmatch(words, word)), "day")
    return count * _DAYS[unit] + 1e5 * word.startswith("f")


def _spread(
    draft: Draft, source: DraftSource, own: list[Question], columns: list[_Column], places: Places
) -> None:
    del source.keys["wave"]
    source.remarks = [each for each in source.remarks if "GUESS" not in each]
    source.remarks.append(
        "GUESS: the waves, from the columns' names. Other columns are attributes."
    )
    stems = {column.stem.lower() for column in columns}
    bare = [each for each in own if each.column.lower() in stems]
    times = {column.time for column in columns}
    has_first = any(
        _days(_wave(time)) <= 0 or (re.fullmatch("[a-z]+_?1", time) and _wave(time) == time)
        for time in times
    )
    if bare and not has_first:
        columns += [_Column(each, each.column, "baseline", ITEM) for each in bare]
        source.remarks.append("GUESS: a column whose name has no wave is of the baseline.")
    elif bare:
        for question in bare:
            question.left_out = NO_WAVE
    patterns: dict[str, list[str]] = {}
    for column in columns:
        patterns.setdefault(_wave(column.time), []).append(column.pattern)
    waves = in_order(list(patterns))
    source.wide = {wave: max(patterns[wave], key=patterns[wave].count) for wave in waves}
    if not (has_first or bare):
        draft.unsourced = ["baseline"]
    timed = {column.question for column in columns}
    for question in (each for each in own if each not in timed):
        question.is_attribute = True
        later = _split(question, _SEPARATED)
        is_later = later and _days(_wave(later.time)) > max(_days(waves[0]) * has_first, 0)
        question.after_baseline = bool(is_later or _LOSS.fullmatch(question.column.lower()))
    items: dict[str, Question] = {}
    for column in sorted(columns, key=lambda each: waves.index(_wave(each.time))):
        item, wave = items.setdefault(column.stem.lower(), column.question), _wave(column.time)
        if wave in item.wide_columns:
            column.question.left_out = "another column has its name and wave"
            continue
        item.name, item.stem = column.stem, column.stem
        item.wide_columns[wave] = column.question.column
        if item is not column.question:
            places[item] += places.pop(column.question)
            draft.questions.remove(column.question)


def _one_follow_up(draft: Draft, source: DraftSource, own: list[Question]) -> None:
    """A trial's only file holds its outcomes, so it is no baseline."""
    source.keys["wave"], draft.unsourced = "follow_up", ["baseline"]
    source.remarks[0] = (
        "GUESS: the items were measured after randomisation. Move what was known before to "
        "`attributes`, without its `waves`."
    )
    for question in own:
        name = re.sub(r"\W+", "_", question.column.lower())
        is_history = bool(re.search(r"\b(history of|baseline)\b", (question.label or "").lower()))
        question.is_attribute = is_history or bool(_BEFORE.fullmatch(name))
