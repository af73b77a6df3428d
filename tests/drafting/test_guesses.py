"""Which names `init` takes for waves, and which text for a category."""

import pandas as pd
import pytest

from trialhouse.drafting import draft_study

AMOUNTS, RATINGS = [n * 1.5 for n in range(60)], [n % 5 for n in range(60)]


def draft(folder, columns):
    table = pd.DataFrame({"id": range(60), "arm": ["a", "b"] * 30} | columns)
    table.to_csv(folder / "trial.csv", index=False)
    return draft_study(folder / "study", [folder / "trial.csv"])[0]


@pytest.mark.parametrize(
    ("names", "cells", "stems"),
    [
        ("ETXU_CAT1 ETXU_CAT5", AMOUNTS, set()),
        ("test1 test2 test3", RATINGS, set()),
        ("q1 q2 q3", AMOUNTS, set()),
        ("bp1 bp2", AMOUNTS, set()),
        ("yp1 yp2 yp3", AMOUNTS, {"yp"}),
        ("weight1 weight2 height1 height2", AMOUNTS, {"weight", "height"}),
        ("moodT1 moodT2", RATINGS, {"mood"}),
        ("prescore postscore pregnant", RATINGS, {"score"}),
    ],
)
def test_waves_in_names(tmp_path, names, cells, stems):
    found = draft(tmp_path, dict.fromkeys(names.split(), cells))
    assert {each.stem for each in found.kept if each.stem} == stems


def test_hospitals_are_a_category_and_people_are_not(tmp_path):
    towns = [f"St {chr(65 + n // 4)}" for n in range(60)]
    columns = dict.fromkeys(["hospital", "site_name", "nurse_name", "remark"], towns)
    found = draft(tmp_path, columns | {"place": [f"{each} Hospital" for each in towns]})
    assert {each.column: len(each.values) for each in found.kept} == dict.fromkeys(
        ["hospital", "site_name", "place"], 15
    )
