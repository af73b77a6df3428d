"""The SQL against a plain Python reading of the cleaning rules, on seeded random answers."""

import math
import random
import statistics

import pytest

WAVES = ["w1", "w2", "w3"]
ITEMS = ["ever", "times", "part"]
PLAN = """
format: 1
id: properties
design: {participant: id}
waves: [w1, w2, w3]
sources: [{file: data/roster.csv}, {file: data/long.csv, wave_column: wave}]
items:
  ever: {type: integer, min: 0, max: 2, missing: {-9: refused}}
  times: {type: integer, min: 0, missing: {-9: refused}, skip: {when: ever = 0 or part = 0, value: 0}}
  part: {type: integer, min: 0, missing: {-9: refused}, skip: {when: times = 0, value: 0}, outliers: true}
checks:
  too_many: {inconsistent: part > times, items: [part, times]}
  recanted: {never_decreases: ever}
"""


def first_look(item, text):
    if text in ("-9", ""):
        return None, "refused" if text else "nonresponse"
    if not text.isdecimal() or (item == "ever" and int(text) > 2):
        return None, "invalid"
    return int(text), "observed"


def cleaned(answers):
    """One participant's cells, as {(wave, item): (value, status)}."""
    cells = {
        (wave, item): first_look(item, answers[wave][item])
        if any(answers[wave].values())
        else (None, "unit_nonresponse")
        for wave in WAVES
        for item in ITEMS
    }
    for wave in WAVES:
        times, part = cells[wave, "times"][0], cells[wave, "part"][0]
        if None not in (times, part) and part > times:
            cells[wave, "times"] = cells[wave, "part"] = (None, "inconsistent")
    ever = [(wave, cells[wave, "ever"][0]) for wave in WAVES if cells[wave, "ever"][0] is not None]
    for position, (earlier, first) in enumerate(ever):
        for later, second in ever[position:]:
            if second < first:
                cells[earlier, "ever"] = cells[later, "ever"] = (None, "inconsistent_over_time")
    for wave in WAVES * 3:
        for item, gates in (("times", ["ever", "part"]), ("part", ["times"])):
            if cells[wave, item][1] == "nonresponse" and any(cells[wave, g][0] == 0 for g in gates):
                cells[wave, item] = (0, "edited")
    return cells


@pytest.fixture(scope="module")
def case(new_study):
    draw = random.Random(20)
    entries = {
        "ever": ["0", "0", "1", "1", "2", "", "", "-9", "3"],
        "times": ["0", "2", "5", "99", "99", "", "", "", "-9", "x"],
        "part": [*"00112233", "", "", "", "", "9", "14", "80", "1.5"],
    }
    people = {
        str(person): {w: {item: draw.choice(entries[item]) for item in ITEMS} for w in WAVES}
        for person in range(500)
    }
    rows = [",".join([p, w, *answers[w].values()]) for p, answers in people.items() for w in WAVES]
    draw.shuffle(rows)
    files = {
        "data/roster.csv": "\n".join(["id", *people]),
        "data/long.csv": "\n".join(["id,wave,ever,times,part", *rows]),
    }
    study = new_study(PLAN, files)
    study.run().succeeded()
    expected = {
        (p, *key): cell for p, each in people.items() for key, cell in cleaned(each).items()
    }
    return study, expected


@pytest.mark.slow
def test_every_cell_agrees(case):
    study, expected = case
    found = study.rows(
        "select participant_id, wave, item, value::int, status from marts.item_values"
    )
    assert len({status for _, status in expected.values()}) == 8
    assert len(found) == len(expected)
    assert {row[:3]: row[3:] for row in found} == expected


@pytest.mark.slow
@pytest.mark.parametrize("wave", WAVES)
def test_outliers_lie_beyond_tukeys_outer_fences(case, wave):
    study, expected = case
    values = {
        key[0]: v for key, (v, _) in expected.items() if key[1:] == (wave, "part") and v is not None
    }
    ordered = sorted(values.values())
    half = math.ceil(len(ordered) / 2)
    lower, upper = statistics.median(ordered[:half]), statistics.median(ordered[-half:])
    beyond = {person for person, value in values.items() if value > upper + 3 * (upper - lower)}
    flagged = study.rows(
        "select participant_id from marts.item_values where is_outlier and wave = ?", wave
    )
    assert beyond
    assert {person for (person,) in flagged} == beyond
