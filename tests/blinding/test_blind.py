"""A trial whose exports give the arm away in every way known, searched for the truth when blind."""

import json
import random
import shutil
import zipfile
from collections import Counter
from datetime import date, timedelta

import duckdb
import pandas as pd
import pyreadstat
import pytest

from tests.support.studies import ROOT, Study, spawn
from trialhouse.blinding.landing import land_study
from trialhouse.errors import DataError
from trialhouse.intake.exports import open_exports
from trialhouse.intake.records import open_records
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

PLAN = """\
format: 1
id: blinded
blind: true
design:
  participant: id
  arm: group
  control: c
  arms: {c: {ratio: 1}, t: {ratio: 2}}
  blocks: [site]
  enrolled: day
  allocation: {file: data/list.csv}
waves: [baseline, after]
sources:
  - {file: data/roster.csv, columns: {copy: group}}
  - {file: data/survey_*.csv, wave_column: event}
  - {file: data/feedback.csv, wave: after}
corrections: {file: data/fixes.csv}
logs:
  sessions:
    file: data/sessions.csv
    date: held
    fields: {remark: {type: text}}
    summaries: {came: {any: "true"}, wait: {min: logged_on - design_enrolled}}
  harms: {file: data/harms.csv, summaries: {harmed: {any: "true"}}}
attributes: {copy: {values: [c, t]}, room: {type: text}, mark: {type: integer}}
items: {y: {}, coach: {type: integer}, liked: {type: integer, waves: [after]}}
analyses:
  main: {outcomes: [y, harmed], waves: [after]}
  compliers: {outcomes: [y], method: iv, received: came}
"""
SECRET = {"format": 1, "secret": "5eed" * 16, "blinded_at": "2024-01-01T00:00:00Z"}
SECRET |= dict.fromkeys(("unblinded_at", "unblinded_by", "reason", "plan_sha256"), "")
_random = random.Random(1)
TRUE = {str(n): _random.choice("ctt") for n in range(100, 400)}
TREATED = [name for name, arm in TRUE.items() if arm == "t"]


def day(name, later=0):
    return date(2023, 1, 1) + timedelta(int(name) + later)


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def exports():
    noise = random.Random(2)
    files = {
        "data/roster.csv": table(
            "id,group,site,day,room,mark",
            (
                (n, a, int(n) % 2, day(n), f"{a}{int(n) % 25}", n)
                for n, a in sorted(TRUE.items(), key=lambda each: each[1])
            ),
        ),
        "data/list.csv": table("id,group", TRUE.items()),
        "data/feedback.csv": table("id,liked", ((n, int(n) % 5) for n in TREATED)),
        "data/sessions.csv": table(
            "id,held,remark", ((n, day(n, 7).strftime("%d/%m/%Y"), f"saw{n}") for n in TREATED)
        ),
        "data/harms.csv": table("id,x", ((n, 1) for n in TREATED)),
        "data/fixes.csv": table(
            "participant,wave,item,old,new,who,why",
            [
                (TREATED[0], "baseline", "y", 0.5, 0.25, "coach", "TELLTALE"),
                (TREATED[0], "after", "coach", 1, 2, "coach", "TELLTALE"),
            ],
        ),
    }
    for number, arm in enumerate("ct", 1):
        rows = []
        for name in (name for name in TRUE if TRUE[name] == arm):
            y = round(noise.gauss(2 * (arm == "t"), 1), 4)
            rows += [(name, f"baseline_arm_{number}", 0.5, "")]
            rows += [(name, f"after_arm_{number}", y, 1 if arm == "t" else "")]
        files[f"data/survey_{arm}.csv"] = table("id,event,y,coach", rows)
    return files | {"blinding.json": json.dumps(SECRET)}


@pytest.fixture(scope="module")
def blind(tmp_path_factory):
    study = Study.write(tmp_path_factory.mktemp("blind"), PLAN, exports())
    study.said = study.run().succeeded()
    return study


