import pytest

from tests.support.plans import HEAD, mistakes, only_mistake, resolve
from trialhouse.plan import load_plan
from trialhouse.plan.ranges import expand


def test_scalars_stay_as_they_were_typed():
    plan = resolve("items: {x: {values: [No, off, true, 001, 1.0, 1e3, 2024-01-31]}}").plan
    assert list(plan.items["x"].values) == ["No", "off", "true", "001", "1", "1e3", "2024-01-31"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a08..a11", ["a08", "a09", "a10", "a11"]),
        ("q9..q10", ["q9", "q10"]),
        ("t1_q1..t1_q2", ["t1_q1", "t1_q2"]),
        ("q1r..q2r", ["q1r", "q2r"]),
        ("a1..b2", ["a1..b2"]),
        ("-1..1", ["-1", "0", "1"]),
        ("-99..-98", ["-99", "-98"]),
        ("-1..-2", ["-1", "-2"]),
    ],
)
def test_ranges(text, names):
    assert expand(text) == names


def test_a_range_of_keys_pairs_with_a_range_of_values():
    head = HEAD.replace("visit}", "visit, columns: {q1..q2: Q05..Q06}}")
    assert resolve("items: {q1..q2: {}}", head).plan.sources[0].columns == {
        "q1": "Q05",
        "q2": "Q06",
    }


def test_aliases_and_merge_keys():
    items = resolve("items: {a: &five {min: 1, max: 5}, b: {<<: *five, max: 7}}").plan.items
    assert items["b"].bounds == (1, 7)


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("items:\n  a: {}\n  a: {}\n", 8, "already set on line 7"),
        ("items:\n  a1..a3: {}\n  a2: {}\n", 8, "already set on line 7"),
        ("items: {a3..a1: {}}", 6, "runs backwards"),
        ("items: {a1..a99999999: {}}", 6, "the limit is 10,000"),
        ("items:\n\ta: {}\n", 7, "not tabs"),
        ("items: &loop {a: *loop}", 6, "alias that repeats itself"),
        ("title: !!python/name:os.system x\nitems: !mine {}", 7, "as a tag"),
    ],
)
def test_faults_of_the_yaml_itself(body, line, cause):
    assert any(at == line and cause in text for at, text in mistakes(body))


def test_an_empty_file_is_a_mistake():
    assert "starting with `format: 1`" in only_mistake("", head="")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_saved_on_windows(tmp_path, encoding):
    text = (HEAD + "title: Café\n").replace("\n", "\r\n")
    (tmp_path / "plan.yml").write_bytes(text.encode(encoding))
    assert load_plan(tmp_path / "plan.yml").plan.title == "Café"


def test_a_huge_plan_is_refused_before_the_slow_parser_starts(monkeypatch):
    monkeypatch.setattr("trialhouse.plan.tree.MOST_NODES", 1000)
    monkeypatch.setattr("trialhouse.plan.tree.YAML", None)
    for values in ("1, " * 1000, "&a [1..600], *a"):
        assert "values. Shorten" in only_mistake(f"items: {{a: {{values: [{values}]}}}}")


@pytest.mark.parametrize("nested", ["[" * 2000 + "]" * 2000, "{a: " * 2000, "\n" + "- " * 2000])
def test_deep_nesting_is_called_so(nested):
    ((line, cause),) = mistakes(f"title: {nested}")
    assert line >= 6
    assert "limit of 30 levels" in cause
