import pytest

PLAN = """
    format: 1
    id: measures
    design: {participant: id}
    waves: [baseline, month3]
    sources: [{file: data/all.csv, wave_column: visit}]
    items:
      active: {type: integer, min: 0, max: 1, missing: {9: refused}}
      times: {type: integer, min: 0}
      k1: {values: [a, b, c], missing: {d: dont_know}}
      k2: {type: integer, min: 1, max: 3}
      k3: {type: choices, values: [1, 2, 3]}
      born: {type: date}
      seen: {type: date}
    measures:
      often: {sql: times > 2, applies: active = 1}
      often_doubled: {sql: 2 * often}
      dose: {sql: times, missing_when: {unsure: times > 4}}
      either: {sql: "coalesce(often, dose)"}
      both: {sql: dose + often}
      declined: {sql: status(active) = 'refused' or status(baseline.active) = 'refused'}
      checked: {sql: times, missing_when: {too_many: times > 4, many: times > 2}}
      right: &quiz {sum: [k1..k3], key: {k1: b, k2: [1, 2], k3: [3, 1]}}
      share: {mean: [k1..k3], key: {k1: b, k2: [1, 2], k3: [3, 1]}, min_answered: 1}
      strict: {<<: *quiz, counts_as_wrong: [dont_know]}
      age: {sql: "completed_years(born, seen)"}
      months: {sql: "completed_months(born, seen)"}
      due: {sql: seen + interval 1 month}
      band: {sql: "if(times > 2, 2, 1)", values: {1: Seldom, 2: Often}}
      top_band: {sql: band = 2}
"""
ROWS = """
    id,visit,active,times,k1,k2,k3,born,seen
    a,baseline,1,3,b,2,1 3,2000-03-15,2018-03-14
    b,baseline,0,5,a,1,1 2 3,2000-03-15,2018-03-15
    c,baseline,9,1,d,3,3 1,2000-02-29,2018-02-28
    d,baseline,1,,b,,,2018-06-01,2018-01-31
    c,month3,1,1,,,,,
"""


@pytest.fixture(scope="module")
def study(new_study):
    study = new_study(PLAN, {"data/all.csv": ROWS})
    study.run().succeeded()
    return study


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("often", ["1", "not_applicable", "refused", "nonresponse"]),
        ("often_doubled", ["2", "not_applicable", "refused", "nonresponse"]),
        ("either", ["1", "unsure", "1", "nonresponse"]),
        ("both", ["4", "not_applicable", "refused", "nonresponse"]),
        ("declined", ["0", "0", "1", "0"]),
        ("checked", ["many", "too_many", "1", "nonresponse"]),
        ("right", ["3", "1", "dont_know", "nonresponse"]),
        ("share", ["1", str(1 / 3), "0.5", "1"]),
        ("strict", ["3", "1", "1", "nonresponse"]),
        ("age", ["17", "18", "18", "undefined"]),
        ("months", ["215", "216", "216", "undefined"]),
        ("due", ["2018-04-14", "2018-04-15", "2018-03-28", "2018-02-28"]),
        ("top_band", ["1", "1", "0", "0"]),
    ],
)
def test_each_participant_has_a_value_or_a_reason(study, measure, expected):
    found = study.rows(
        "select coalesce(value, status) from marts.measure_values "
        "where measure = ? and wave = 'baseline' order by participant_id",
        measure,
    )
    assert [each for (each,) in found] == expected


def test_a_status_is_read_at_another_wave(study):
    query = "select declined from marts.analysis where participant_id = 'c' and wave = 'month3'"
    assert study.value(query) == 1