def best_guess(pairs):
    """The share of true arms that is got right from the best cut of a column, or from its values."""
    pairs = sorted(pairs, key=lambda each: (each[0] is None, each[0]))
    groups = {}
    for value, arm in pairs:
        groups.setdefault(value, Counter())[arm] += 1
    total, below, best = Counter(arm for _, arm in pairs), Counter(), 0
    for counts in groups.values():
        below += counts
        best = max(best, max(below.values()) + max((total - below).values(), default=0))
    if len(groups) <= 60:
        best = max(best, sum(max(counts.values()) for counts in groups.values()))
    return best / len(pairs)


def telling(study):
    """Every column of every table from which the true arm can be read, or its having a row."""
    found = set()
    with study.connect() as connection:
        columns = connection.sql(
            "select schema_name || '.' || table_name, list(column_name) from duckdb_columns() "
            "where not internal group by 1"
        ).fetchall()
        for name, own in columns:
            if not (
                person := next((c for c in own if c in ("participant", "participant_id")), None)
            ):
                continue
            # The outcome has a real effect, which blinding leaves in the data.
            own = [c for c in own if c.split(":")[0] not in ("y", "outcome_value", person)]
            listed = ", ".join(f'max("{c}")' for c in own)
            rows = connection.sql(f"select {person}, count(*), {listed} from {name} group by 1")
            by_person = {row[0]: row[1:] for row in rows.fetchall()}
            for place, column in enumerate(["rows", *own]):
                values = (by_person[n][place] if n in by_person else None for n in TRUE)
                plain = (v if isinstance(v, int | float | None) else str(v) for v in values)
                if best_guess(zip(plain, TRUE.values(), strict=True)) > 0.85:
                    found.add(f"{name}.{column}")
    return found


def test_no_table_gives_the_truth_away(blind):
    assert telling(blind) == set()


@pytest.fixture(scope="module")
def exported(blind):
    blind.command("export").succeeded()
    return blind.root / "export"


def test_no_exported_file_gives_the_truth_away(blind, exported):
    tables = [
        *map(pd.read_csv, exported.glob("*.csv")),
        *(pyreadstat.read_dta(file)[0] for file in exported.glob("*.dta")),
        pyreadstat.read_sav(exported / "analysis.sav")[0],
        pd.read_parquet(exported / "analysis.parquet"),
        *map(pd.read_parquet, blind.root.glob("history/cells/*.parquet")),
    ]
    assert [table.get("trialhouse_blind") is not None for table in tables] == [True] * 6 + [False]
    for table in tables:
        last = table.groupby(table.participant_id.astype(str)).last()
        for name in (name for name in last if name.split("_")[0] != "y"):
            plain = float if pd.api.types.is_numeric_dtype(last[name]) else str
            values = (None if pd.isna(each) else plain(each) for each in last[name][list(TRUE)])
            assert best_guess(zip(values, TRUE.values(), strict=True)) <= 0.85, name


def contents(file):
    """Word and Excel files are compressed, so a search of their bytes would find nothing."""
    if file.suffix == ".parquet":
        return pd.read_parquet(file).to_csv().encode()
    if file.suffix not in (".docx", ".xlsx"):
        return file.read_bytes()
    with zipfile.ZipFile(file) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def test_nor_does_any_byte_or_message(blind, exported):
    inputs = {blind.root / name for name in exports()}
    files = [file for file in blind.root.rglob("*") if file.is_file() and file not in inputs]
    assert {".docx", ".xlsx", ".dta", ".sav", ".R", ".duckdb"} <= {file.suffix for file in files}
    for content in (*map(contents, files), str(blind.said).encode()):
        for word in (
            b"TELLTALE",
            b"_arm_2",
            f"saw{TREATED[0]}".encode(),
            SECRET["secret"].encode(),
        ):
            assert word not in content
    assert "BLIND" in blind.said.out
    for file in (*blind.root.glob("reports/*.*"), *exported.glob("refit.*")):
        assert b"BLIND" in contents(file), file.name


