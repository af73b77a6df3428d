"""A simulated study of any size, and the same cleaning written in pandas."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

WAVES = ["baseline", "month6", "month12"]
SCALE_LENGTH = 10


def _names(items: int) -> tuple[list[str], int]:
    """Two thirds are rating items in scales of ten. The rest are pairs of a gate and a count."""
    ratings = items * 2 // 3 // SCALE_LENGTH * SCALE_LENGTH
    return [f"q{number}" for number in range(ratings)], (items - ratings) // 2


def write_study(folder: Path, participants: int, items: int = 150, blocks: int = 20) -> None:
    """Write plan.yml, a roster and a file per wave, with blanks, codes and invalid answers."""
    ratings, pairs = _names(items)
    (folder / "data").mkdir(parents=True)
    lines = [
        "format: 1\nid: large\nsynthetic: true",
        "design: {participant: id, arm: arm_code, control: c, blocks: [site]}",
        f"waves: [{', '.join(WAVES)}]\nsources:\n  - {{file: data/roster.csv}}",
        *(f"  - {{file: data/{wave}.csv, wave: {wave}}}" for wave in WAVES),
        f"items:\n  q0..{ratings[-1]}: {{type: integer, min: 1, max: 5, missing: {{-9: refused}}}}",
        f"  gate0..gate{pairs - 1}: {{type: integer, min: 0, max: 1}}",
        *(
            f"  times{n}: {{type: integer, min: 0, skip: {{when: gate{n} = 0, value: 0}}}}"
            for n in range(pairs)
        ),
        "measures:",
        *(
            f"  scale{n}: "
            f"{{mean: [q{n}..q{n + SCALE_LENGTH - 1}], reverse: [q{n}], min_answered: 8}}"
            for n in range(0, len(ratings), SCALE_LENGTH)
        ),
        "analyses:\n  primary: {outcomes: [scale0, times0], baseline: true}\n",
    ]
    (folder / "plan.yml").write_text("\n".join(lines), encoding="utf-8")
    with duckdb.connect() as connection:

        def save(name: str, columns: list[str], kept: str = "true") -> None:
            query = (
                f"select range as id, {', '.join(columns)} from range({participants}) where {kept}"
            )
            connection.sql(query).write_csv(str(folder / "data" / f"{name}.csv"))

        save("roster", ["['c', 't'][1 + range % 2] as arm_code", f"range // 2 % {blocks} as site"])
        for position, wave in enumerate(WAVES):

            def chance(name: str, wave: str = wave) -> str:
                return f"(hash(hash(range), '{wave} {name}') % 100)::integer"

            answers = "[null, null, -9, 7] || [n % 5 + 1 for n in range(96)]"
            columns = [f"({answers})[1 + {chance(name)}] as {name}" for name in ratings]
            for n in range(pairs):
                columns.append(f"({chance(f'gate{n}')} < 60)::integer as gate{n}")
                columns.append(
                    f"case when gate{n} = 1 then nullif({chance(f'times{n}')} % 30, 29) end "
                    f"as times{n}"
                )
            save(wave, columns, f"{chance('lost')} >= {10 * position}")


def clean_with_pandas(folder: Path, items: int = 150) -> pd.DataFrame:
    """What a careful analyst would write: values and statuses, edits, scales and missingness."""
    ratings, pairs = _names(items)
    roster = pd.read_csv(folder / "data/roster.csv", dtype=str).set_index("id")
    ranges: dict[str, tuple[float, float]] = dict.fromkeys(ratings, (1, 5))
    for n in range(pairs):
        ranges |= {f"gate{n}": (0, 1), f"times{n}": (0, np.inf)}
    reasons = ["unit_nonresponse", "refused", "nonresponse", "invalid", "observed", "edited"]
    tables = []
    for wave in WAVES:
        text = pd.read_csv(folder / f"data/{wave}.csv", dtype=str, keep_default_na=False)
        text = text.drop_duplicates().set_index("id").reindex(roster.index)
        values, statuses = {}, {}
        for name, (low, high) in ranges.items():
            entry = text[name].str.strip()
            number = pd.to_numeric(entry, errors="coerce")
            is_valid = number.between(low, high) & (number % 1 == 0)
            tests = [entry.isna(), (entry == "-9") & (name in ratings), entry == "", ~is_valid]
            statuses[name], values[name] = np.select(tests, range(4), 4), number.where(is_valid)
        for n in range(pairs):
            is_edited = (statuses[f"times{n}"] == 2) & (values[f"gate{n}"] == 0)
            values[f"times{n}"] = values[f"times{n}"].mask(is_edited, 0)
            statuses[f"times{n}"] = np.where(is_edited, 5, statuses[f"times{n}"])
        for n in range(0, len(ratings), SCALE_LENGTH):
            scores = pd.DataFrame({name: values[name] for name in ratings[n : n + SCALE_LENGTH]})
            scores[f"q{n}"] = 6 - scores[f"q{n}"]
            values[f"scale{n}"] = scores.mean(axis=1).where(scores.count(axis=1) >= 8)
        named = {
            f"{name}_status": pd.Categorical.from_codes(codes, pd.Index(reasons))
            for name, codes in statuses.items()
        }
        tables.append(pd.DataFrame({**roster, "wave": wave, **values, **named}))
    cleaned = pd.concat(tables)
    by_arm = cleaned.groupby(["wave", "arm_code"])
    missingness = pd.concat({name: by_arm[f"{name}_status"].value_counts() for name in ranges})
    missingness.to_csv(folder / "pandas_missingness.csv")
    cleaned.to_parquet(folder / "pandas_analysis.parquet")
    return cleaned
