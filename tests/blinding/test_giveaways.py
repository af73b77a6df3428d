"""Each way in which one query could pick out an arm, in a simulated trial of 200."""

import json
import random
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.blinding.test_blind import SECRET, best_guess, land, table
from tests.support.landing import stage
from trialhouse.blinding.giveaways import tells_arm
from trialhouse.history.inputs import read_inputs
from trialhouse.study.folder import StudyFolder
from trialhouse.study.hashing import file_hash

TRUE = dict(zip(map(str, range(200)), random.Random(3).sample("ct" * 100, 200), strict=True))
PLAN = """
format: 1
id: hidden
blind: true
design: {participant: id, arm: group, control: c, enrolled: start, blocks: [site]}
waves: [baseline, after]
sources:
  - {file: data/roster.csv}
  - {file: data/after*.csv, wave: after, date: done}
items:
  y: {waves: [after]}
  used: {type: choices, values: [a, b, c, d, e, f, g, app], waves: [after]}
"""


def exports(draw, *, is_split=False, **special):
    """A column's cell is a function of whether someone is treated, and the day they enrolled."""
    cells = {
        "start": lambda t, day: day,
        "site": lambda t, day: draw.choice("ns"),
        "done": lambda t, day: day + timedelta(draw.randint(80, 100)),
        "y": lambda t, day: draw.randint(1, 40),
        "used": lambda t, day: " ".join(draw.sample("abcdefg", 3)),
    } | special
    rows = {}
    for name, arm in TRUE.items():
        day = date(2023, 1, 1) + timedelta(draw.randrange(700))
        rows[name] = [make(arm == "t", day) for make in cells.values()]
    files = {"data/roster.csv": table("id,group,start,site", ((n, TRUE[n], *r[:2]) for n, r in rows.items()))}  # fmt: skip
    for part in "ct" if is_split else [""]:
        own = ((n, *r[2:]) for n, r in rows.items() if part in TRUE[n])
        files[f"data/after{part}.csv"] = table(",".join(["id", *list(cells)[2:]]), own)
    return files


def guessed(folder, files, expression, plan=PLAN):
    connection = land(folder, plan, files)
    stage(connection)
    found = connection.sql(
        f"select participant_id, {expression} from staging.stg_answers "
        "join staging.stg_roster using (participant_id) join raw.roster on participant = participant_id"
    ).fetchall()
    assert len(found) == 200
    return best_guess((value, TRUE[name]) for name, value in found)


DRAW = random.Random(5)
LEAKS = {
    "day": ("done", lambda t, day: date(2025, 3, 1 + 7 * t), "completed_on"),
    "lag": ("done", lambda t, day: day + timedelta(DRAW.randint(80, 90) + 11 * t), "completed_on - design_enrolled"),
    "time": ("done", lambda t, day: f"{day + timedelta(90)} {9 + 5 * t:02}:{DRAW.randrange(60):02}:00", "hour(stg_answers.completed_at)"),
    "option": ("used", lambda t, day: " ".join(DRAW.sample("abcdefg", 3) + ["app"] * t), "contains(\"used:text\", 'app')"),
    "outcome": ("y", lambda t, day: round(DRAW.gauss(6 * t, 1), 5), '"y:entry"::double'),
    "middle": ("y", lambda t, day: round(DRAW.random() + (1 if t else DRAW.choice([0, 2])), 5), 'floor("y:entry"::double)'),
    "spelling": ("y", lambda t, day: f"{DRAW.randint(1, 90)}{'.0' * t}", "contains(\"y:text\", '.')"),
    "enrolment": ("start", lambda t, day: day + timedelta(700 * t), "design_enrolled"),
    "block": ("site", lambda t, day: "ns"[t], "design_block"),
    "block's spelling": ("site", lambda t, day: DRAW.choice("NS" if t else "ns"), "block[1] < 'a'"),
}  # fmt: skip


@pytest.mark.parametrize("leak", LEAKS)
def test_no_cell_picks_out_an_arm(tmp_path, leak):
    column, make, expression = LEAKS[leak]
    files = exports(random.Random(1), is_split=leak == "spelling", **{column: make})
    assert guessed(tmp_path / "open", files, expression, PLAN.replace("blind: true", "")) == 1
    assert guessed(tmp_path / "blind", files, expression) < 0.75


