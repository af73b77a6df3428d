"""Labels each estimate against the lock, and lists where the plan departs from it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from trialhouse.evidence.changes import Changes, variant_path
from trialhouse.evidence.labels import Relabelling
from trialhouse.evidence.locks import Lock, read_locks
from trialhouse.plan.canonical import as_text
from trialhouse.plan.dbt_input.parts import Json
from trialhouse.plan.model.amendment import Amendment
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import literal
from trialhouse.study.folder import StudyFolder
from trialhouse.study.own_code import OwnCode
from trialhouse.study.records import columns_of, write_records
from trialhouse.study.warehouse import Connection, Row, is_blind, rows
from trialhouse.text import listing


@dataclass
class Label:
    """What `results.estimates` gains."""

    specification: str | None = None
    """Against the latest lock: `pre_specified`, `amended` or `post_hoc`. NULL with no lock."""
    changed_parts: str | None = None
    """The parts of the plan that differ from the lock and that the estimate depends on."""
    amendment_reason: str | None = None
    """The reasons that the plan's `amendments` give for those changes."""
    is_blind: bool = False
    """Whether the arms were re-randomised, so that the estimate says nothing of the programme."""


@dataclass
class Deviation:
    """One row is a part of the plan that differs from the latest lock."""

    part: str
    """Its dotted path or its file, as `amendments` would name it."""
    change: str
    """`added`, `changed` or `dropped`."""
    detail: str
    """What differs."""
    specification: str
    """`amended` when the plan gives a reason, or else `post_hoc`."""
    reason: str | None
    """The reason, with its date."""
    estimates: int
    """How many estimates depend on the part and are no longer pre-specified because of it."""


@dataclass
class LockRow:
    """One row is a lock of the plan. Results are judged against the last."""

    number: int
    """From 1, in order of time."""
    locked_at: str
    """When, in UTC."""
    sha256: str
    """The hash of the locked plan."""
    reason: str | None
    """Why it supersedes the lock before it."""
    seen: str
    """What the folder held then: `nothing`, `simulated`, `blind` or `results`."""


def label_results(connection: Connection, study: StudyFolder, resolved: ResolvedPlan) -> None:
    """Add the labels to `results.estimates`, and write `results.deviations` and `results.locks`."""
    locks = read_locks(study)
    estimates = rows(
        connection,
        "select rowid, analysis, variant, outcome, wave, contrast_kind, subgroup_variable "
        "from results.estimates order by rowid",
    )
    labels, deviations = [Label() for _ in estimates], list[Deviation]()
    if locks:
        relabelled = Relabelling(connection, study, resolved.plan).parts(locks[-1].labels)
        code = OwnCode(study, resolved)
        labels, deviations = judge(locks[-1], resolved, estimates, code.writers, relabelled, code)
    _write_labels(connection, [row["rowid"] for row in estimates], labels)
    write_records(connection, "results.deviations", Deviation, deviations)
    listed = (LockRow(k.number, k.locked_at, k.sha256, k.reason or None, k.seen) for k in locks)
    write_records(connection, "results.locks", LockRow, listed)