def test_the_design_is_kept_and_no_effect_shows(blind):
    sizes = "select count(*) from marts.analysis where wave_order = 1 group by design_block, arm"
    assert sorted(blind.rows(sizes)) == [(50,), (50,), (100,), (100,)]
    rows = blind.rows("select estimate / std_error, status, is_blind from results.estimates")
    assert len(rows) == 3
    assert all(abs(t) < 3 and status == "ok" and is_blind for t, status, is_blind in rows)


def test_the_rest_can_still_be_debugged(blind):
    assert blind.rows(
        "select distinct copy = arm, came = (arm = 't')::int, coalesce(wait, 7), "
        "mark = participant_id::int from marts.analysis"
    ) == [(True, True, 7, True)]
    assert blind.value("select count(y) from marts.analysis") == 600
    assert blind.value("select min(y) from marts.analysis where wave = 'baseline'") == 0.25
    assert blind.rows("select distinct finding from marts.allocation_audit") == [("as_listed",)]


@pytest.mark.slow
def test_a_bare_build_is_blind_in_the_same_way(blind, tmp_path):
    study = Study.write(tmp_path / "study", PLAN, exports())
    spawn(
        "dbt",
        *("build", "--select", "+int_participants", "--exclude-resource-type", "unit_test"),
        *("--indirect-selection", "empty"),
        *("--target-path", tmp_path / "target", "--log-path", tmp_path / "logs"),
        cwd=ROOT / "dbt_project",
        TRIALHOUSE_STUDY=study.root,
    ).succeeded()
    for name in ("roster", "answers", "records"):
        query = f"from raw.{name} order by all"
        assert study.rows(query) == blind.rows(query)


@pytest.mark.slow
def test_unblinding_is_explicit_and_recorded(blind, tmp_path):
    study = Study(shutil.copytree(blind.root, tmp_path / "study"))
    study.put("plan.yml", PLAN.replace("blind: true\n", ""))
    assert "trialhouse unblind" in study.run().err
    (study.root / "blinding.json").rename(tmp_path / "aside")
    assert "is gone" in study.run().err
    (tmp_path / "aside").rename(study.root / "blinding.json")
    assert study.command("unblind").status == 2
    study.command("unblind", "--reason", "Data are final", "--by", "The committee").succeeded()
    assert study.command("unblind", "--reason", "Again").status == 2
    assert "BLIND" not in study.run().succeeded().out
    assert dict(study.rows("select participant_id, arm from marts.analysis")) == TRUE
    assert "by The committee" in (study.root / "reports" / "report.html").read_text()
    for text in (PLAN, PLAN + "mistake: 1\n"):
        study.put("plan.yml", text)
        assert "built with the true arms" in study.command("sql", "from marts.arms").err
    # The search that finds nothing when blind finds each giveaway now.
    assert telling(study) >= {
        *("raw.roster.file_row", "raw.answers.file", "raw.answers.wave", "raw.records.rows"),
        *(f"marts.analysis.{name}" for name in ("arm", "copy", "room", "coach", "liked", "came")),
    }


CLUSTERS = """\
format: 1
id: clusters
blind: true
design: {participant: id, arm: group, control: c, cluster: school, enrolled: day}
waves: [baseline]
sources:
  - {file: data/roster.csv}
  - {file: data/c.csv, wave: baseline}
  - {file: data/t.csv, wave: baseline}
items: {y: {}}
"""