def test_nor_does_a_scale_whose_items_each_say_little(tmp_path):
    draw, names = random.Random(2), [f"q{n}" for n in range(60)]
    items = dict.fromkeys(names, lambda t, day: int(draw.random() < 0.33 + 0.34 * t))
    plan = PLAN + "".join(f"  {name}: {{waves: [after]}}\n" for name in names)
    plan += f"measures: {{total: {{sum: [{', '.join(names)}]}}}}\n"
    files, total = exports(draw, **items), " + ".join(f'"{n}:entry"::int' for n in names)
    assert guessed(tmp_path / "open", files, total, plan.replace("blind: true", "")) > 0.97
    assert guessed(tmp_path / "blind", files, total, plan) < 0.75


def test_data_that_tells_nothing_is_left_as_it_is(tmp_path):
    files = exports(random.Random(1))
    query = 'select participant, "y:text", "used:text", completed from raw.answers order by all'
    plain = land(tmp_path / "open", PLAN.replace("blind: true", ""), files).sql(query).fetchall()
    assert land(tmp_path / "blind", PLAN, files).sql(query).fetchall() == plain


def test_false_alarms_are_rare():
    draw = random.Random(4)
    alarms = Counter(
        tells_arm((str(round(draw.gauss(0, 1), digits)), arm) for arm in TRUE.values())
        for digits in (0, 1, 4) * 100
    )
    assert alarms[True] <= 3


def test_the_secret_and_a_right_guess_do_not_give_the_warehouse_again(tmp_path, monkeypatch):
    plan = PLAN + "logs: {calls: {file: data/calls.csv, fields: {minutes: {}}}}\n"
    files = exports(random.Random(1)) | {"blinding.json": json.dumps(SECRET)}
    files["data/calls.csv"] = table("id,minutes", ((name, name) for name in TRUE))

    def held(folder):
        connection = land(folder, plan, files)
        tables = ("records", "files", "roster")
        found = [connection.sql(f"from raw.{name} order by all").fetchall() for name in tables]
        return *found, read_inputs(StudyFolder(folder), [], ["data/*"], None).files["export"]

    logs, hashes, roster, recorded = held(tmp_path / "team")
    assert held(tmp_path / "again") == (logs, hashes, roster, recorded)
    assert file_hash(tmp_path / "team/data/roster.csv") not in f"{hashes} {recorded}"
    for module in ("blinding.arms", "study.private_key"):
        monkeypatch.setattr(f"trialhouse.{module}.private_key", lambda: b"an analyst's own")
    guess = held(tmp_path / "analyst")
    assert [a == b for a, b in zip(guess, (logs, hashes, roster, recorded), strict=True)] == [False, False, True, False]  # fmt: skip


def test_a_logs_key_stays_a_key(tmp_path):
    plan = PLAN + "logs: {texts: {file: data/texts.csv, one_row_per: [id_], fields: {id_: {type: text}}}}\n"  # fmt: skip
    rows = [(name, f"SECRET{name}{n}") for name in TRUE for n in (1, 2, 2)]
    files = exports(random.Random(1)) | {"data/texts.csv": table("id,id_", rows)}
    assert land(tmp_path, plan, files).sql(
        "select count(distinct (participant, cells)), bool_or(cells::text like '%SECRET%') from raw.records"
    ).fetchall() == [(400, False)]


def test_a_key_of_several_columns_does_not_spell_the_arm(tmp_path):
    plan = """
        format: 1
        id: keyed
        blind: true
        design: {participant: [site, id], arm: group, control: control, cluster: [site, group, school]}
        waves: [baseline]
        sources: [{file: data/roster.csv}]
    """
    rows = [(n % 3, n // 3, ("control", "coached")[n // 3 % 2], n // 6 % 2) for n in range(48)]
    connection = land(tmp_path, plan, {"data/roster.csv": table("site,id,group,school", rows)})
    stage(connection)
    assert connection.sql(
        "select count(distinct participant_id), count(distinct design_cluster), "
        "count(distinct (design_cluster, arm)), bool_or(design_cluster similar to '.*co(nt|ach).*') "
        "from staging.stg_roster"
    ).fetchall() == [(48, 12, 12, False)]