def judge(
    lock: Lock,
    resolved: ResolvedPlan,
    estimates: list[Row],
    models: dict[str, str] | None = None,
    relabelled: Iterable[tuple[str, Json, Json]] = (),
    code: OwnCode | None = None,
) -> tuple[list[Label], list[Deviation]]:
    """A label for each estimate, and every deviation."""
    changes = Changes(lock.plan, resolved, models, relabelled, lock.fits(resolved), code)
    spent = [(each["reason"], each["date"]) for each in lock.amendments]
    amendments = [
        each
        for each in resolved.plan.amendments
        if (each.reason, each.date and each.date.isoformat()) not in spent
    ]
    fits = resolved.fit_of
    reaching = cache(lambda key, *within: changes.reaching(fits[key], *within))
    labels, reached = [], Counter[str]()
    for row in estimates:
        key = row["analysis"], row["variant"], row["outcome"], row["wave"]
        parts = sorted(reaching(key, row["contrast_kind"], row["subgroup_variable"]))
        reached.update(parts)
        reasons = [_reason(amendments, part) for part in parts]
        kind = "pre_specified" if not parts else "amended" if all(reasons) else "post_hoc"
        given = " ".join(dict.fromkeys(filter(None, reasons)))
        labels.append(Label(kind, ", ".join(parts) or None, given or None))
    deviations = []
    differences = list(_differences(changes))
    if (primary := sorted(resolved.plan.primary_analyses)) != lock.primary:
        differences.append(("report.primary", "changed", _detail(lock.primary, primary)))
    for part, change, detail in differences:
        reason = _reason(amendments, part)
        count = 0 if change == "dropped" and part.startswith("analyses.") else reached[part]
        deviations.append(
            Deviation(part, change, detail, "amended" if reason else "post_hoc", reason, count)
        )
    return labels, deviations


def _reason(amendments: list[Amendment], part: str) -> str | None:
    given = [
        f"{each.reason.rstrip('.')}{f' ({each.date})' if each.date else ''}."
        for each in amendments
        if each.covers(part)
    ]
    return " ".join(given) or None


def _differences(changes: Changes) -> Iterator[tuple[str, str, str]]:
    for part, then, now in changes.parts():
        yield part, _kind(then, now), _detail(then, now)
    for file, then, now in changes.files():
        was, becomes = (each[:12] if each else "left out" for each in (then, now))
        yield file, _kind(then, now), f"SHA-256 was {was}, is {becomes}"
    fits: dict[tuple[str, str, str], list[str]] = {}
    for (analysis, variant, outcome, wave), then, now in changes.fits():
        detail = _detail(then, now) if then and now else ""
        key = variant_path(analysis, variant), _kind(then, now), detail
        fits.setdefault(key, []).append(f"{outcome} at {wave}")
    for (part, kind, detail), which in fits.items():
        yield part, kind, listing(which, len(which)) + (f": {detail}" if detail else "")


def _kind(then: Any, now: Any) -> str:
    return "added" if then is None else "dropped" if now is None else "changed"


def _detail(then: Any, now: Any, path: str = "") -> str:
    if path == "" and (then is None or now is None):
        return as_text(now if then is None else then)
    if isinstance(then, list) and isinstance(now, list) and then and isinstance(then[0], dict):
        then, now = ({str(n): e for n, e in enumerate(each, 1)} for each in (then, now))
    if isinstance(then or {}, dict) and isinstance(now or {}, dict) and (then or now):
        then, now = then or {}, now or {}
        keys = (key for key in sorted({*then, *now}) if then.get(key) != now.get(key))
        return "; ".join(_detail(then.get(k), now.get(k), f"{path}.{k}") for k in keys)
    was, becomes = ("left out" if each is None else as_text(each) for each in (then, now))
    return f"{path[1:]} was {was}, is {becomes}".strip()


def _write_labels(connection: Connection, positions: list[int], labels: list[Label]) -> None:
    """Rows with one label are updated together. Most studies have a handful of labels."""
    columns = columns_of(Label)
    for name, (kind, comment) in columns.items():
        connection.execute(
            f"alter table results.estimates add column if not exists {name} {kind};"
            f"comment on column results.estimates.{name} is {literal(comment)}"
        ).fetchall()
    blind = is_blind(connection)
    sharing: dict[tuple[Any, ...], list[int]] = {}
    for position, label in zip(positions, labels, strict=True):
        label.is_blind = blind
        sharing.setdefault(tuple(vars(label).values()), []).append(position)
    for values, own in sharing.items():
        connection.execute(
            f"update results.estimates set {', '.join(f'{name} = ?' for name in columns)} "
            "where rowid in (select unnest(?))",
            [*values, own],
        ).fetchall()