def landed(folder, schools=12, plan=CLUSTERS, slip=None):
    people = [(f"{'ct'[n // 5 % 2]}{n}", "ct"[n // 5 % 2], n // 5) for n in range(5 * schools)]
    roster = [(name, arm, f"{arm}-{school}", day(school)) for name, arm, school in people]
    files = {f"data/{a}.csv": table("id,y", ((p[0], 1) for p in people if p[1] == a)) for a in "ct"}
    files["data/roster.csv"] = table("id,group,school,day", roster + ([slip] if slip else []))
    return land(folder, plan, files)


def land(folder, plan, files):
    Study.write(folder, plan, files)
    study, resolved, connection = (
        StudyFolder(folder),
        load_plan(folder / "plan.yml"),
        duckdb.connect(),
    )
    opened = open_exports(study, resolved.plan), open_records(study, resolved.plan)
    land_study(connection, study, resolved, *opened)
    return connection


def test_clusters_are_drawn_whole_and_telling_names_are_replaced(tmp_path):
    connection = landed(tmp_path)
    schools = connection.sql("select distinct enrolled, cluster, arm[1] from raw.roster").fetchall()
    assert Counter(arm for _, _, arm in schools) == {"c": 6, "t": 6}
    assert all(len(name) == 14 for _, name, _ in schools)
    assert connection.sql(
        "select count(distinct answers.source_id), count(distinct answers.file), count(*), "
        "bool_and(participant like 'p-%') from raw.answers join raw.roster using (participant)"
    ).fetchall() == [(1, 1, 60, True)]
    later = landed(tmp_path, 16).sql("select distinct enrolled, arm[1] from raw.roster").fetchall()
    assert {(enrolled, arm) for enrolled, _, arm in schools} < set(later)


@pytest.mark.parametrize(
    ("slip", "said"),
    [(("c0", "t", "c-0", ""), "a second arm"), (("new", "t", "c-0", ""), "not their cluster's")],
)
def test_faults_in_the_true_arms_still_stop_the_run(tmp_path, slip, said):
    with pytest.raises(DataError, match=said):
        landed(tmp_path, slip=slip)


@pytest.mark.parametrize(
    ("rule", "expected"), [("last", [("15", "2")]), ("refuse", [("15", "2"), ("16", "2")])]
)
def test_a_long_files_attributes_are_the_earliest_given_and_conflicts_stay(
    tmp_path, rule, expected
):
    plan = f"""
        format: 1
        id: long
        blind: true
        design: {{participant: id, arm: group, control: c}}
        waves: [baseline, later]
        sources:
          - {{file: data/long.csv, wave_column: event, duplicates: {rule}}}
        attributes: {{age: {{}}, siblings: {{}}}}
        items: {{y: {{}}}}
    """
    events = [("baseline", 15, ""), ("later", 16, 2)]
    rows = [(n, "ct"[n % 2], *event, 1) for n in range(40) for event in events]
    connection = land(
        tmp_path, plan, {"data/long.csv": table("id,group,event,age,siblings,y", rows)}
    )
    assert connection.sql(
        """select "age:text", "siblings:text", wave, count(*) from raw.answers
        where part = 'attributes' group by all order by all"""
    ).fetchall() == [(*cells, None, 40) for cells in expected]


def test_blinding_reads_cells_as_cleaning_does_and_keeps_nothing_of_a_where(tmp_path):
    plan = """
        format: 1
        id: dated
        blind: true
        design: {participant: id, arm: group, control: c, enrolled: day}
        waves: [baseline]
        sources: [{file: data/roster.csv, where: "kind <> 'pilot'"}]
        logs: {calls: {file: data/calls.csv, date: held, summaries: {called: {any: "true"}}}}
    """
    people = [
        (n, "ct"[n % 2], "25MAR1965:14:22:10", "pilot" if n > 9 else "own") for n in range(12)
    ]
    files = {
        "data/roster.csv": table("id,group,day,kind", people),
        "data/calls.csv": table("id,held", ((n, "27/03/65") for n in range(10))),
    }
    connection = land(tmp_path, plan, files)
    assert connection.sql("select distinct dated from raw.records").fetchall() == [("1965-03-27",)]
    assert connection.sql(
        "select count(*), count(where_row_id), (select count(*) from raw.where_cells) from raw.roster"
    ).fetchall() == [(10, 0, 0)]
