"""A table gives the same cleaned values however it was saved, with no key that says how."""

import csv
import random
from datetime import date, timedelta

import duckdb
import pytest

from tests.support.samples import SAMPLES, needs_samples
from tests.support.saved_forms import FORMS, save
from trialhouse.intake.exports import open_exports
from trialhouse.intake.landing import land
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

BTHEB = SAMPLES / "cases/btheb"
SEEDS = range(3)
ROWS = 14
WORDS = ["Café", "Zürich, east", "plain"]
PLAN = """
format: 1
id: forms
design: {{participant: id}}
waves: [{waves}]
sources:
  - {{file: data/roster.csv}}
{sources}
items:
  whole: {{type: integer}}
  amount: {{type: number}}
  place: {{values: [Café, "Zürich, east", plain]}}
  day: {{type: date}}
  note: {{type: text}}
"""


def random_table(seed):
    """The first row shows the decimal mark and the order of a date, so nothing is ambiguous."""
    generator = random.Random(seed)

    def column(first, draw):
        return [first, *(draw() if generator.random() > 0.2 else None for _ in range(ROWS - 1))]

    return {
        "id": [f"{number:03d}" for number in range(seed * ROWS, (seed + 1) * ROWS)],
        "whole": [generator.randint(-5000, 5000) for _ in range(ROWS)],
        "amount": column(
            0.5, lambda: round(generator.uniform(-2000, 2000), generator.randint(0, 3))
        ),
        "place": column(WORDS[0], lambda: generator.choice(WORDS)),
        "day": column(
            date(1999, 1, 31), lambda: date(1991, 1, 1) + timedelta(generator.randrange(15000))
        ),
        "note": column("#", lambda: "#" + "".join(generator.choices("#,;\t\"'|€ 1", k=6)) + "#"),
    }


@pytest.fixture(scope="module")
def every_form(new_study):
    """Each form is a wave, and each seed a file of it."""
    sources = [f"  - {{file: data/{form}/*, wave: {form}}}" for form in FORMS]
    study = new_study(
        PLAN.format(waves=", ".join(FORMS), sources="\n".join(sources)),
        {"data/roster.csv": "id\n" + "".join(f"{n:03d}\n" for n in range(ROWS * len(SEEDS)))},
    )
    for form in FORMS:
        for seed in SEEDS:
            save(form, random_table(seed), study.root / "data" / form, f"seed{seed}")
    study.run().succeeded()
    return study


@pytest.mark.parametrize("form", FORMS)
def test_a_random_table_reads_back_the_same(every_form, form):
    written = [row for seed in SEEDS for row in zip(*random_table(seed).values(), strict=True)]
    query = (
        "select participant_id, whole, amount, place, day, note from marts.analysis where wave = ?"
    )
    assert sorted(every_form.rows(query, form)) == written
    statuses = every_form.rows("select distinct status from marts.item_values where wave = ?", form)
    assert sorted(statuses) == [("nonresponse",), ("observed",)]


def test_the_text_and_row_stay_as_received(every_form):
    assert every_form.rows(
        """
        select wave, item, received, file_row from marts.item_values
        where participant_id = '000' and item in ('amount', 'day') and wave in ('semicolons', 'untidy', 'qualtrics')
        order by all
        """
    ) == [
        ("qualtrics", "amount", "0.5", 5),
        ("qualtrics", "day", "1999-01-31", 5),
        ("semicolons", "amount", "0,5", 2),
        ("semicolons", "day", "31.01.1999", 2),
        ("untidy", "amount", " 0.5 ", 4),
        ("untidy", "day", " 1999-01-31 ", 4),
    ]


def test_what_is_left_out_or_assumed_is_reported(every_form):
    warnings = every_form.value("select string_agg(message, ' ') from results.quality_checks")
    assert "data/untidy/seed0.csv, row 1: above the header in row 3" in warnings
    assert "data/qualtrics/seed0.csv, row 4: 1 preview, test or spam response, left out" in warnings
    assert "data/cp1252/seed0.csv: not UTF-8, so read as cp1252" in warnings
    assert "data/plain/" not in warnings
    assert every_form.rows("select distinct fate from intermediate.int_source_rows") == [("kept",)]


def btheb_in(form, new_study):
    with (BTHEB / "data/BtheB.csv").open() as file:
        header, *rows = csv.reader(file)
    cells = [[int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows]
    study = new_study("")
    name = save(form, dict(zip(header, zip(*cells, strict=True), strict=True)), study.root / "data")
    study.put("plan.yml", (BTHEB / "plan.yml").read_text().replace("BtheB.csv", name))
    return study


@pytest.mark.slow
@needs_samples
@pytest.mark.parametrize("form", ["untidy", "stata_labelled"])
def test_a_real_trial_gives_its_expected_estimates(new_study, form):
    study = btheb_in(form, new_study)
    study.run().succeeded()
    with (BTHEB / "expected.csv").open() as file:
        expected = list(csv.DictReader(file))
    assert len(expected) > 60
    for row in expected:
        found = study.value(f"select {row['column']} from {row['table']} where {row['where']}")
        if isinstance(found, str):
            assert found == row["value"], row
        else:
            close = float(row["tolerance"])
            assert found == pytest.approx(float(row["value"]), rel=close, abs=close), row


@pytest.mark.slow
@needs_samples
@pytest.mark.parametrize("form", FORMS)
def test_a_real_trial_lands_the_same_cells(new_study, form):
    study = btheb_in(form, new_study)
    resolved = load_plan(study.root / "plan.yml")
    with duckdb.connect() as connection:
        land(connection, resolved, open_exports(StudyFolder(study.root), resolved.plan))
        scores = connection.execute(
            'select try_cast(participant as double), try_cast("bdi:text" as double) '
            "from raw.answers where part = 'items' order by row_id"
        ).fetchall()
    with (BTHEB / "data/BtheB.csv").open() as file:
        _, *rows = csv.reader(file)
    assert scores == [
        (int(row[0]), int(row[column]) if row[column] else None)
        for column in range(4, 9)
        for row in rows
    ]
